//! `double`.

use crate::Arena;

pub(super) fn parse(text: &str) -> Option<f64> {
    match text {
        "INF" | "+INF" => Some(f64::INFINITY),
        "-INF" => Some(f64::NEG_INFINITY),
        "NaN" => Some(f64::NAN),
        // Rust would also take "inf" and "nan".
        _ if text.bytes().all(|b| b.is_ascii_digit() || b"+-.eE".contains(&b)) => text.parse().ok(),
        _ => None,
    }
}

/// Bits that equal values share. XML Schema 1.0 has one zero, and one NaN that equals itself.
pub(super) fn identity(value: f64) -> u64 {
    match value {
        0.0 => 0,
        _ if value.is_nan() => u64::MAX,
        _ => value.to_bits(),
    }
}

/// The shortest text that reads back as `value`.
pub(super) fn plain(value: f64, arena: &Arena) -> &str {
    match value {
        f64::INFINITY => "INF",
        f64::NEG_INFINITY => "-INF",
        _ => arena.display(format_args!("{value:?}")),
    }
}

/// XML Schema's canonical form: one digit, a point, at least one more digit and an exponent.
pub(super) fn canonical(value: f64, arena: &Arena) -> &str {
    if !value.is_finite() {
        return plain(value, arena);
    }
    let text = if value == 0.0 { "0E0" } else { arena.display(format_args!("{value:E}")) };
    match text.split_once('E') {
        Some((digit, exponent)) if !digit.contains('.') => {
            arena.display(format_args!("{digit}.0E{exponent}"))
        }
        _ => text,
    }
}
