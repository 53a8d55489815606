//! How ids are written in JSON, in tables and in the answers of services.

use std::fmt;

use serde::de::{self, Unexpected, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use uuid::Uuid;

use super::{Holder, InstanceId, PartyId, UserId};

/// `text` without what cannot be seen at either end, as copying from a page or a cell leaves it.
pub fn trim(text: &str) -> &str {
    if let [b'!'..=b'~', .., b'!'..=b'~'] = text.as_bytes() {
        return text;
    }
    text.trim_matches(|it: char| {
        it.is_whitespace() || matches!(it, '\0' | '\u{200B}'..='\u{200F}' | '\u{FEFF}')
    })
}

/// Reads a trimmed string with `parse`, which answers `None` for what is not `expected`.
pub fn parsed<'de, D: Deserializer<'de>, T>(
    input: D,
    expected: &str,
    parse: impl FnOnce(&str) -> Option<T>,
) -> Result<T, D::Error> {
    let text = String::deserialize(input)?;
    parse(trim(&text)).ok_or_else(|| de::Error::invalid_value(Unexpected::Str(&text), &expected))
}

/// A whole number, with or without quotes.
struct WholeNumber;

impl Visitor<'_> for WholeNumber {
    type Value = i64;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an id that is a whole number")
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<i64, E> {
        Ok(number)
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<i64, E> {
        number.try_into().map_err(|_| E::invalid_value(Unexpected::Unsigned(number), &self))
    }

    /// Data frames write `50.0` in a column that has gaps. A longer one may have been rounded.
    fn visit_f64<E: de::Error>(self, number: f64) -> Result<i64, E> {
        let is_exact = number.fract() == 0.0 && number.abs() < 1e15;
        is_exact
            .then_some(number as i64)
            .ok_or_else(|| E::invalid_value(Unexpected::Float(number), &self))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<i64, E> {
        trim(text).parse().map_err(|_| E::invalid_value(Unexpected::Str(text), &self))
    }
}

macro_rules! whole_number {
    ($($id:ident),*) => {$(
        impl Serialize for $id {
            fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
                output.serialize_i64(self.0)
            }
        }

        impl<'de> Deserialize<'de> for $id {
            fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                input.deserialize_any(WholeNumber).map(Self)
            }
        }
    )*};
}

whole_number!(PartyId, UserId);

impl Serialize for InstanceId {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        output.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for InstanceId {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        parsed(input, "<partyId>/<uuid>", |text| text.parse().ok())
    }
}

#[derive(Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
#[serde(expecting = "an object with one of `userId`, `partyId` and `systemUser`")]
struct HolderFields {
    #[serde(skip_serializing_if = "Option::is_none")]
    user_id: Option<UserId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    party_id: Option<PartyId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    system_user: Option<Uuid>,
}

impl Serialize for Holder {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        let mut fields = HolderFields::default();
        match *self {
            Self::User(user) => fields.user_id = Some(user),
            Self::Party(party) => fields.party_id = Some(party),
            Self::SystemUser(uuid) => fields.system_user = Some(uuid),
        }
        fields.serialize(output)
    }
}

impl<'de> Deserialize<'de> for Holder {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let fields = HolderFields::deserialize(input)?;
        match (fields.user_id, fields.party_id, fields.system_user) {
            (Some(user), None, None) => Ok(Self::User(user)),
            (None, Some(party), None) => Ok(Self::Party(party)),
            (None, None, Some(uuid)) => Ok(Self::SystemUser(uuid)),
            _ => Err(de::Error::custom(
                "a holder has exactly one of `userId`, `partyId` and `systemUser`",
            )),
        }
    }
}
