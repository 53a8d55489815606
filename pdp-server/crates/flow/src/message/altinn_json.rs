//! What Altinn's JSON requests add to the JSON Profile.

use hashbrown::{DefaultHashBuilder, HashMap};
use pdp_xacml::{Arena, Attribute, Quoted, RequestError, RequestErrorKind};

/// An attribute id is an absolute URI, and the first entry with an id says whether all of them are
/// returned.
pub(super) fn apply(attributes: &mut [Attribute<'_>], arena: &Arena) -> Result<(), RequestError> {
    if let Some(attribute) = attributes.iter().find(|attribute| !has_scheme(attribute.id)) {
        let message = format!("the AttributeId {} is not an absolute URI", Quoted(attribute.id));
        return Err(RequestError { kind: RequestErrorKind::Invalid, message });
    }
    if attributes.iter().any(|attribute| attribute.include_in_result) {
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

fn has_scheme(uri: &str) -> bool {
    if uri.starts_with("urn:") {
        return true;
    }
    let mut bytes = uri.bytes();
    bytes.next().is_some_and(|first| first.is_ascii_alphabetic())
        && bytes.find(|&b| !b.is_ascii_alphanumeric() && !b"+-.".contains(&b)) == Some(b':')
}
