//! A token's claims, and Altinn's rules for turning them into a subject.

use std::fmt;
use std::sync::Arc;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::Value;

use crate::Subject;
use crate::request::id;

const ORG_NUMBER: &str = "urn:altinn:orgNumber";
const DETAILS: &str = "authorization_details";
const CONSUMER: &str = "consumer";

/// The claims that say who the subject is. Only one identity is sent.
const IDENTITIES: [&str; 6] =
    [id::PERSON_UUID, id::USER, id::PARTY, id::RESOURCE, ORG_NUMBER, id::ORGANIZATION];

/// The claims of a token **that the app has verified**, in the token's order. Cheap to clone.
///
/// Collect them from pairs of name and value, or deserialize a token's payload. There, an array
/// gives one claim for each item, null gives none, and any other value counts as its JSON text.
#[derive(Clone, Default)]
pub struct Claims(Arc<[(String, String)]>);

/// A claim that should name the subject does not.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("the claim `{0}` is malformed")]
pub struct UnusableClaim(pub &'static str);

impl Claims {
    /// The value of the first claim called `name`.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.named(name).next()
    }

    /// Each claim's name and value.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    fn named(&self, name: &str) -> impl DoubleEndedIterator<Item = &str> {
        self.iter().filter(move |claim| claim.0 == name).map(|claim| claim.1)
    }

    fn last_of(&self, names: &[&str]) -> Option<(&str, &str)> {
        self.iter().rfind(|(name, _)| names.contains(name))
    }

    /// Reads the system user. A malformed claim is an error, because skipping it would authorize
    /// the request as the system's vendor.
    fn system_user(&self) -> Result<Option<String>, UnusableClaim> {
        for text in self.named(DETAILS).rev() {
            let details = serde_json::from_str(text).map_err(|_| UnusableClaim(DETAILS))?;
            for detail in items(details).iter().rev() {
                if let Some(ids) = member(detail, "systemuser_id", DETAILS)? {
                    let first = ids.get(0).and_then(Value::as_str).ok_or(UnusableClaim(DETAILS))?;
                    return Ok(Some(first.to_owned()));
                }
            }
        }
        Ok(None)
    }

    /// The organization number in a `consumer` such as `{"ID": "0192:312824450"}`.
    fn consumer(&self) -> Result<Option<String>, UnusableClaim> {
        let Some(text) = self.named(CONSUMER).next_back() else { return Ok(None) };
        let consumer = serde_json::from_str(text).map_err(|_| UnusableClaim(CONSUMER))?;
        let id = member(&consumer, "id", CONSUMER)?.and_then(Value::as_str);
        let (_, number) = id.and_then(|id| id.split_once(':')).ok_or(UnusableClaim(CONSUMER))?;
        Ok(Some(number.to_owned()))
    }
}

fn items(value: Value) -> Vec<Value> {
    match value {
        Value::Array(items) => items,
        value => vec![value],
    }
}

fn member<'a>(
    object: &'a Value,
    name: &str,
    claim: &'static str,
) -> Result<Option<&'a Value>, UnusableClaim> {
    let mut members = object.as_object().ok_or(UnusableClaim(claim))?.iter();
    Ok(members.find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| value))
}

impl Subject {
    /// The subject that Altinn's own enforcement point would send for these claims.
    pub fn from_claims(claims: &Claims) -> Result<Self, UnusableClaim> {
        let mut subject = Self::default();
        let mut has_session = false;
        for (name, value) in claims.iter() {
            has_session |= name == id::SESSION;
            subject = match name {
                "scope" => subject.with("urn:scope", value),
                "sid" | "jti" if !has_session => {
                    has_session = true;
                    subject.with(id::SESSION, value)
                }
                _ if name.starts_with("urn:") && !IDENTITIES.contains(&name) => {
                    subject.with(name, value)
                }
                _ => subject,
            };
        }

        let ranked: [&[&str]; 3] = [&[id::PERSON_UUID], &[id::USER], &[id::PARTY, id::RESOURCE]];
        Ok(if let Some((name, value)) = ranked.iter().find_map(|names| claims.last_of(names)) {
            subject.with(name, value)
        } else if let Some(uuid) = claims.system_user()? {
            // The PDP refuses any attribute beside a system user's.
            Self { login: subject.login, ..Self::system_user(&uuid) }
        } else if let Some((_, number)) = claims.last_of(&[ORG_NUMBER]) {
            subject.with(id::LEGACY_ORGANIZATION, number).with(id::ORGANIZATION, number)
        } else if let Some((name, number)) = claims.last_of(&[id::ORGANIZATION]) {
            subject.with(name, number)
        } else if let Some(number) = claims.consumer()? {
            subject.with(id::ORGANIZATION, &number)
        } else {
            subject
        })
    }
}

impl<N: Into<String>, V: Into<String>> FromIterator<(N, V)> for Claims {
    fn from_iter<I: IntoIterator<Item = (N, V)>>(claims: I) -> Self {
        Self(claims.into_iter().map(|(name, value)| (name.into(), value.into())).collect())
    }
}

/// Shows only the names, because a value can be a national id number.
impl fmt::Debug for Claims {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter().map(|(name, _)| name)).finish()
    }
}

impl<'de> Deserialize<'de> for Claims {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Payload)
    }
}

struct Payload;

impl<'de> Visitor<'de> for Payload {
    type Value = Claims;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object of claims")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Claims, A::Error> {
        let mut claims = Vec::new();
        while let Some((name, value)) = map.next_entry::<String, Value>()? {
            claims.extend(items(value).into_iter().filter_map(|item| match item {
                Value::Null => None,
                Value::String(text) => Some((name.clone(), text)),
                other => Some((name.clone(), other.to_string())),
            }));
        }
        Ok(Claims(claims.into()))
    }
}
