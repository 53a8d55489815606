//! How the three commands report errors, and read durations and secrets.

use std::io::{self, Write};
use std::process::ExitCode;
use std::time::Duration;

use jiff::SignedDuration;
use pdp_xacml::Printable;

/// Prints `error`, and gives the exit status for unusable arguments or input, which is clap's too.
pub fn unusable(error: impl std::error::Error) -> ExitCode {
    let text = error.to_string();
    let lines: Vec<_> = text.lines().map(|line| Printable(line).to_string()).collect();
    // Not `eprintln!`, which panics when standard error is closed.
    let _ = writeln!(io::stderr(), "error: {}", lines.join("\n"));
    ExitCode::from(2)
}

/// Reads the duration of a test or of its time-out, such as `500ms` or `2m`. A bare number is seconds.
pub fn short_duration(text: &str) -> Result<Duration, &'static str> {
    let unit = if text.parse::<f64>().is_ok() { "s" } else { "" };
    let duration = format!("{text}{unit}").parse::<SignedDuration>().ok();
    (duration.filter(|it| !it.is_negative() && it.as_hours() < 24))
        .map(|it| it.unsigned_abs())
        .ok_or("expected a duration under a day, such as 500ms or 10s")
}

/// As [`short_duration`], but not zero.
pub fn positive_short_duration(text: &str) -> Result<Duration, &'static str> {
    Some(short_duration(text)?).filter(|time| !time.is_zero()).ok_or("expected more than no time")
}

/// The token or API key in a file: its first line that is neither blank nor a comment, without the
/// scheme of a copied header.
pub fn secret_in(text: &str) -> Option<&str> {
    let line =
        text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with('#'))?;
    Some(line.strip_prefix("Bearer ").unwrap_or(line))
}
