//! Equality predicates (A.3.1).

use super::Operand::One;
use super::operand::{spend, texts};
use super::{Failure, Registry, Signature, Type, V3, comparable};
use crate::DataType;

pub(super) fn register(registry: &mut Registry) {
    let predicate = |data_type| Signature::new([Type::One(data_type); 2], Type::BOOLEAN);
    for (prefix, data_type) in comparable() {
        let id = format!("{prefix}{data_type}-equal");
        registry.strict(id, predicate(data_type), |arguments, _| match arguments {
            [One(a), One(b)] => Ok(a.equals(b).into()),
            _ => Err(Failure::IllTyped),
        });
    }
    let id = format!("{V3}string-equal-ignore-case");
    registry.strict(id, predicate(DataType::String), |arguments, arena| {
        let [a, b] = texts(arguments)?;
        if a.is_ascii() && b.is_ascii() {
            return Ok(a.eq_ignore_ascii_case(b).into());
        }
        spend(arena, (a.len() + b.len()) / 2)?;
        Ok((a.to_lowercase() == b.to_lowercase()).into())
    });
}
