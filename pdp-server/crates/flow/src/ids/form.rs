//! The one spelling of each kind of id.

use pdp_xacml::Arena;
use uuid::Uuid;

use super::{Known, PartyId};

/// What comes before `<partyId>/<uuid>` in the long form of an app instance.
pub(crate) const LONG_FORM: &str = "urn:altinn:instance-id:";

/// How an id is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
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
    pub fn of(attribute: &str) -> Option<Self> {
        Known::of(attribute).map(Known::form)
    }

    /// `text` in the one spelling, if it is an id of this form and is spelt otherwise.
    #[inline]
    pub fn respelt<'a>(self, text: &'a str, arena: &'a Arena) -> Option<&'a str> {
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
pub(crate) fn parse_uuid(text: &str) -> Option<Uuid> {
    // The usual spellings need no allocation.
    if let Ok(uuid) = Uuid::try_parse(text) {
        return Some(uuid);
    }
    if text.len() > 128 {
        return None;
    }
    let text = text.trim().to_ascii_lowercase();
    let mut digits = text.trim_start_matches("urn:uuid:").replace("0x", "");
    digits.retain(|c| !c.is_whitespace() && !"-{}(),".contains(c));
    Uuid::try_parse(&digits).ok()
}

/// Whether `text` is empty, or the zeros that fill a field where there is no number or uuid.
pub fn is_placeholder(text: &str) -> bool {
    text.bytes().all(|byte| matches!(byte, b'0' | b'-' | b' '))
}
