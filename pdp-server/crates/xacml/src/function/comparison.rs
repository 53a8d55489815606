//! Comparisons (A.3.6, A.3.8).

use std::cmp::Ordering;

use super::Operand::One;
use super::{Computed, Failure, Operand, Registry, Signature, Strict, Type, V1, V2};
use crate::DataType::{Date, DateTime, Double, Integer, String, Time};
use crate::value::Value::Moment;

pub(super) fn register(registry: &mut Registry) {
    let comparisons: [(&str, Strict); 4] = [
        ("greater-than", |arguments, _| compare(arguments, Ordering::is_gt)),
        ("greater-than-or-equal", |arguments, _| compare(arguments, Ordering::is_ge)),
        ("less-than", |arguments, _| compare(arguments, Ordering::is_lt)),
        ("less-than-or-equal", |arguments, _| compare(arguments, Ordering::is_le)),
    ];
    for data_type in [Integer, Double, String, Time, Date, DateTime] {
        for (name, body) in comparisons {
            let signature = Signature::new([Type::One(data_type); 2], Type::BOOLEAN);
            registry.strict(format!("{V1}{data_type}-{name}"), signature, body);
        }
    }
    let signature = Signature::new([Type::One(Time); 3], Type::BOOLEAN);
    registry.strict(format!("{V2}time-in-range"), signature, |arguments, _| match *arguments {
        [One(Moment(_, time)), One(Moment(_, start)), One(Moment(_, end))] => {
            Ok(time.is_between(start, end).into())
        }
        _ => Err(Failure::IllTyped),
    });
}

fn compare<'a>(arguments: &[Operand<'a>], holds: fn(Ordering) -> bool) -> Computed<'a> {
    let [One(a), One(b)] = arguments else { return Err(Failure::IllTyped) };
    Ok(a.order(b).is_some_and(holds).into())
}
