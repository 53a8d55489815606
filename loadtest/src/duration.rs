//! Durations as people write them.

use std::time::Duration;

use jiff::SignedDuration;

/// Reads a duration such as `500ms` or `2m`. A bare number is seconds.
pub(crate) fn parse(text: &str) -> Result<Duration, &'static str> {
    let unit = if text.parse::<f64>().is_ok() { "s" } else { "" };
    let duration = format!("{text}{unit}").parse::<SignedDuration>().ok();
    (duration.filter(|it| !it.is_negative() && it.as_hours() < 24))
        .map(|it| it.unsigned_abs())
        .ok_or("expected a duration under a day, such as 500ms or 10s")
}
