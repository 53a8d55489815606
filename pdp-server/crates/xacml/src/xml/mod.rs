//! XML as the policy and request readers see it: no DTD, bounded depth, no stray content.

mod escape;
mod plain;
pub(crate) mod scanner;

use std::borrow::Cow;
use std::fmt;

use roxmltree::{Document, Node};

use crate::text::{parse_boolean, trim};
use crate::words::is_same;
use crate::{DataType, Position, Quoted, XPathScope, xml_bounds};
pub use escape::escape;
use plain::Tag;
pub(crate) use plain::Tree;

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

/// For an element of a plain tree, which cannot say more.
fn not_plain() -> XmlError {
    XmlError { position: Position::START, cause: String::new() }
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
pub(crate) enum Element<'a> {
    General(Node<'a, 'a>),
    /// Its errors say nothing. After one, read the document again with the general parser.
    Plain(&'a Tree<'a>, &'a Tag<'a>),
}

impl<'a> Element<'a> {
    pub(crate) fn root_of(tree: &'a Tree<'a>) -> Option<Self> {
        tree.root().map(|tag| Self::Plain(tree, tag))
    }

    pub(crate) fn new(node: Node<'a, 'a>) -> Result<Self> {
        let name = node.tag_name();
        if name.namespace() == Some(NAMESPACE) {
            return Ok(Self::General(node));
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

    pub(crate) fn node(self) -> Result<Node<'a, 'a>> {
        match self {
            Self::General(node) => Ok(node),
            Self::Plain(..) => Err(not_plain()),
        }
    }

    #[inline]
    pub(crate) fn name(self) -> &'a str {
        match self {
            Self::General(node) => node.tag_name().name(),
            Self::Plain(_, tag) => tag.name,
        }
    }

    /// Where it begins in the text.
    pub(crate) fn offset(self) -> usize {
        match self {
            Self::General(node) => node.range().start,
            Self::Plain(_, tag) => tag.offset,
        }
    }

    pub(crate) fn error(self, cause: impl fmt::Display) -> XmlError {
        self.node().map_or_else(|error| error, |node| error_at(node, cause))
    }

    /// The error for an element that does not belong where it stands. Passing over it could drop
    /// a misspelt condition, and so let everyone in.
    pub(crate) fn unexpected(self) -> XmlError {
        let parent = self.node().ok().and_then(|node| node.parent_element());
        match parent.map(|parent| parent.tag_name().name()) {
            Some(parent) => self.error(format_args!("unexpected <{}> in <{parent}>", self.name())),
            None => self.error(format_args!("unexpected root element <{}>", self.name())),
        }
    }

    /// Whether it is a `Description` to pass over. In a request, one that holds elements is not,
    /// because they may be attributes.
    fn is_prose(&self) -> bool {
        let is_in_request =
            |node: Node<'_, '_>| node.ancestors().any(|it| it.tag_name().name() == "Request");
        let may_hold_attributes =
            |node: Node<'_, '_>| node.first_element_child().is_some() && is_in_request(node);
        self.name() == "Description" && !self.node().is_ok_and(may_hold_attributes)
    }

    /// The child elements but `Description`. Text between them is an error.
    pub(crate) fn children(self) -> impl Iterator<Item = Result<Self>> {
        let (mut nodes, mut tags, mut has_text) = match self {
            Self::General(node) => (Some(node.children()), None, false),
            Self::Plain(tree, tag) => {
                let has_text = tag.text.is_some_and(|text| !trim(text).is_empty());
                (None, Some((tree, tree.children(tag))), has_text)
            }
        };
        let next = move || match &mut tags {
            Some(_) if std::mem::take(&mut has_text) => Some(Err(not_plain())),
            Some((tree, tags)) => tags.next().map(|tag| Ok(Self::Plain(tree, tag))),
            None => nodes.as_mut()?.find_map(|node| self.child(node)),
        };
        std::iter::from_fn(next).filter(|child| !child.as_ref().is_ok_and(Self::is_prose))
    }

    /// `None` for white space, a comment or a processing instruction.
    fn child(self, node: Node<'a, 'a>) -> Option<Result<Self>> {
        if node.is_element() {
            return Some(Self::new(node));
        }
        let text = node.text().filter(|_| node.is_text()).map(trim)?;
        let cause = format_args!("unexpected text {} in <{}>", Quoted(text), self.name());
        (!text.is_empty()).then(|| Err(error_at(node, cause)))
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
        if let Self::Plain(_, Tag { text: Some(text), .. }) = self {
            return Ok(Cow::Borrowed(text));
        }
        let mut text = Cow::Borrowed("");
        for node in self.node()?.children() {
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

    /// The name and the value of the first attribute without a namespace whose name `is_wanted`.
    #[inline(always)]
    fn attribute(self, is_wanted: impl Fn(&str) -> bool) -> Option<(&'a str, &'a str)> {
        match self {
            Self::General(node) => (node.attributes())
                .find(|it| is_wanted(it.name()) && it.namespace().is_none())
                .map(|it| (it.name(), it.value())),
            Self::Plain(tree, tag) => {
                tree.attributes(tag).iter().copied().find(|it| is_wanted(it.0))
            }
        }
    }

    /// An attribute without a namespace, as written.
    pub(crate) fn optional(self, name: &str) -> Option<&'a str> {
        self.attribute(|it| is_same(it, name)).map(|(_, value)| value)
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
        let namespaces = self.node()?.namespaces().filter_map(|n| Some((n.name()?, n.uri())));
        Ok(XPathScope::pack(self.required(category_attribute)?, namespaces))
    }

    /// Refuses attributes other than `known`, where a misspelt one would change a decision.
    pub(crate) fn only_attributes(self, known: &[&str]) -> Result<()> {
        match self.attribute(|name| !known.iter().any(|it| is_same(it, name))) {
            Some((unknown, _)) => {
                Err(self.error(format_args!("unknown attribute {unknown} on <{}>", self.name())))
            }
            None => Ok(()),
        }
    }
}
