//! Typed values: how each type is read, compared and written.

mod binary;
mod double;
mod duration;
mod moment;
mod network;
mod numeral;
pub(crate) mod rfc822;
pub(crate) mod x500;

use std::borrow::Cow;
use std::cmp::Ordering;

use jiff::SignedDuration;

use crate::attribute_value::Path;
use crate::pattern::Pattern;
use crate::text::parse_boolean;
use crate::{Arena, AttributeValue, DataType, Quoted};
pub(crate) use moment::Moment;

/// Text that is no value of its type.
#[derive(Debug, Clone, Copy, thiserror::Error)]
#[error("{} is not a valid {}", Quoted(.0.text), .0.data_type)]
pub(crate) struct InvalidValue<'a>(AttributeValue<'a>);

/// A value that functions compute with.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Value<'a> {
    Boolean(bool),
    Integer(i64),
    Double(f64),
    /// A `time`, a `date` or a `dateTime`.
    Moment(DataType, Moment),
    DayTime(SignedDuration),
    /// A `yearMonthDuration`.
    Months(i64),
    /// A valid value that is kept as it was written.
    Text(DataType, &'a str),
    /// A string that has also been compiled as a regular expression.
    Pattern(&'a Pattern),
    XPath(&'a Path<'a>),
}

const _: () = assert!(size_of::<Value<'_>>() <= 24);

/// The normalized form of a value. Two values of one type are equal when their keys are.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) enum Key<'a> {
    Number(i128),
    Bytes(Cow<'a, [u8]>),
}

impl<'a> Value<'a> {
    /// Checks and reads a value. An `xpathExpression` stays text; [`Value::read`] keeps its scope.
    pub(crate) fn parse(value: AttributeValue<'a>) -> Result<Self, InvalidValue<'a>> {
        let AttributeValue { data_type, text, .. } = value;
        let text_if = |valid: bool| valid.then_some(Self::Text(data_type, text));
        let moment = |moment| Self::Moment(data_type, moment);
        match data_type {
            DataType::String | DataType::AnyUri => text_if(true),
            DataType::Boolean => parse_boolean(text).map(Self::Boolean),
            DataType::Integer => text.parse().ok().map(Self::Integer),
            DataType::Double => double::parse(text).map(Self::Double),
            DataType::Time => Moment::parse_time(text).map(moment),
            DataType::Date => Moment::parse_date(text).map(moment),
            DataType::DateTime => Moment::parse_date_time(text).map(moment),
            DataType::DayTimeDuration => duration::parse_day_time(text).map(Self::DayTime),
            DataType::YearMonthDuration => duration::parse_months(text).map(Self::Months),
            DataType::HexBinary => text_if(binary::hex(text).is_some()),
            DataType::Base64Binary => text_if(binary::base64(text).is_some()),
            DataType::Rfc822Name => text_if(rfc822::is_mailbox(text)),
            DataType::X500Name => text_if(x500::normalize(text).is_some()),
            DataType::IpAddress => text_if(network::is_ip_address(text)),
            DataType::DnsName => text_if(network::is_dns_name(text)),
            DataType::XPathExpression => text_if(value.scope.is_some()),
        }
        .ok_or(InvalidValue(value))
    }

    /// Checks and reads a value that functions are to compute with.
    #[inline]
    pub(crate) fn read(
        value: AttributeValue<'a>,
        arena: &'a Arena,
    ) -> Result<Self, InvalidValue<'a>> {
        match value.scope {
            Some(scope) if value.data_type == DataType::XPathExpression => {
                Ok(Self::XPath(arena.bump().alloc(Path { text: value.text, scope })))
            }
            _ => Self::parse(value),
        }
    }

    /// The value without its borrow, unless it refers to its text.
    pub(crate) fn detached(self) -> Option<Value<'static>> {
        match self {
            Self::Boolean(value) => Some(Value::Boolean(value)),
            Self::Integer(value) => Some(Value::Integer(value)),
            Self::Double(value) => Some(Value::Double(value)),
            Self::Moment(data_type, moment) => Some(Value::Moment(data_type, moment)),
            Self::DayTime(length) => Some(Value::DayTime(length)),
            Self::Months(months) => Some(Value::Months(months)),
            Self::Text(..) | Self::Pattern(_) | Self::XPath(_) => None,
        }
    }

    pub(crate) fn string(text: &'a str) -> Self {
        Self::Text(DataType::String, text)
    }

    /// The text of a value that is kept as it was written.
    pub(crate) fn text(&self) -> Option<&'a str> {
        match *self {
            Self::Text(_, text) => Some(text),
            Self::Pattern(pattern) => Some(pattern.source()),
            _ => None,
        }
    }

    /// The value as a response carries it. A date or a time keeps its zone.
    pub(crate) fn to_lexical(self, arena: &'a Arena) -> AttributeValue<'a> {
        let (data_type, text) = match self {
            Self::Boolean(value) => (DataType::Boolean, if value { "true" } else { "false" }),
            Self::Integer(value) => (DataType::Integer, arena.display(value)),
            Self::Double(value) => (DataType::Double, double::plain(value, arena)),
            Self::Moment(data_type, moment) => (data_type, arena.display(moment.as_a(data_type))),
            Self::DayTime(length) => {
                (DataType::DayTimeDuration, arena.display(duration::DayTime(length)))
            }
            Self::Months(months) => {
                (DataType::YearMonthDuration, arena.display(duration::Months(months)))
            }
            Self::Text(data_type, text) => (data_type, text),
            Self::Pattern(pattern) => (DataType::String, pattern.source()),
            Self::XPath(path) => return AttributeValue::xpath(path.text, path.scope),
        };
        AttributeValue::new(data_type, text)
    }

    /// The value as `string-from-*` writes it, unless that takes it out of the range of years.
    pub(crate) fn canonical(self, arena: &'a Arena) -> Option<&'a str> {
        Some(match self {
            Self::Double(value) => double::canonical(value, arena),
            Self::Moment(data_type, moment) => {
                arena.display(moment.canonical(data_type)?.as_a(data_type))
            }
            _ => self.to_lexical(arena).text,
        })
    }

    pub(crate) fn key(&self) -> Key<'a> {
        let written = |text: &'a str| Key::Bytes(Cow::Borrowed(text.as_bytes()));
        match *self {
            Self::Boolean(value) => Key::Number(value.into()),
            Self::Integer(value) | Self::Months(value) => Key::Number(value.into()),
            Self::Double(value) => Key::Number(double::identity(value).into()),
            Self::Moment(_, moment) => Key::Number(moment.instant()),
            Self::DayTime(length) => Key::Number(length.as_nanos()),
            Self::Text(data_type, text) => match data_type {
                DataType::HexBinary => binary::hex(text),
                DataType::Base64Binary => binary::base64(text),
                DataType::Rfc822Name => rfc822::normalize(text).map(String::into_bytes),
                DataType::X500Name => x500::normalize(text).map(String::into_bytes),
                _ => None,
            }
            .map_or(written(text), |bytes| Key::Bytes(Cow::Owned(bytes))),
            Self::Pattern(pattern) => written(pattern.source()),
            Self::XPath(path) => written(path.text),
        }
    }

    /// Equality as the type's `-equal` function defines it.
    #[inline]
    pub(crate) fn equals(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Text(DataType::String, a), Self::Text(_, b)) => a == b,
            _ => self.key() == other.key(),
        }
    }

    /// The order of two values of an ordered type. NaN has none.
    pub(crate) fn order(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Integer(a), Self::Integer(b)) => Some(a.cmp(b)),
            (Self::Double(a), Self::Double(b)) => a.partial_cmp(b),
            (Self::Moment(_, a), Self::Moment(_, b)) => Some(a.instant().cmp(&b.instant())),
            // UTF-8 sorts by code point.
            _ => Some(self.text()?.cmp(other.text()?)),
        }
    }

    /// The steps that it takes to look at the value once.
    pub(crate) fn weight(&self) -> usize {
        match *self {
            Self::Text(data_type, text) => reading_steps(data_type, text),
            Self::Pattern(pattern) => reading_steps(DataType::String, pattern.source()),
            _ => 1,
        }
    }
}

/// The steps that it takes to read `text` as a value of this type.
pub(crate) fn reading_steps(data_type: DataType, text: &str) -> usize {
    match data_type {
        DataType::String | DataType::AnyUri | DataType::XPathExpression => 1 + text.len() / 64,
        DataType::X500Name => 8 + text.len() * 2,
        _ => 1 + text.len() / 4,
    }
}

impl AttributeValue<'_> {
    /// Whether the text is a value of the type.
    #[doc(hidden)]
    pub fn is_valid(&self) -> bool {
        Value::parse(*self).is_ok()
    }
}
