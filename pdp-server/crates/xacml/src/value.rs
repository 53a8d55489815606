//! Typed values.

use crate::{Arena, AttributeValue, DataType, Quoted};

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
    /// A value that is computed with as text.
    Text(DataType, &'a str),
}

impl<'a> Value<'a> {
    pub(crate) fn parse(value: AttributeValue<'a>) -> Result<Self, InvalidValue<'a>> {
        let text = value.text;
        match value.data_type {
            DataType::Boolean => parse_boolean(text).map(Self::Boolean),
            DataType::Integer => text.parse().ok().map(Self::Integer),
            DataType::Double => parse_double(text).map(Self::Double),
            data_type => Some(Self::Text(data_type, text)),
        }
        .ok_or(InvalidValue(value))
    }

    /// The value without its borrow, unless it refers to its text.
    pub(crate) fn detached(self) -> Option<Value<'static>> {
        match self {
            Self::Boolean(value) => Some(Value::Boolean(value)),
            Self::Integer(value) => Some(Value::Integer(value)),
            Self::Double(value) => Some(Value::Double(value)),
            Self::Text(..) => None,
        }
    }

    pub(crate) fn to_lexical(self, arena: &'a Arena) -> AttributeValue<'a> {
        let (data_type, text) = match self {
            Self::Boolean(value) => (DataType::Boolean, if value { "true" } else { "false" }),
            Self::Integer(value) => (DataType::Integer, arena.display(value)),
            Self::Double(f64::INFINITY) => (DataType::Double, "INF"),
            Self::Double(f64::NEG_INFINITY) => (DataType::Double, "-INF"),
            Self::Double(value) => (DataType::Double, arena.display(format_args!("{value:?}"))),
            Self::Text(data_type, text) => (data_type, text),
        };
        AttributeValue::new(data_type, text)
    }

    /// Equality as the type's `-equal` function defines it.
    pub(crate) fn equals(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Boolean(a), Self::Boolean(b)) => a == b,
            (Self::Integer(a), Self::Integer(b)) => a == b,
            // As in XML Schema 1.0, NaN equals itself.
            (Self::Double(a), Self::Double(b)) => a == b || (a.is_nan() && b.is_nan()),
            (Self::Text(_, a), Self::Text(_, b)) => a == b,
            _ => false,
        }
    }

    /// The steps that it takes to look at the value once.
    pub(crate) fn weight(&self) -> usize {
        match self {
            Self::Text(_, text) => 1 + text.len() / 64,
            _ => 1,
        }
    }
}

pub(crate) fn parse_boolean(text: &str) -> Option<bool> {
    match text {
        "true" | "1" => Some(true),
        "false" | "0" => Some(false),
        _ => None,
    }
}

fn parse_double(text: &str) -> Option<f64> {
    match text {
        "INF" | "+INF" => Some(f64::INFINITY),
        "-INF" => Some(f64::NEG_INFINITY),
        "NaN" => Some(f64::NAN),
        // Rust would also take "inf" and "nan".
        _ if text.bytes().all(|b| b.is_ascii_digit() || b"+-.eE".contains(&b)) => text.parse().ok(),
        _ => None,
    }
}
