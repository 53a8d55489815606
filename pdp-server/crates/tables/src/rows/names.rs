//! The fields that are compared as text: ids, codes and numbers of the register.
//!
//! Blanks around one are dropped. A row for `"tax-data "` would restrict nothing.

use std::fmt;

use pdp_flow::json::trim;
use serde::de::{self, Unexpected, Visitor};
use serde::{Deserialize, Deserializer};

/// A string, or a number without its quotes. Unless `DIGITS` is 0, a number has that many.
struct Name<const DIGITS: usize = 0>(Box<str>);

struct NameVisitor<const DIGITS: usize>;

impl<const DIGITS: usize> Visitor<'_> for NameVisitor<DIGITS> {
    type Value = Name<DIGITS>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match DIGITS {
            0 => f.write_str("a string"),
            _ => write!(f, "a string, or a number of {DIGITS} digits; quotes keep a leading zero"),
        }
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self::Value, E> {
        Ok(Name(trim(text).into()))
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Self::Value, E> {
        let text = number.to_string();
        if DIGITS == 0 || text.len() == DIGITS {
            return Ok(Name(text.into()));
        }
        // It may be a national id number, which stays out of logs.
        Err(E::invalid_value(Unexpected::Other("a number of another length"), &self))
    }
}

impl<'de, const DIGITS: usize> Deserialize<'de> for Name<DIGITS> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_any(NameVisitor)
    }
}

type Names = Vec<Box<str>>;

pub(super) fn one<'de, D: Deserializer<'de>>(input: D) -> Result<Box<str>, D::Error> {
    <Name>::deserialize(input).map(|name| name.0)
}

pub(super) fn optional<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Box<str>>, D::Error> {
    number::<0, D>(input)
}

pub(super) fn number<'de, const DIGITS: usize, D: Deserializer<'de>>(
    input: D,
) -> Result<Option<Box<str>>, D::Error> {
    Ok(Option::<Name<DIGITS>>::deserialize(input)?.map(|name| name.0))
}

pub(super) fn list<'de, D: Deserializer<'de>>(input: D) -> Result<Names, D::Error> {
    Vec::deserialize(input).map(texts)
}

pub(super) fn optional_list<'de, D: Deserializer<'de>>(
    input: D,
) -> Result<Option<Names>, D::Error> {
    Ok(Option::deserialize(input)?.map(texts))
}

pub(super) fn list_or_null<'de, D: Deserializer<'de>>(input: D) -> Result<Names, D::Error> {
    optional_list(input).map(Option::unwrap_or_default)
}

fn texts(names: Vec<Name>) -> Names {
    names.into_iter().map(|name| name.0).collect()
}
