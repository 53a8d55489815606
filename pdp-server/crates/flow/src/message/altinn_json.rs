//! What Altinn's JSON requests add to the JSON Profile.

use hashbrown::{DefaultHashBuilder, HashMap};
use pdp_xacml::{Arena, Attribute, Quoted, RequestError, RequestErrorKind};

const FEW: usize = 16;

/// An attribute id is an absolute URI, and the first entry with an id says whether all of them are
/// returned.
pub(super) fn apply(attributes: &mut [Attribute<'_>], arena: &Arena) -> Result<(), RequestError> {
    if let Some(attribute) = attributes.iter().find(|attribute| !has_scheme(attribute.id)) {
        let message = format!("the AttributeId {} is not an absolute URI", Quoted(attribute.id));
        return Err(RequestError { kind: RequestErrorKind::Invalid, message });
    }
    if attributes.iter().any(|attribute| attribute.include_in_result) && may_repeat(attributes) {
        let hasher = DefaultHashBuilder::default();
        let mut first =
            HashMap::with_capacity_and_hasher_in(attributes.len(), hasher, arena.bump());
        for attribute in attributes {
            let key = (attribute.category, attribute.id);
            attribute.include_in_result = *first.entry(key).or_insert(attribute.include_in_result);
        }
    }
    Ok(())
}

/// Whether two may have one category and id. Among a few, comparing is cheaper than hashing.
fn may_repeat(mut attributes: &[Attribute<'_>]) -> bool {
    while let Some((last, earlier)) = attributes.split_last() {
        // The last byte tells most ids of one length apart.
        let key = |it: &Attribute<'_>| (it.id.len(), it.id.as_bytes().last().copied());
        let is_same = |it: &Attribute<'_>| {
            key(it) == key(last) && (it.category, it.id) == (last.category, last.id)
        };
        if earlier.len() > FEW || earlier.iter().any(is_same) {
            return true;
        }
        attributes = earlier;
    }
    false
}

fn has_scheme(uri: &str) -> bool {
    if uri.starts_with("urn:") {
        return true;
    }
    let mut bytes = uri.bytes();
    bytes.next().is_some_and(|first| first.is_ascii_alphabetic())
        && bytes.find(|&b| !b.is_ascii_alphanumeric() && !b"+-.".contains(&b)) == Some(b':')
}
