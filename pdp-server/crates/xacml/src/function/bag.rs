//! Bag functions (A.3.10).

use super::Operand::{Bag, One};
use super::{COMPARABLE, Failure, Operand, Registry, Signature, Type, V1};
use crate::value::Value;
use crate::{Arena, DataType};

pub(super) fn register(registry: &mut Registry) {
    for data_type in COMPARABLE {
        let id = |name| format!("{V1}{data_type}-{name}");
        let (one, many) = (Type::One(data_type), Type::Bag(data_type));
        let integer = Type::One(DataType::Integer);
        registry.strict(id("one-and-only"), Signature::new([many], one), one_and_only);
        registry.strict(id("bag-size"), Signature::new([many], integer), size);
        registry.strict(id("is-in"), Signature::new([one, many], Type::BOOLEAN), is_in);
        registry.strict(id("bag"), Signature::new([], many).and_more(one), bag);
    }
}

fn one_and_only<'a>(arguments: &[Operand<'a>], _: &'a Arena) -> Result<Operand<'a>, Failure> {
    match arguments {
        [Bag([value])] => Ok(One(*value)),
        [Bag(values)] => Err(Failure::NotOneValue(values.len())),
        _ => Err(Failure::IllTyped),
    }
}

fn size<'a>(arguments: &[Operand<'a>], _: &'a Arena) -> Result<Operand<'a>, Failure> {
    match arguments {
        [Bag(values)] => Ok(One(Value::Integer(values.len() as i64))),
        _ => Err(Failure::IllTyped),
    }
}

fn is_in<'a>(arguments: &[Operand<'a>], _: &'a Arena) -> Result<Operand<'a>, Failure> {
    match arguments {
        [One(value), Bag(values)] => Ok(values.iter().any(|other| value.equals(other)).into()),
        _ => Err(Failure::IllTyped),
    }
}

fn bag<'a>(arguments: &[Operand<'a>], arena: &'a Arena) -> Result<Operand<'a>, Failure> {
    let mut values = arena.vec(arguments.len());
    values.extend(arguments.iter().flat_map(Operand::values).copied());
    Ok(Bag(values.into_bump_slice()))
}
