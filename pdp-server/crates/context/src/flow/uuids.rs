//! One spelling for uuids. The look-ups take many, but policies compare them as strings, so another
//! spelling would miss a delegation or pass a Deny rule.

use std::mem;

use pdp_xacml::{Arena, Individual};
use uuid::Uuid;

use crate::attribute_ids as id;

/// Whether the value of this attribute is a uuid, or ends in one after a slash. An instance of a
/// registry resource is not: its owner may name it as it likes.
#[inline]
pub(crate) fn holds_uuid(attribute: &str) -> bool {
    use id::{DATA_ID, INSTANCE_ID, ORG_UUID, PARTY_UUID, PERSON_UUID, SYSTEM_USER};
    matches!(attribute, PARTY_UUID | PERSON_UUID | ORG_UUID | SYSTEM_USER | DATA_ID | INSTANCE_ID)
}

/// `text` with its uuid in lower case and with hyphens, as Altinn writes it, if it is not so already.
pub(crate) fn respelt<'a>(text: &str, arena: &'a Arena) -> Option<&'a str> {
    let (lead, given) = text.split_at_checked(text.find('/').map_or(0, |slash| slash + 1))?;
    if given.len() == 36 && !given.bytes().fold(false, |has, byte| has | byte.is_ascii_uppercase())
    {
        return None;
    }
    let uuid = Uuid::try_parse(given).ok()?.hyphenated();
    Some(arena.concat(&[lead, uuid.encode_lower(&mut Uuid::encode_buffer())]))
}

/// The place and the text of each value that was changed.
pub(super) struct Originals<'a>(&'a [(usize, &'a str)]);

pub(super) fn respell<'a>(request: &mut Individual<'a>) -> Originals<'a> {
    let arena = request.arena();
    let mut originals = arena.vec(0);
    for (place, attribute) in request.attributes_mut().iter_mut().enumerate() {
        if holds_uuid(attribute.id)
            && let Some(text) = respelt(attribute.value.text, arena)
        {
            originals.push((place, mem::replace(&mut attribute.value.text, text)));
        }
    }
    Originals(originals.into_bump_slice())
}

impl<'a> Originals<'a> {
    /// Callers pair results with requests by the values that they sent.
    pub(super) fn restore(self, request: &mut Individual<'a>) {
        for &(place, text) in self.0 {
            if let Some(attribute) = request.attributes_mut().get_mut(place) {
                attribute.value.text = text;
            }
        }
    }
}
