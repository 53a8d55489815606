//! Figures as people read them.

/// Microseconds, to three digits and in the unit that suits them.
pub(crate) fn time(micros: f64) -> String {
    match micros {
        ..999.5 => format!("{micros:.0} µs"),
        ..999_500.0 => format!("{} ms", digits(micros / 1e3)),
        _ => format!("{} s", digits(micros / 1e6)),
    }
}

/// Requests a second, without the unit.
pub(crate) fn rate(rate: f64) -> String {
    digits(rate)
}

/// Errors with their counts.
pub(crate) fn causes<'a>(errors: impl Iterator<Item = (&'a String, &'a u64)>) -> String {
    errors.map(|(cause, count)| format!("{count} × {cause}")).collect::<Vec<_>>().join("; ")
}

/// At least three significant digits from 1 up, without trailing zeros.
fn digits(value: f64) -> String {
    let scale = match value {
        ..10.0 => 100.0,
        ..100.0 => 10.0,
        _ => 1.0,
    };
    ((value * scale).round() / scale).to_string()
}
