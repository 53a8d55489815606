//! How single fields are written in JSON.

use pdp_flow::json::{parsed, trim};
use pdp_flow::pip::PartyKind;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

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

pub(super) fn party_kind<'de, D: Deserializer<'de>>(input: D) -> Result<PartyKind, D::Error> {
    let text = String::deserialize(input)?;
    match trim(&text) {
        kind if kind.eq_ignore_ascii_case("person") => Ok(PartyKind::Person),
        kind if kind.eq_ignore_ascii_case("organization") => Ok(PartyKind::Organization),
        _ => Err(de::Error::unknown_variant(&text, &["person", "organization"])),
    }
}

pub(super) fn write_party_kind<S: Serializer>(
    kind: &PartyKind,
    output: S,
) -> Result<S::Ok, S::Error> {
    match kind {
        PartyKind::Person => output.serialize_str("person"),
        PartyKind::Organization => output.serialize_str("organization"),
        _ => Err(ser::Error::custom("a table holds only persons and organizations")),
    }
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
