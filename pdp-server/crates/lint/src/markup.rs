//! A policy's XML, for the lints about how it is written. Compiling forgets much of that.

use pdp_xacml::Position;
use roxmltree::{Document, Node};

#[derive(Clone, Copy)]
pub(crate) struct Element<'a> {
    pub(crate) node: Node<'a, 'a>,
    pub(crate) position: Position,
}

/// The elements that count, in the order of the text.
pub(crate) fn elements<'a>(document: &'a Document<'a>) -> Vec<Element<'a>> {
    let text = document.input_text().as_bytes();
    let (mut offset, mut position) = (0, Position::START);
    let place = |node: Node<'a, 'a>| {
        let start = node.range().start;
        position = position.after(text.get(offset..start).unwrap_or_default());
        offset = start;
        Element { node, position }
    };
    let is_prose = |node: &Node<'_, '_>| node.ancestors().any(|it| name(it) == "Description");
    document.descendants().filter(|node| node.is_element() && !is_prose(node)).map(place).collect()
}

pub(crate) fn name<'a>(node: Node<'a, 'a>) -> &'a str {
    node.tag_name().name()
}

pub(crate) fn parent_name<'a>(node: Node<'a, 'a>) -> &'a str {
    node.parent_element().map_or("", name)
}

pub(crate) fn children<'a>(node: Node<'a, 'a>) -> impl Iterator<Item = Node<'a, 'a>> {
    node.children().filter(|child| child.is_element() && name(*child) != "Description")
}

/// The last part of the id of the function that a `Match` or an `Apply` calls.
pub(crate) fn function<'a>(node: Node<'a, 'a>) -> Option<&'a str> {
    node.attribute("MatchId").or(node.attribute("FunctionId"))?.trim().rsplit(':').next()
}
