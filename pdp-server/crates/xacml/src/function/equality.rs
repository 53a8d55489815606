//! Equality predicates (A.3.1).

use super::Operand::One;
use super::{COMPARABLE, Failure, Registry, Signature, Type, V1, V3};
use crate::DataType;
use crate::value::Value::Text;

pub(super) fn register(registry: &mut Registry) {
    let predicate = |data_type| Signature::new([Type::One(data_type); 2], Type::BOOLEAN);
    for data_type in COMPARABLE {
        let id = format!("{V1}{data_type}-equal");
        registry.strict(id, predicate(data_type), |arguments, _| match arguments {
            [One(a), One(b)] => Ok(a.equals(b).into()),
            _ => Err(Failure::IllTyped),
        });
    }
    let id = format!("{V3}string-equal-ignore-case");
    registry.strict(id, predicate(DataType::String), |arguments, arena| match *arguments {
        [One(Text(_, a)), One(Text(_, b))] => {
            Ok((arena.lower_case(a) == arena.lower_case(b)).into())
        }
        _ => Err(Failure::IllTyped),
    });
}
