//! Conversion to and from strings (A.3.9).

use super::Operand::One;
use super::operand::{spend, texts};
use super::{Body, Computed, Failure, Operand, Registry, Signature, Type, V3};
use crate::value::{Value, reading_steps};
use crate::{Arena, AttributeValue, DataType};

/// The steps that it takes to write a number, a date or a duration.
const WRITING_STEPS: usize = 16;

pub(super) fn register(registry: &mut Registry) {
    use DataType::{Base64Binary, HexBinary, String, XPathExpression};
    for &data_type in DataType::ALL {
        if matches!(data_type, String | HexBinary | Base64Binary | XPathExpression) {
            continue;
        }
        let one = Type::One(data_type);
        let (from, to) = (Signature::new([Type::STRING], one), Signature::new([one], Type::STRING));
        registry.add(format!("{V3}{data_type}-from-string"), from, Body::FromString(data_type));
        registry.strict(format!("{V3}string-from-{data_type}"), to, to_string);
    }
}

pub(crate) fn from_string<'a>(
    data_type: DataType,
    arguments: &[Operand<'a>],
    arena: &'a Arena,
) -> Computed<'a> {
    let [text] = texts(arguments)?;
    // Trimming reads a character at a time, whatever the type.
    spend(arena, reading_steps(data_type, text) + text.len() / 8)?;
    Value::parse(AttributeValue::new(data_type, text)).map(One).map_err(Failure::Invalid)
}

fn to_string<'a>(arguments: &[Operand<'a>], arena: &'a Arena) -> Computed<'a> {
    let [One(value)] = arguments else { return Err(Failure::IllTyped) };
    spend(arena, WRITING_STEPS)?;
    Ok(One(Value::string(value.canonical(arena).ok_or(Failure::YearOutOfRange)?)))
}
