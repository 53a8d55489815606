//! XML as the policy and request readers see it: no DTD, bounded depth, no stray content.

use std::borrow::Cow;
use std::fmt;

use roxmltree::{Document, Node};

use crate::text::{parse_boolean, trim};
use crate::{DataType, Position, Quoted, XPathScope, xml_bounds};

pub(crate) const NAMESPACE: &str = "urn:oasis:names:tc:xacml:3.0:core:schema:wd-17";

/// What is wrong with a document, and where.
#[derive(Debug)]
pub(crate) struct XmlError {
    pub(crate) position: Position,
    pub(crate) cause: String,
}

pub(crate) type Result<T> = std::result::Result<T, XmlError>;

pub(crate) fn parse(text: &str) -> Result<Document<'_>> {
    xml_bounds::check(text).map_err(|(offset, excess)| XmlError {
        position: Position::START.after(text.as_bytes().get(..offset).unwrap_or_default()),
        cause: excess.to_string(),
    })?;
    Document::parse(text).map_err(|error| malformed(text, &error))
}

fn malformed(text: &str, error: &roxmltree::Error) -> XmlError {
    use roxmltree::Error::{DtdDetected, UnclosedRootNode, UnexpectedEndOfStream};
    let before = |offset| Position::START.after(text.as_bytes().get(..offset).unwrap_or_default());
    let (position, cause) = match error {
        DtdDetected => (
            before(text.find("<!DOCTYPE").unwrap_or(0)),
            "a DOCTYPE is not allowed; remove it".to_owned(),
        ),
        UnclosedRootNode | UnexpectedEndOfStream => {
            (before(text.len()), "the XML ends before its root element is closed".to_owned())
        }
        _ => {
            let at = error.pos();
            let cause = error.to_string().replace(&format!(" at {at}"), "");
            (Position { line: at.row, column: at.col }, format!("not well-formed XML: {cause}"))
        }
    };
    XmlError { position, cause }
}

fn error_at(node: Node<'_, '_>, cause: impl fmt::Display) -> XmlError {
    let at = node.document().text_pos_at(node.range().start);
    XmlError { position: Position { line: at.row, column: at.col }, cause: cause.to_string() }
}

/// The version of XACML before 3.0 that has this namespace.
fn older_version(namespace: &str) -> Option<&'static str> {
    match namespace.strip_prefix("urn:oasis:names:tc:xacml:")?.split(':').next()? {
        // XACML 1.1 kept the namespaces of 1.0.
        "1.0" | "1.1" => Some("1.0 or 1.1"),
        "2.0" => Some("2.0"),
        _ => None,
    }
}

/// An element in the XACML namespace.
#[derive(Clone, Copy)]
pub(crate) struct Element<'a>(Node<'a, 'a>);

impl<'a> Element<'a> {
    pub(crate) fn new(node: Node<'a, 'a>) -> Result<Self> {
        let name = node.tag_name();
        if name.namespace() == Some(NAMESPACE) {
            return Ok(Self(node));
        }
        let name = name.name();
        let cause = format!("<{name}> is not in the XACML 3.0 namespace {NAMESPACE}");
        let namespace = node.tag_name().namespace();
        Err(match (namespace, namespace.and_then(older_version)) {
            (_, Some(version)) => error_at(
                node,
                format_args!(
                    "this is XACML {version}, and versions before 3.0 are not read: {cause}"
                ),
            ),
            (Some(other), None) => {
                error_at(node, format_args!("{cause}, but in {}", Quoted(other)))
            }
            (None, None) => error_at(node, cause),
        })
    }

    pub(crate) fn node(self) -> Node<'a, 'a> {
        self.0
    }

    pub(crate) fn name(self) -> &'a str {
        self.0.tag_name().name()
    }

    pub(crate) fn error(self, cause: impl fmt::Display) -> XmlError {
        error_at(self.0, cause)
    }

    /// The error for an element that does not belong where it stands. Passing over it could drop
    /// a misspelt condition, and so let everyone in.
    pub(crate) fn unexpected(self) -> XmlError {
        match self.0.parent_element().map(|parent| parent.tag_name().name()) {
            Some(parent) => self.error(format_args!("unexpected <{}> in <{parent}>", self.name())),
            None => self.error(format_args!("unexpected root element <{}>", self.name())),
        }
    }

    /// Whether it is a `Description` to pass over. In a request, one that holds elements is not,
    /// because they may be attributes.
    fn is_prose(&self) -> bool {
        let is_in_request = || self.0.ancestors().any(|it| it.tag_name().name() == "Request");
        self.name() == "Description" && !(self.0.first_element_child().is_some() && is_in_request())
    }

    /// The child elements but `Description`. Text between them is an error.
    pub(crate) fn children(self) -> impl Iterator<Item = Result<Self>> {
        self.0.children().filter_map(move |node| {
            if node.is_element() {
                return Some(Self::new(node))
                    .filter(|child| !child.as_ref().is_ok_and(Self::is_prose));
            }
            let text = node.text().filter(|_| node.is_text()).map(trim)?;
            let cause = format_args!("unexpected text {} in <{}>", Quoted(text), self.name());
            (!text.is_empty()).then(|| Err(error_at(node, cause)))
        })
    }

    /// Reads every child, all of which must be called `name`.
    pub(crate) fn each<T>(
        self,
        name: &str,
        mut read: impl FnMut(Self) -> Result<T>,
    ) -> Result<Box<[T]>> {
        self.children()
            .map(|child| match child? {
                child if child.name() == name => read(child),
                child => Err(child.unexpected()),
            })
            .collect()
    }

    /// As [`Element::each`], where at least one child is required.
    pub(crate) fn some<T>(
        self,
        name: &str,
        read: impl FnMut(Self) -> Result<T>,
    ) -> Result<Box<[T]>> {
        let items = self.each(name, read)?;
        if items.is_empty() {
            return Err(self.error(format_args!("<{}> needs at least one <{name}>", self.name())));
        }
        Ok(items)
    }

    /// Fills `slot` from an element that may occur once.
    pub(crate) fn once<T>(self, slot: &mut Option<T>, value: T) -> Result<()> {
        match slot.replace(value) {
            None => Ok(()),
            Some(_) => Err(self.error(format_args!("more than one <{}>", self.name()))),
        }
    }

    /// The text inside, across comments and CDATA sections.
    pub(crate) fn text(self) -> Result<Cow<'a, str>> {
        let mut text = Cow::Borrowed("");
        for node in self.0.children() {
            if node.is_element() {
                return Err(error_at(node, format_args!("<{}> may hold only text", self.name())));
            }
            match node.text().filter(|_| node.is_text()) {
                Some(part) if text.is_empty() => text = Cow::Borrowed(part),
                Some(part) => text.to_mut().push_str(part),
                None => {}
            }
        }
        Ok(text)
    }

    /// An attribute without a namespace, as written.
    pub(crate) fn optional(self, name: &str) -> Option<&'a str> {
        let mut attributes = self.0.attributes();
        attributes.find(|a| a.name() == name && a.namespace().is_none()).map(|a| a.value())
    }

    /// A required attribute that holds an identifier, without the white space around it.
    pub(crate) fn required(self, name: &str) -> Result<&'a str> {
        let missing = || self.error(format_args!("<{}> lacks the attribute {name}", self.name()));
        self.optional(name).map(trim).ok_or_else(missing)
    }

    /// A boolean attribute, false when absent.
    pub(crate) fn flag(self, name: &str) -> Result<bool> {
        let text = self.optional(name).map_or("false", trim);
        parse_boolean(text).ok_or_else(|| {
            self.error(format_args!("{name} must be true or false, not {}", Quoted(text)))
        })
    }

    pub(crate) fn data_type(self) -> Result<DataType> {
        let id = self.required("DataType")?;
        DataType::from_id(id)
            .ok_or_else(|| self.error(format_args!("unknown data type {}", Quoted(id))))
    }

    /// The packed [`XPathScope`] of an expression here, whose category is in the attribute named.
    pub(crate) fn xpath_scope(self, category_attribute: &str) -> Result<String> {
        let namespaces = self.0.namespaces().filter_map(|n| Some((n.name()?, n.uri())));
        Ok(XPathScope::pack(self.required(category_attribute)?, namespaces))
    }

    /// Refuses attributes other than `known`, where a misspelt one would change a decision.
    pub(crate) fn only_attributes(self, known: &[&str]) -> Result<()> {
        let mut attributes = self.0.attributes();
        match attributes.find(|a| a.namespace().is_none() && !known.contains(&a.name())) {
            Some(unknown) => Err(self.error(format_args!(
                "unknown attribute {} on <{}>",
                unknown.name(),
                self.name()
            ))),
            None => Ok(()),
        }
    }
}

/// Appends `text` so that it reads back the same in an element or a quoted attribute. A character
/// that XML cannot hold becomes U+FFFD.
pub fn escape(text: &str, out: &mut Vec<u8>) {
    // The last begins U+FFFE and U+FFFF.
    let is_special =
        |byte: u8| (byte < b' ') | b"&<>\"'\xEF".iter().fold(false, |is, it| is | (byte == *it));
    // Without an early exit, the compiler checks many bytes at a time.
    if !text.bytes().fold(false, |found, byte| found | is_special(byte)) {
        return out.extend_from_slice(text.as_bytes());
    }
    let mut buffer = [0; 4];
    for character in text.chars() {
        let escaped = match character {
            '&' => "&amp;",
            '<' => "&lt;",
            '>' => "&gt;",
            '"' => "&quot;",
            '\'' => "&apos;",
            '\t' => "&#9;",
            '\n' => "&#10;",
            '\r' => "&#13;",
            ..' ' | '\u{FFFE}' | '\u{FFFF}' => "\u{FFFD}",
            _ => character.encode_utf8(&mut buffer),
        };
        out.extend_from_slice(escaped.as_bytes());
    }
}
