//! A category's `Content` as a document of its own.

use std::borrow::Cow;

use base64::Engine;
use roxmltree::Document;

use super::budget::Budget;
use super::node::Node;
use super::{Result, XPathError};
use crate::{Category, Individual, decode, xml};

/// The text of the category's content, if it has any.
pub(super) fn content<'a>(
    request: &Individual<'a>,
    category: Category<'_>,
) -> Result<Option<&'a str>> {
    match (request.contents(category).next(), request.contents(category).nth(1)) {
        (Some(_), Some(_)) => Err(bad("the category has it twice")),
        (text, _) => Ok(text),
    }
}

/// Reads XML text, or Base64 of it as the JSON Profile allows, and gives its root to `read`.
pub(super) fn with_root<T>(
    content: &str,
    budget: Budget<'_>,
    read: impl FnOnce(Node<'_>) -> Result<T>,
) -> Result<T> {
    let content = content.trim_ascii();
    let bytes;
    let text = if content.contains('<') {
        Cow::Borrowed(content)
    } else {
        budget.read(content)?;
        let packed: String = content.split_ascii_whitespace().collect();
        bytes = (base64::prelude::BASE64_STANDARD.decode(packed))
            .map_err(|_| bad("it is neither XML nor Base64"))?;
        decode(&bytes).map_err(bad)?
    };
    let mut document = parse(&text, budget)?;
    // An XML request drops the comments and instructions around the element, so JSON does too.
    if document.root_element().has_siblings() {
        document = parse(text.get(document.root_element().range()).unwrap_or_default(), budget)?;
    }
    read(document.root().into())
}

fn parse<'t>(text: &'t str, budget: Budget<'_>) -> Result<Document<'t>> {
    budget.spend(text.len() / 2)?;
    let document = xml::parse(text).map_err(|e| bad(format!("{}: {}", e.position, e.cause)))?;
    // The parser's time grows with the attributes and the namespaces of each element.
    for node in document.descendants() {
        budget.spend((1 + node.attributes().len()) * 8 + node.namespaces().len() / 2)?;
    }
    Ok(document)
}

fn bad(cause: impl ToString) -> XPathError {
    XPathError::BadContent(cause.to_string())
}
