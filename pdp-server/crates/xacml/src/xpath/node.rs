//! The data model (XPath 1.0, section 5), as a view of the parsed document.

use std::borrow::Cow;

use roxmltree::{NS_XML_URI, NodeType};

use super::Result;
use super::budget::{Budget, NODE_STEPS};
use super::lexer::is_space;

/// A node of the parser's tree, which has none for attributes and namespaces.
pub(super) type TreeNode<'d> = roxmltree::Node<'d, 'd>;

/// A node. The derived order is document order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Node<'d> {
    /// The node itself, or the element that has this attribute or namespace.
    pub(super) tree: TreeNode<'d>,
    part: Part,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    Itself,
    /// The namespace of the prefix `xml`, which every element has without declaring it.
    XmlNamespace,
    Namespace(u16),
    Attribute(u16),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Root,
    Element,
    Attribute,
    Namespace,
    Text,
    Comment,
    Instruction,
}

impl<'d> From<TreeNode<'d>> for Node<'d> {
    fn from(tree: TreeNode<'d>) -> Self {
        Self { tree, part: Part::Itself }
    }
}

impl<'d> Node<'d> {
    pub(super) fn kind(self) -> Kind {
        match (self.part, self.tree.node_type()) {
            (Part::Attribute(_), _) => Kind::Attribute,
            (Part::Namespace(_) | Part::XmlNamespace, _) => Kind::Namespace,
            (Part::Itself, NodeType::Root) => Kind::Root,
            (Part::Itself, NodeType::Element) => Kind::Element,
            (Part::Itself, NodeType::Text) => Kind::Text,
            (Part::Itself, NodeType::Comment) => Kind::Comment,
            (Part::Itself, NodeType::PI) => Kind::Instruction,
        }
    }

    /// Whether it is neither an attribute nor a namespace.
    pub(super) fn is_in_tree(self) -> bool {
        self.part == Part::Itself
    }

    /// Whether XPath has this node. The parser also makes one of an empty CDATA section, of
    /// `xmlns=""`, and of a needless declaration of `xml`.
    pub(super) fn exists(self) -> bool {
        match self.namespace() {
            Some(namespace) => !namespace.uri().is_empty() && namespace.name() != Some("xml"),
            None => self.kind() != Kind::Text || self.tree.text() != Some(""),
        }
    }

    pub(super) fn root(self) -> Self {
        self.tree.document().root().into()
    }

    pub(super) fn parent(self) -> Option<Self> {
        if self.is_in_tree() { self.tree.parent().map(Self::from) } else { Some(self.tree.into()) }
    }

    /// The node, its parent, and so on up to the root.
    pub(super) fn ancestors_or_self(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |node| node.parent())
    }

    pub(super) fn attributes(self) -> impl Iterator<Item = Self> {
        let count = if self.is_in_tree() { self.tree.attributes().len() } else { 0 };
        (0..=u16::MAX).take(count).map(move |place| Self { part: Part::Attribute(place), ..self })
    }

    pub(super) fn namespaces(self) -> impl Iterator<Item = Self> {
        let count = if self.kind() == Kind::Element { 1 + self.tree.namespaces().len() } else { 0 };
        let parts = std::iter::once(Part::XmlNamespace).chain((0..=u16::MAX).map(Part::Namespace));
        parts.take(count).map(move |part| Self { part, ..self })
    }

    fn attribute(self) -> Option<roxmltree::Attribute<'d, 'd>> {
        let Part::Attribute(place) = self.part else { return None };
        self.tree.attributes().nth(place.into())
    }

    fn namespace(self) -> Option<&'d roxmltree::Namespace<'d>> {
        let Part::Namespace(place) = self.part else { return None };
        self.tree.namespaces().nth(place.into())
    }

    /// The local part of its name, or nothing if it has no name.
    pub(super) fn local_name(self) -> &'d str {
        match self.part {
            Part::Itself => self.tree.pi().map_or(self.tree.tag_name().name(), |pi| pi.target),
            Part::XmlNamespace => "xml",
            Part::Namespace(_) => self.namespace().and_then(|it| it.name()).unwrap_or_default(),
            Part::Attribute(_) => self.attribute().map(|it| it.name()).unwrap_or_default(),
        }
    }

    /// The namespace of its name, or nothing if that has none.
    pub(super) fn namespace_uri(self) -> &'d str {
        let uri = match self.part {
            Part::Itself => self.tree.tag_name().namespace(),
            _ => self.attribute().and_then(|it| it.namespace()),
        };
        uri.unwrap_or_default()
    }

    /// Its name as the document writes it. The parser keeps no prefixes, so this reads the source.
    pub(super) fn qualified_name(self) -> &'d str {
        let start = match self.attribute() {
            Some(attribute) => attribute.range().start,
            None if self.kind() == Kind::Element => self.tree.range().start + "<".len(),
            None => return self.local_name(),
        };
        let source = self.tree.document().input_text().get(start..).unwrap_or_default();
        source.split(|c| is_space(c) || matches!(c, '=' | '/' | '>')).next().unwrap_or_default()
    }

    /// The value of the element's attribute `xml:name`.
    pub(super) fn xml_attribute(self, name: &str, budget: Budget<'_>) -> Result<Option<&'d str>> {
        budget.spend(NODE_STEPS + self.tree.attributes().len())?;
        let value = self.tree.attribute((NS_XML_URI, name));
        budget.read(value.unwrap_or_default())?;
        Ok(value)
    }

    pub(super) fn string_value(self, budget: Budget<'_>) -> Result<Cow<'d, str>> {
        let value = match self.kind() {
            Kind::Root | Kind::Element => return self.text_below(budget),
            Kind::Attribute => self.attribute().map(|it| it.value()),
            Kind::Namespace => Some(self.namespace().map_or(NS_XML_URI, |it| it.uri())),
            Kind::Text | Kind::Comment => self.tree.text(),
            Kind::Instruction => self.tree.pi().and_then(|pi| pi.value),
        };
        let value = value.unwrap_or_default();
        budget.read(value)?;
        Ok(value.into())
    }

    fn text_below(self, budget: Budget<'_>) -> Result<Cow<'d, str>> {
        budget.spend(self.tree.descendants().len())?;
        let mut value = Cow::Borrowed("");
        for text in self.tree.descendants().filter(TreeNode::is_text).filter_map(|it| it.text()) {
            budget.read(text)?;
            value += text;
        }
        Ok(value)
    }
}

/// Puts nodes in document order, each once.
pub(super) fn sort(nodes: &mut Vec<Node<'_>>, budget: Budget<'_>) -> Result<()> {
    if !nodes.is_sorted() {
        budget.spend(nodes.len() * nodes.len().max(4).ilog2() as usize / 2)?;
        nodes.sort();
    }
    nodes.dedup();
    Ok(())
}
