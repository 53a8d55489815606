//! Members of a JSON request that the profile does not define where they stand.
//!
//! Most are harmless and are ignored. One that holds attributes is refused, because a Deny rule
//! that never sees them lets the request through. So is one that holds references: without them,
//! the categories of a batch merge into one request.

use simd_json::{Node, StaticNode};

use super::RequestErrorKind::Invalid;
use super::spelling::resembles;
use super::tape::Json;
use crate::{Quoted, RequestError};

/// Refuses the member `key` of `parent` if it holds what a decision depends on. It looks at each
/// node of `value` a bounded number of times, and the parser has bounded their depth.
#[cold]
pub(super) fn check(key: &str, value: Json<'_, '_>, parent: &str) -> Result<(), RequestError> {
    let mut found = Found::default();
    found.member(key, value);
    let is_list_of = |name| resembles(key, name) && is_container(value) && !is_empty(value);
    // Attributes also come as pairs of id and value, or with their ids as names.
    let is_subject = resembles(key, "Subject") && (found.value || found.urn);
    if found.attribute
        || found.attribute_list && found.value
        || is_list_of("Attribute")
        || is_subject
    {
        Err(refusal(key, parent, "holds attributes"))
    } else if found.reference || is_list_of("MultiRequests") {
        Err(refusal(key, parent, "holds references"))
    } else if found.content {
        Err(refusal(key, parent, "holds Content"))
    } else {
        Ok(())
    }
}

/// Refuses the member `key` of `parent` if it is a misspelling of `name` and is not empty.
#[cold]
pub(super) fn check_spelling(
    key: &str,
    value: Json<'_, '_>,
    parent: &str,
    name: &str,
) -> Result<(), RequestError> {
    if resembles(key, name) && !is_empty(value) { Err(misspelt(key, parent, name)) } else { Ok(()) }
}

pub(super) fn misspelt(key: &str, parent: &str, name: &str) -> RequestError {
    refusal(key, parent, &format!("looks like {name}"))
}

fn refusal(key: &str, parent: &str, cause: &str) -> RequestError {
    let key = Quoted(key);
    Invalid.because(format_args!("the unknown member {key} of {parent} {cause}; check its name"))
}

/// The parts of a request that were seen inside a member.
#[derive(Default)]
struct Found {
    attribute: bool,
    /// This name and the next one are common in other JSON, so they count only if both are present.
    attribute_list: bool,
    value: bool,
    urn: bool,
    reference: bool,
    content: bool,
}

impl Found {
    fn member(&mut self, key: &str, value: Json<'_, '_>) {
        match value.node() {
            Node::Array { len: 0, .. } | Node::Object { len: 0, .. } => return,
            Node::Array { .. } => self.reference |= resembles(key, "ReferenceId"),
            Node::String(text) => {
                self.content |= resembles(key, "Content") && text.trim_start().starts_with('<');
            }
            Node::Object { .. } | Node::Static(_) => {}
        }
        self.attribute |= resembles(key, "AttributeId");
        self.urn |= key.starts_with("urn:");
        self.value |= resembles(key, "Value");
        if is_container(value) {
            self.attribute_list |= resembles(key, "Attribute");
            self.reference |= resembles(key, "RequestReference");
            self.inside(value);
        }
    }

    fn inside(&mut self, json: Json<'_, '_>) {
        match json.node() {
            Node::Array { .. } => json.items().for_each(|item| self.inside(item)),
            Node::Object { .. } => members(json).for_each(|(key, value)| self.member(key, value)),
            Node::String(_) | Node::Static(_) => {}
        }
    }
}

fn members<'t, 'a>(object: Json<'t, 'a>) -> impl Iterator<Item = (&'a str, Json<'t, 'a>)> {
    object.members("a member").into_iter().flatten()
}

fn is_container(json: Json<'_, '_>) -> bool {
    matches!(json.node(), Node::Array { .. } | Node::Object { .. })
}

/// Whether there is nothing in it but nulls and empty strings.
fn is_empty(json: Json<'_, '_>) -> bool {
    match json.node() {
        Node::Array { .. } => json.items().all(is_empty),
        Node::Object { .. } => members(json).all(|(_, value)| is_empty(value)),
        Node::String(text) => text.is_empty(),
        Node::Static(scalar) => matches!(scalar, StaticNode::Null),
    }
}
