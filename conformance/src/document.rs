//! XML documents from suites and from targets.

use roxmltree::{Document, Node};

/// The parser recurses, so depth is bounded before it starts.
const MAX_DEPTH: usize = 200;

/// Why a text is not a usable XML document.
#[derive(Debug, thiserror::Error)]
pub(crate) enum DocumentError {
    #[error("not XML: {0}")]
    Malformed(#[from] roxmltree::Error),
    #[error("elements are nested more than {MAX_DEPTH} deep")]
    TooDeep,
}

pub(crate) fn parse(text: &str) -> Result<Document<'_>, DocumentError> {
    if is_too_deep(text) {
        return Err(DocumentError::TooDeep);
    }
    Ok(Document::parse(text)?)
}

fn is_too_deep(mut text: &str) -> bool {
    let mut depth = 0_usize;
    while let Some((_, tag)) = text.split_once('<') {
        let opaque = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")];
        if let Some((rest, end)) =
            opaque.iter().find_map(|(start, end)| Some((tag.strip_prefix(start)?, end)))
        {
            text = rest.split_once(end).map_or("", |(_, rest)| rest);
            continue;
        }
        let mut quote = None;
        let is_end = |character| {
            match quote {
                None if matches!(character, '"' | '\'') => quote = Some(character),
                Some(open) if open == character => quote = None,
                _ => {}
            }
            quote.is_none() && character == '>'
        };
        let Some((tag, rest)) = tag.split_once(is_end) else { break };
        if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !tag.ends_with('/') {
            depth += 1;
        }
        if depth > MAX_DEPTH {
            return true;
        }
        text = rest;
    }
    false
}

pub(crate) fn elements<'a, 'i>(parent: Node<'a, 'i>) -> impl Iterator<Item = Node<'a, 'i>> {
    parent.children().filter(Node::is_element)
}

/// All the text of an element, also where comments break it up.
pub(crate) fn text(element: Node<'_, '_>) -> String {
    element.descendants().filter(Node::is_text).filter_map(|node| node.text()).collect()
}

/// `text` as it must be written in an element or a quoted attribute. A character that XML has no
/// way to write becomes U+FFFD.
pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\t' | '\n' | '\r' => escaped.push_str(&format!("&#{};", u32::from(character))),
            ..' ' | '\u{FFFE}' | '\u{FFFF}' => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(character),
        }
    }
    escaped
}
