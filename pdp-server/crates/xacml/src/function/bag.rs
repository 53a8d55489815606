//! Bag functions (A.3.10).

use super::Operand::{Bag, One};
use super::operand::spend;
use super::{Computed, Failure, Operand, Registry, Signature, Type, V2, VALUE_STEPS, comparable};
use crate::value::Value;
use crate::{Arena, DataType};

pub(super) fn register(registry: &mut Registry) {
    let without_equality = [(V2, DataType::IpAddress), (V2, DataType::DnsName)];
    for (prefix, data_type) in comparable().chain(without_equality) {
        let id = |name| format!("{prefix}{data_type}-{name}");
        let (one, many) = (Type::One(data_type), Type::Bag(data_type));
        registry.strict(id("one-and-only"), Signature::new([many], one), one_and_only);
        registry.strict(id("bag-size"), Signature::new([many], Type::INTEGER), size);
        registry.strict(id("bag"), Signature::new([], many).and_more(one), bag);
        if !without_equality.contains(&(prefix, data_type)) {
            registry.strict(id("is-in"), Signature::new([one, many], Type::BOOLEAN), is_in);
        }
    }
}

fn one_and_only<'a>(arguments: &[Operand<'a>], _: &'a Arena) -> Computed<'a> {
    match arguments {
        [Bag([value])] => Ok(One(*value)),
        [Bag(values)] => Err(Failure::NotOneValue(values.len())),
        _ => Err(Failure::IllTyped),
    }
}

fn size<'a>(arguments: &[Operand<'a>], _: &'a Arena) -> Computed<'a> {
    let [Bag(values)] = arguments else { return Err(Failure::IllTyped) };
    Ok(One(Value::Integer(values.len() as i64)))
}

fn is_in<'a>(arguments: &[Operand<'a>], _: &'a Arena) -> Computed<'a> {
    let [One(value), Bag(values)] = arguments else { return Err(Failure::IllTyped) };
    let key = value.key();
    Ok(values.iter().any(|other| other.key() == key).into())
}

fn bag<'a>(arguments: &[Operand<'a>], arena: &'a Arena) -> Computed<'a> {
    spend(arena, arguments.len() * VALUE_STEPS)?;
    let mut values = arena.vec(arguments.len());
    values.extend(arguments.iter().flat_map(Operand::values).copied());
    Ok(Bag(values.into_bump_slice()))
}
