//! The unsigned numbers inside dates, durations and addresses.

use std::fmt;
use std::str::FromStr;

/// Digits alone: `str::parse` would also take a sign.
pub(super) fn whole<T: FromStr>(text: &str) -> Option<T> {
    text.bytes().all(|byte| byte.is_ascii_digit()).then(|| text.parse().ok())?
}

/// A whole number of exactly two digits.
pub(super) fn two_digits(text: &str) -> Option<i8> {
    whole(text).filter(|_| text.len() == 2)
}

/// The whole part of a number of seconds, and its fraction in nanoseconds. A finer fraction is
/// refused, because rounding would make different values equal.
pub(super) fn split_seconds(text: &str) -> Option<(&str, i32)> {
    let Some((seconds, fraction)) = text.split_once('.') else { return Some((text, 0)) };
    let (digits, finer) = fraction.split_at_checked(fraction.len().min(9))?;
    let nanoseconds = whole::<i32>(digits)? * 10_i32.pow(9 - digits.len() as u32);
    finer.bytes().all(|byte| byte == b'0').then_some((seconds, nanoseconds))
}

/// Nanoseconds as a point and digits without trailing zeros, or as nothing.
pub(super) struct Fraction(pub(super) u32);

impl fmt::Display for Fraction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut digits, mut width) = (self.0, 9);
        if digits == 0 {
            return Ok(());
        }
        while digits.is_multiple_of(10) {
            (digits, width) = (digits / 10, width - 1);
        }
        write!(f, ".{digits:0width$}")
    }
}
