//! Arithmetic (A.3.2) and conversion between numbers (A.3.4).

use super::Failure::{DivisionByZero, IllTyped, Overflow};
use super::Operand::One;
use super::{Computed, Failure, Operand, Registry, Signature, Strict, Type, V1};
use crate::value::Value::{Double, Integer};

pub(super) fn register(registry: &mut Registry) {
    let (integer, double) = (Type::INTEGER, Type::DOUBLE);
    let one = |number| Signature::new([number], number);
    let two = |number| Signature::new([number; 2], number);
    let many = |number| two(number).and_more(number);
    let mut add = |name, signature, body: Strict| {
        registry.strict(format!("{V1}{name}"), signature, body);
    };

    add("integer-add", many(integer), |all, _| integers(all, i64::checked_add));
    add("integer-subtract", two(integer), |all, _| integers(all, i64::checked_sub));
    add("integer-multiply", many(integer), |all, _| integers(all, i64::checked_mul));
    add("integer-divide", two(integer), |all, _| integers(divisible(all)?, i64::checked_div));
    add("integer-mod", two(integer), |all, _| {
        // `i64::MIN / -1` overflows, but the remainder is simply 0.
        integers(divisible(all)?, |a, b| if b == -1 { Some(0) } else { a.checked_rem(b) })
    });
    add("integer-abs", one(integer), |all, _| match all {
        [One(Integer(value))] => Ok(One(Integer(value.checked_abs().ok_or(Overflow)?))),
        _ => Err(IllTyped),
    });

    add("double-add", many(double), |all, _| doubles(all, |a, b| a + b));
    add("double-subtract", two(double), |all, _| doubles(all, |a, b| a - b));
    add("double-multiply", many(double), |all, _| doubles(all, |a, b| a * b));
    add("double-divide", two(double), |all, _| doubles(divisible(all)?, |a, b| a / b));
    add("double-abs", one(double), |all, _| Ok(One(Double(sole_double(all)?.abs()))));
    add("round", one(double), |all, _| Ok(One(Double(sole_double(all)?.round_ties_even()))));
    add("floor", one(double), |all, _| Ok(One(Double(sole_double(all)?.floor()))));

    add("double-to-integer", Signature::new([double], integer), |all, _| {
        const BOUND: f64 = -(i64::MIN as f64);
        let value = sole_double(all)?;
        if (-BOUND..BOUND).contains(&value) {
            Ok(One(Integer(value as i64)))
        } else {
            Err(Overflow)
        }
    });
    add("integer-to-double", Signature::new([integer], double), |all, _| match all {
        [One(Integer(value))] => Ok(One(Double(*value as f64))),
        _ => Err(IllTyped),
    });
}

fn integers<'a>(arguments: &[Operand<'a>], combine: fn(i64, i64) -> Option<i64>) -> Computed<'a> {
    let (first, rest) = arguments.split_first().ok_or(IllTyped)?;
    rest.iter().try_fold(*first, |so_far, next| match (so_far, *next) {
        (One(Integer(a)), One(Integer(b))) => Ok(One(Integer(combine(a, b).ok_or(Overflow)?))),
        _ => Err(IllTyped),
    })
}

fn doubles<'a>(arguments: &[Operand<'a>], combine: fn(f64, f64) -> f64) -> Computed<'a> {
    let (first, rest) = arguments.split_first().ok_or(IllTyped)?;
    rest.iter().try_fold(*first, |so_far, next| match (so_far, *next) {
        (One(Double(a)), One(Double(b))) => Ok(One(Double(combine(a, b)))),
        _ => Err(IllTyped),
    })
}

/// The arguments of a division, unless its divisor is zero of either sign.
fn divisible<'s, 'a>(arguments: &'s [Operand<'a>]) -> Result<&'s [Operand<'a>], Failure<'a>> {
    match arguments {
        [_, One(Integer(0) | Double(0.0))] => Err(DivisionByZero),
        _ => Ok(arguments),
    }
}

fn sole_double<'a>(arguments: &[Operand<'a>]) -> Result<f64, Failure<'a>> {
    match arguments {
        [One(Double(value))] => Ok(*value),
        _ => Err(IllTyped),
    }
}
