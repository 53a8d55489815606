//! `dayTimeDuration` and `yearMonthDuration`.

use std::fmt;

use jiff::SignedDuration;

use super::numeral::{Fraction, split_seconds, whole};

pub(super) fn parse_months(text: &str) -> Option<i64> {
    let (sign, fields) = sign_and_fields(text)?;
    let (months, "") = add_up(fields, &[('Y', 12), ('M', 1)])? else { return None };
    Some(sign * months)
}

pub(super) fn parse_day_time(text: &str) -> Option<SignedDuration> {
    let (sign, fields) = sign_and_fields(text)?;
    let (days, clock) = match fields.split_once('T') {
        Some((_, "")) => return None,
        Some(parts) => parts,
        None => (fields, ""),
    };
    let (days, "") = add_up(days, &[('D', 86_400)])? else { return None };
    let (hours_and_minutes, rest) = add_up(clock, &[('H', 3600), ('M', 60)])?;
    let (seconds, nanoseconds) = match rest {
        "" => ("0", 0),
        _ => split_seconds(rest.strip_suffix('S')?)?,
    };
    let seconds = days.checked_add(hours_and_minutes)?.checked_add(whole(seconds)?)?;
    let length = SignedDuration::new(seconds, nanoseconds);
    if sign < 0 { length.checked_neg() } else { Some(length) }
}

fn sign_and_fields(text: &str) -> Option<(i64, &str)> {
    let (sign, text) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
    Some((sign, text.strip_prefix('P').filter(|fields| !fields.is_empty())?))
}

/// The sum of the optional fields that `text` begins with, and what follows them.
fn add_up<'t>(mut text: &'t str, units: &[(char, i64)]) -> Option<(i64, &'t str)> {
    let mut sum: i64 = 0;
    for &(letter, size) in units {
        if let Some((count, rest)) = text.split_once(letter) {
            sum = sum.checked_add(whole::<i64>(count)?.checked_mul(size)?)?;
            text = rest;
        }
    }
    Some((sum, text))
}

fn field(f: &mut fmt::Formatter<'_>, count: u64, letter: char) -> fmt::Result {
    if count == 0 { Ok(()) } else { write!(f, "{count}{letter}") }
}

/// A `yearMonthDuration` in canonical form.
pub(super) struct Months(pub(super) i64);

impl fmt::Display for Months {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 == 0 {
            return f.write_str("P0M");
        }
        f.write_str(if self.0 < 0 { "-P" } else { "P" })?;
        field(f, self.0.unsigned_abs() / 12, 'Y')?;
        field(f, self.0.unsigned_abs() % 12, 'M')
    }
}

/// A `dayTimeDuration` in canonical form.
pub(super) struct DayTime(pub(super) SignedDuration);

impl fmt::Display for DayTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_zero() {
            return f.write_str("PT0S");
        }
        let length = self.0.unsigned_abs();
        let (seconds, nanoseconds) = (length.as_secs() % 86_400, length.subsec_nanos());
        f.write_str(if self.0.is_negative() { "-P" } else { "P" })?;
        field(f, length.as_secs() / 86_400, 'D')?;
        if (seconds, nanoseconds) != (0, 0) {
            f.write_str("T")?;
        }
        field(f, seconds / 3600, 'H')?;
        field(f, seconds / 60 % 60, 'M')?;
        if (seconds % 60, nanoseconds) != (0, 0) {
            write!(f, "{}{}S", seconds % 60, Fraction(nanoseconds))?;
        }
        Ok(())
    }
}
