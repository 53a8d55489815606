//! Bounds on the shape of an XML document, checked in one pass before it is parsed. The parser
//! takes quadratic time in attributes and namespaces, and the readers recurse.

use crate::{
    MAX_NESTING, MAX_XML_ATTRIBUTE_PAIRS, MAX_XML_ATTRIBUTES, MAX_XML_DECLARATIONS, MAX_XML_MARKS,
    MAX_XML_NAMESPACE_BYTES, MAX_XML_NAMESPACES,
};

/// A limit that a document exceeds.
#[derive(Debug, thiserror::Error)]
pub(crate) enum LimitExceeded {
    #[error("elements nest over {MAX_NESTING} deep")]
    Depth,
    #[error("an element has over {MAX_XML_ATTRIBUTES} attributes")]
    Attributes,
    #[error("over {MAX_XML_NAMESPACES} namespaces are in scope")]
    Namespaces,
    #[error("the XML has over the limit of {MAX_XML_MARKS} '<' and '=' characters")]
    Marks,
    #[error("over {MAX_XML_DECLARATIONS} namespaces are declared")]
    Declarations,
    #[error("the name of a namespace is over {MAX_XML_NAMESPACE_BYTES} bytes long")]
    NamespaceLength,
    #[error("over {MAX_XML_ATTRIBUTE_PAIRS} pairs of attributes share an element")]
    Pairs,
}

/// What a document has had so far.
#[derive(Default)]
struct Totals {
    declarations: usize,
    pairs: usize,
}

/// Finds the first limit that is exceeded, and its offset. Malformed XML is left for the parser to
/// refuse.
pub(crate) fn check(text: &str) -> Result<(), (usize, LimitExceeded)> {
    // The parser reserves memory for each of these before it looks at any.
    let mut marks = text.bytes().enumerate().filter(|(_, byte)| matches!(byte, b'<' | b'='));
    if text.len() > MAX_XML_MARKS
        && let Some((offset, _)) = marks.nth(MAX_XML_MARKS)
    {
        return Err((offset, LimitExceeded::Marks));
    }
    // For each open element, the distinct prefixes that were in scope before it.
    let mut open = Vec::new();
    let (mut prefixes, mut totals) = (Vec::new(), Totals::default());
    let mut rest = text;
    while let Some((_, markup)) = rest.split_once('<') {
        let offset = text.len() - markup.len() - 1;
        let past = |lead: usize, end| {
            markup
                .get(lead..)
                .and_then(|inside| inside.split_once(end))
                .map_or("", |(_, rest)| rest)
        };
        rest = match markup.as_bytes() {
            [b'!', b'-', b'-', ..] => past(3, "-->"),
            [b'!', ..] => past(1, "]]>"),
            [b'?', ..] => past(1, "?>"),
            [b'/', ..] => {
                prefixes.truncate(open.pop().unwrap_or(0));
                markup
            }
            _ if open.len() == MAX_NESTING => return Err((offset, LimitExceeded::Depth)),
            _ => {
                let outside = prefixes.len();
                let (is_empty, rest) =
                    start_tag(markup, &mut prefixes, &mut totals).map_err(|e| (offset, e))?;
                if is_empty {
                    prefixes.truncate(outside)
                } else {
                    open.push(outside)
                }
                rest
            }
        };
    }
    Ok(())
}

/// The `xmlns` attributes of the start tag that `tag` is the inside of.
pub(crate) fn declarations(tag: &str) -> Vec<&str> {
    let mut names = Vec::new();
    // The document has been checked, so no bound is passed.
    let _ = start_tag(tag, &mut names, &mut Totals::default());
    names
}

/// Passes the inside of a start tag. Gives whether the element is empty, and the text after it.
fn start_tag<'a>(
    mut rest: &'a str,
    prefixes: &mut Vec<&'a str>,
    totals: &mut Totals,
) -> Result<(bool, &'a str), LimitExceeded> {
    for earlier in 0..=MAX_XML_ATTRIBUTES {
        let stop = rest.bytes().position(|byte| matches!(byte, b'"' | b'\'' | b'>'));
        let (before, after) = rest.split_at_checked(stop.unwrap_or(rest.len())).unwrap_or_default();
        let mut after = after.chars();
        let Some(quote @ ('"' | '\'')) = after.next() else {
            return Ok((before.ends_with('/'), after.as_str()));
        };
        totals.pairs += earlier;
        if totals.pairs > MAX_XML_ATTRIBUTE_PAIRS {
            return Err(LimitExceeded::Pairs);
        }
        let name =
            before.trim_ascii_end().trim_end_matches('=').split_ascii_whitespace().next_back();
        let (value, after) = after.as_str().split_once(quote).unwrap_or_default();
        if let Some(prefix) = name.filter(|name| name.starts_with("xmlns")) {
            totals.declarations += 1;
            prefixes.extend(Some(prefix).filter(|prefix| !prefixes.contains(prefix)));
            if prefixes.len() > MAX_XML_NAMESPACES {
                return Err(LimitExceeded::Namespaces);
            } else if totals.declarations > MAX_XML_DECLARATIONS {
                return Err(LimitExceeded::Declarations);
            } else if value.len() > MAX_XML_NAMESPACE_BYTES {
                return Err(LimitExceeded::NamespaceLength);
            }
        }
        rest = after;
    }
    Err(LimitExceeded::Attributes)
}
