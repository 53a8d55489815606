//! Date and time arithmetic (A.3.7).

use super::Operand::One;
use super::{Computed, Failure, Operand, Registry, Signature, Type, V1, V3};
use crate::DataType::{Date, DateTime, DayTimeDuration, YearMonthDuration};
use crate::value::Value::{DayTime, Moment, Months};

pub(super) fn register(registry: &mut Registry) {
    let pairs =
        [(DateTime, DayTimeDuration), (DateTime, YearMonthDuration), (Date, YearMonthDuration)];
    for prefix in [V3, V1] {
        for (moment, duration) in pairs {
            let id = |verb| format!("{prefix}{moment}-{verb}-{duration}");
            let signature = Signature::new([moment, duration].map(Type::One), Type::One(moment));
            registry.strict(id("add"), signature.clone(), |arguments, _| shift(arguments, 1));
            registry.strict(id("subtract"), signature, |arguments, _| shift(arguments, -1));
        }
    }
}

fn shift<'a>(arguments: &[Operand<'a>], sign: i32) -> Computed<'a> {
    let [One(Moment(data_type, moment)), One(duration)] = *arguments else {
        return Err(Failure::IllTyped);
    };
    let moved = match duration {
        DayTime(length) => length.checked_mul(sign).and_then(|length| moment.plus(length)),
        Months(months) => months.checked_mul(sign.into()).and_then(|n| moment.plus_months(n)),
        _ => return Err(Failure::IllTyped),
    };
    Ok(One(Moment(data_type, moved.ok_or(Failure::YearOutOfRange)?)))
}
