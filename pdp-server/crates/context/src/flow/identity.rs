//! One identity: the id that a fact is looked up by is the id that the policy sees.
//!
//! Look-ups read `7`, `"07"` and `" 7"` as one user, but policies compare text and data type. So
//! each id becomes a string in one spelling before anything reads it. A policy that reads an id as
//! another type gets that too, made from the string. How the caller wrote it then decides nothing.

use std::mem;

use pdp_xacml::policy::Designator;
use pdp_xacml::{Arena, Attribute, AttributeValue, DataType, Individual};
use uuid::Uuid;

use crate::PartyId;
use crate::attribute_ids as id;

/// What comes before `<partyId>/<uuid>` in the long form of an app instance.
pub(super) const LONG_FORM: &str = "urn:altinn:instance-id:";

/// How an id is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    /// A whole number, without a plus sign or leading zeros.
    Number,
    /// Digits where a leading zero counts, without blanks around them.
    Digits,
    /// A uuid in lower case with hyphens.
    Uuid,
    /// `<partyId>/<uuid>`.
    Instance,
    /// The long form of an app instance, or else any name.
    ResourceInstance,
    /// Any text, which is looked up exactly as it is.
    Name,
}

impl Form {
    /// The form of this attribute, if it holds an id.
    #[inline]
    pub(crate) fn of(attribute: &str) -> Option<Self> {
        Some(match attribute {
            id::USER_ID | id::PARTY_ID => Self::Number,
            id::RESOURCE | id::ACTION_ID | id::ORG | id::APP => Self::Name,
            id::TASK | id::END_EVENT | id::APP_RESOURCE | id::ACTING_FOR_ORG => Self::Name,
            id::ORG_NUMBER | id::LEGACY_ORG_NUMBER | id::PERSON_ID => Self::Digits,
            id::PARTY_UUID | id::PERSON_UUID | id::ORG_UUID => Self::Uuid,
            id::SYSTEM_USER | id::SYSTEM_ID | id::DATA_ID => Self::Uuid,
            id::INSTANCE_ID => Self::Instance,
            id::RESOURCE_INSTANCE_ID => Self::ResourceInstance,
            _ => return None,
        })
    }

    /// `text` in the one spelling, if it is an id of this form and is spelt otherwise.
    #[inline]
    pub(crate) fn respelt<'a>(self, text: &'a str, arena: &'a Arena) -> Option<&'a str> {
        let is_canonical = match self {
            Self::Name => true,
            Self::Number => is_plain_number(text),
            Self::Uuid => is_plain_uuid(text),
            Self::Instance => is_plain_instance(text),
            Self::Digits | Self::ResourceInstance => false,
        };
        if is_canonical { None } else { self.canonical(text, arena).filter(|new| *new != text) }
    }

    fn canonical<'a>(self, text: &'a str, arena: &'a Arena) -> Option<&'a str> {
        let instance = |lead: &str, text: &str| {
            let (owner, uuid) = text.split_once('/')?;
            let (owner, uuid) = (owner.trim().parse::<PartyId>().ok()?, parse_uuid(uuid)?);
            Some(arena.display(format_args!("{lead}{owner}/{uuid}")))
        };
        let text = text.trim();
        match self {
            Self::Number if text.is_empty() => Some(text),
            Self::Number => text.parse::<i64>().ok().map(|number| arena.display(number)),
            Self::Digits => Some(match text.strip_prefix('+').unwrap_or(text) {
                // A JSON writer may give a number a fraction or an exponent.
                text if text.contains(['.', 'e', 'E']) => {
                    text.parse::<f64>().map_or(text, |number| arena.display(number))
                }
                digits => digits,
            }),
            Self::Uuid => parse_uuid(text).map(|uuid| arena.display(uuid)),
            Self::Instance => instance("", text),
            Self::ResourceInstance => {
                let (lead, rest) = text.split_at_checked(LONG_FORM.len())?;
                instance(LONG_FORM, lead.eq_ignore_ascii_case(LONG_FORM).then_some(rest)?)
            }
            Self::Name => None,
        }
    }
}

fn is_plain_number(text: &str) -> bool {
    !text.starts_with('0') && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_plain_uuid(text: &str) -> bool {
    let is_plain = |byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f' | b'-');
    text.len() == 36
        && text.bytes().fold(true, |all, byte| all & is_plain(byte))
        && [8, 13, 18, 23].iter().all(|&place| text.as_bytes().get(place) == Some(&b'-'))
}

fn is_plain_instance(text: &str) -> bool {
    text.split_once('/').is_some_and(|(owner, uuid)| is_plain_number(owner) && is_plain_uuid(uuid))
}

/// Reads every spelling that .NET does, since the caller's other services may have done so.
pub(super) fn parse_uuid(text: &str) -> Option<Uuid> {
    if text.len() > 128 {
        return None;
    }
    let text = text.trim().to_ascii_lowercase();
    let mut digits = text.trim_start_matches("urn:uuid:").replace("0x", "");
    digits.retain(|c| !c.is_whitespace() && !"-{}(),".contains(c));
    Uuid::try_parse(&digits).ok()
}

/// Whether `text` is empty, or the zeros that fill a field where there is no number or uuid.
pub(crate) fn is_placeholder(text: &str) -> bool {
    text.bytes().all(|byte| matches!(byte, b'0' | b'-' | b' '))
}

/// The place and the value of each attribute that was changed.
pub(super) struct Originals<'a>(&'a [(usize, AttributeValue<'a>)]);

/// Makes each id a string in its one spelling.
pub(super) fn normalize<'a>(request: &mut Individual<'a>) -> Originals<'a> {
    let arena = request.arena();
    let mut originals = arena.vec(0);
    for (place, Attribute { id, value, .. }) in request.attributes_mut().iter_mut().enumerate() {
        let Some(form) = Form::of(id) else { continue };
        let respelt = form.respelt(value.text, arena);
        if respelt.is_some() || value.data_type != DataType::String {
            let normal = AttributeValue::string(respelt.unwrap_or(value.text));
            originals.push((place, mem::replace(value, normal)));
        }
    }
    Originals(originals.into_bump_slice())
}

impl<'a> Originals<'a> {
    /// Callers pair results with requests by the values that they sent.
    pub(super) fn restore(self, request: &mut Individual<'a>) {
        for &(place, value) in self.0 {
            if let Some(attribute) = request.attributes_mut().get_mut(place) {
                attribute.value = value;
            }
        }
    }
}

/// Whether `designator` reads an id by another type or name than the flow gives it.
pub(super) fn needs_copy(designator: &Designator) -> bool {
    designator.id() == id::LEGACY_ORG_NUMBER
        || (designator.data_type() != DataType::String && Form::of(designator.id()).is_some())
}

/// A copy of `request` that also has its ids as each of `designators` reads them.
#[cold]
pub(super) fn with_copies<'a>(
    request: &Individual<'a>,
    designators: impl Iterator<Item = &'a Designator>,
) -> Individual<'a> {
    let mut wanted = hashbrown::HashSet::new_in(request.arena().bump());
    let mut copy = request.clone();
    for designator in designators.filter(|it| needs_copy(it)) {
        let (category, id, data_type) =
            (designator.category(), designator.id(), designator.data_type());
        // Past the limit, the evaluation that follows ends as Indeterminate.
        if !wanted.insert((category, id, data_type))
            || !request.arena().spend(request.attributes().len())
        {
            continue;
        }
        let of =
            |id| request.attributes().iter().filter(move |a| (a.category, a.id) == (category, id));
        let retyped = of(id).filter(|_| data_type != DataType::String);
        // An organization number has two attribute ids, and the older one need not be sent.
        let sent = request.values(category, id).next();
        let renamed = of(id::ORG_NUMBER)
            .filter(|a| id == id::LEGACY_ORG_NUMBER && Some(a.value.text) != sent);
        for given in retyped.chain(renamed) {
            let mut attribute = *given;
            attribute.id = id;
            attribute.value = AttributeValue::new(data_type, given.value.text);
            if attribute.value.is_valid() {
                copy.push(attribute);
            }
        }
    }
    copy
}
