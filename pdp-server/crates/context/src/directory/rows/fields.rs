//! How single fields are written in JSON.

use std::fmt;

use serde::de::{self, Unexpected, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use uuid::Uuid;

use super::names::trim;
use crate::pip::PartyKind;
use crate::{Holder, InstanceId, PartyId, UserId};

pub(super) fn null_as_default<'de, D, T>(input: D) -> Result<T, D::Error>
where
    D: Deserializer<'de>,
    T: Deserialize<'de> + Default,
{
    Option::deserialize(input).map(Option::unwrap_or_default)
}

pub(super) fn is_false(flag: &bool) -> bool {
    !flag
}

/// Reads a trimmed string with `parse`, which answers `None` for what is not `expected`.
fn parsed<'de, D: Deserializer<'de>, T>(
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

pub(super) fn party_kind<'de, D: Deserializer<'de>>(input: D) -> Result<PartyKind, D::Error> {
    let text = String::deserialize(input)?;
    match trim(&text) {
        kind if kind.eq_ignore_ascii_case("person") => Ok(PartyKind::Person),
        kind if kind.eq_ignore_ascii_case("organization") => Ok(PartyKind::Organization),
        _ => Err(de::Error::unknown_variant(&text, &["person", "organization"])),
    }
}

#[derive(Serialize)]
#[serde(remote = "PartyKind", rename_all = "lowercase")]
pub(super) enum Kind {
    Person,
    Organization,
    #[serde(skip)]
    SelfIdentified,
}

/// An app, written `<org>/<app>`.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct AppId {
    /// The code of the org that owns it.
    pub org: Box<str>,
    /// Its name.
    pub app: Box<str>,
}

impl Serialize for AppId {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        output.collect_str(&format_args!("{}/{}", self.org, self.app))
    }
}

impl<'de> Deserialize<'de> for AppId {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        parsed(input, "<org>/<app>", |text| {
            let (org, app) = text.split_once('/')?;
            let is_valid = !org.is_empty() && !app.is_empty() && !app.contains('/');
            is_valid.then(|| Self { org: org.into(), app: app.into() })
        })
    }
}

/// Reads a relative path into the one spelling that the policies are looked up by.
pub(super) fn policy_path<'de, D: Deserializer<'de>>(input: D) -> Result<Box<str>, D::Error> {
    const SEPARATORS: [char; 2] = ['/', '\\'];
    parsed(input, "a path that stays below policies/delegations/", |text| {
        let has_drive = matches!(text.as_bytes(), [_, b':', b'/' | b'\\', ..]);
        let steps: Vec<_> = text.split(SEPARATORS).filter(|s| !matches!(*s, "" | ".")).collect();
        let leaves = has_drive || text.starts_with(SEPARATORS) || steps.contains(&"..");
        (!leaves && !steps.is_empty()).then(|| steps.join("/").into())
    })
}

pub(super) mod ip_ranges {
    use std::net::IpAddr;

    use ipnet::IpNet;
    use serde::{Deserialize, Deserializer, Serializer};

    struct Block(IpNet);

    impl<'de> Deserialize<'de> for Block {
        fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
            super::parsed(input, "a CIDR block such as 192.0.2.0/24", |text| {
                let lone_address = || text.parse::<IpAddr>().ok().map(IpNet::from);
                text.parse().ok().or_else(lone_address).map(Self)
            })
        }
    }

    pub(in super::super) fn serialize<S: Serializer>(
        ranges: &[IpNet],
        output: S,
    ) -> Result<S::Ok, S::Error> {
        output.collect_seq(ranges.iter().map(IpNet::to_string))
    }

    pub(in super::super) fn deserialize<'de, D: Deserializer<'de>>(
        input: D,
    ) -> Result<Vec<IpNet>, D::Error> {
        Ok(Vec::<Block>::deserialize(input)?.into_iter().map(|block| block.0).collect())
    }
}
