//! Reading JSON objects whose member names come in any case, which serde's derive cannot.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

use serde::Deserialize;
use serde::de::{Deserializer, Error, IgnoredAny, MapAccess, Visitor};

/// A type that is filled in from the members of an object.
pub(super) trait Object<'de>: Default {
    /// The members that must be there.
    const REQUIRED: &'static [&'static str];
    /// The other members that are read.
    const OPTIONAL: &'static [&'static str] = &[];

    /// Takes the value of the member `name`, which is spelt as in the two lists.
    fn take<A: MapAccess<'de>>(&mut self, name: &str, map: &mut A) -> Result<(), A::Error>;
}

pub(super) struct AnyCase<T>(pub(super) T);

impl<'de, T: Object<'de>> Deserialize<'de> for AnyCase<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Members(PhantomData)).map(Self)
    }
}

struct Members<T>(PhantomData<T>);

impl<'de, T: Object<'de>> Visitor<'de> for Members<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<T, A::Error> {
        let mut object = T::default();
        let mut seen = 0_u32;
        while let Some(Text(key)) = map.next_key()? {
            let mut names = T::REQUIRED.iter().chain(T::OPTIONAL).enumerate();
            match names.find(|(_, name)| name.eq_ignore_ascii_case(&key)) {
                Some((bit, name)) if seen & (1 << bit) != 0 => {
                    return Err(Error::duplicate_field(name));
                }
                Some((bit, name)) => {
                    seen |= 1 << bit;
                    object.take(name, &mut map)?;
                }
                None => {
                    map.next_value::<IgnoredAny>()?;
                }
            }
        }
        match T::REQUIRED.get(seen.trailing_ones() as usize) {
            Some(name) => Err(Error::missing_field(name)),
            None => Ok(object),
        }
    }
}

#[derive(Deserialize)]
#[serde(transparent)]
struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

pub(super) fn text<'de, A: MapAccess<'de>>(map: &mut A) -> Result<Cow<'de, str>, A::Error> {
    map.next_value().map(|Text(text)| text)
}

pub(super) fn optional_text<'de, A: MapAccess<'de>>(
    map: &mut A,
) -> Result<Option<Cow<'de, str>>, A::Error> {
    Ok(map.next_value::<Option<Text>>()?.map(|Text(text)| text))
}

/// An object, or the default for null.
pub(super) fn object<'de, A: MapAccess<'de>, T: Object<'de>>(map: &mut A) -> Result<T, A::Error> {
    Ok(map.next_value::<Option<AnyCase<T>>>()?.map_or_else(T::default, |AnyCase(object)| object))
}

/// An array of objects, or none for null.
pub(super) fn list<'de, A: MapAccess<'de>, T: Object<'de>>(
    map: &mut A,
) -> Result<Vec<T>, A::Error> {
    let items = map.next_value::<Option<Vec<AnyCase<T>>>>()?.unwrap_or_default();
    Ok(items.into_iter().map(|AnyCase(object)| object).collect())
}
