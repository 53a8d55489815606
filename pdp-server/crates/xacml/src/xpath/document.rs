//! A category's `Content` as a document of its own. Our bounded parser reads it, not the XPath
//! crate's.

use base64::Engine;
use sxd_document::dom::{ChildOfElement, Document, Element};
use sxd_document::{Package, QName};
use sxd_xpath::nodeset::Node;

use super::{Result, XPathError, spend};
use crate::{Arena, Category, Individual, decode, xml};

pub(super) struct Content {
    package: Package,
    pub(super) size: Size,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Size {
    pub(super) nodes: usize,
    /// The steps that it takes to reach all that is below every node.
    pub(super) pass: usize,
}

impl Content {
    pub(super) fn of(request: &Individual<'_>, category: Category<'_>) -> Result<Option<Self>> {
        match (request.contents(category).next(), request.contents(category).nth(1)) {
            (Some(text), None) => Self::parse(text, request.arena()).map(Some),
            (Some(_), Some(_)) => Err(XPathError::BadContent("the category has it twice".into())),
            (None, _) => Ok(None),
        }
    }

    /// Reads XML text, or Base64 of it as the JSON Profile allows.
    pub(super) fn parse(text: &str, arena: &Arena) -> Result<Self> {
        spend(arena, text.len() / 2)?;
        let bad = |cause: String| XPathError::BadContent(cause);
        let text = text.trim_ascii();
        let bytes;
        let text = if text.contains('<') {
            text.into()
        } else {
            let packed: String = text.split_ascii_whitespace().collect();
            bytes = (base64::prelude::BASE64_STANDARD.decode(packed))
                .map_err(|_| bad("it is neither XML nor Base64".into()))?;
            decode(&bytes).map_err(|error| bad(error.to_string()))?
        };
        let source = xml::parse(&text).map_err(|e| bad(format!("{}: {}", e.position, e.cause)))?;
        // Each node holds a copy of its namespace, which the text states only once.
        let namespace_bytes =
            |node: roxmltree::Node<'_, '_>| node.namespaces().map(|n| n.uri().len()).sum::<usize>();
        for node in source.descendants() {
            spend(arena, (1 + node.attributes().len()) * (16 + namespace_bytes(node) / 64))?;
        }
        let mut content = Self { package: Package::new(), size: Size::default() };
        let document = content.package.as_document();
        document.root().append_child(copy(source.root_element(), document, 1, &mut content.size));
        Ok(content)
    }

    pub(super) fn root(&self) -> Node<'_> {
        self.package.as_document().root().into()
    }
}

fn copy<'d>(
    source: roxmltree::Node<'_, '_>,
    document: Document<'d>,
    depth: usize,
    size: &mut Size,
) -> Element<'d> {
    let mut count = |text: &str| {
        size.nodes += 1;
        size.pass += (depth + 1) * (1 + text.len() / 64);
    };
    let name = source.tag_name();
    let element = document.create_element(QName::with_namespace_uri(
        name.namespace().filter(|uri| !uri.is_empty()),
        name.name(),
    ));
    count(name.name());
    for namespace in source.namespaces() {
        let inherited = source.parent().is_some_and(|up| up.namespaces().any(|n| n == namespace));
        if let Some(prefix) = namespace.name().filter(|_| !inherited) {
            element.register_prefix(prefix, namespace.uri());
        }
    }
    for attribute in source.attributes() {
        let name = QName::with_namespace_uri(attribute.namespace(), attribute.name());
        element.set_attribute_value(name, attribute.value());
        count(attribute.value());
    }
    source
        .children()
        .for_each(|child| count(child.text().filter(|_| !child.is_element()).unwrap_or_default()));
    for child in source.children() {
        let text = child.text().unwrap_or_default();
        let child: ChildOfElement<'d> = match child.pi() {
            Some(pi) => document.create_processing_instruction(pi.target, pi.value).into(),
            None if child.is_element() => copy(child, document, depth + 1, size).into(),
            None if child.is_comment() => document.create_comment(text).into(),
            None => document.create_text(text).into(),
        };
        element.append_child(child);
    }
    element
}
