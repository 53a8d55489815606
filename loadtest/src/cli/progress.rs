//! Live progress on standard error: a bar on a terminal, and a line now and then on a pipe.

use std::io::{self, Write};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::run::Progress;

const SECONDS_BETWEEN_LINES: u64 = 5;

/// The progress of one phase. The bar goes away when it is dropped.
pub(super) struct Bar {
    bar: ProgressBar,
    lines: AtomicU64,
}

impl Bar {
    pub(super) fn new(label: impl Into<String>, duration: Duration) -> Self {
        let style = ProgressStyle::with_template("{prefix} {bar:24} {wide_msg}");
        let bar = ProgressBar::new(duration.as_millis() as u64).with_prefix(label.into());
        let bar = bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        Self { bar, lines: AtomicU64::new(0) }
    }

    pub(super) fn show(&self, Progress { elapsed, completed, failed }: Progress) {
        let seconds = elapsed.as_secs_f64();
        let rate = completed as f64 / seconds;
        let message =
            format!("{seconds:.0} s, {completed} requests, {rate:.0} a second, {failed} failed");
        let due = elapsed.as_secs() / SECONDS_BETWEEN_LINES;
        if self.bar.is_hidden() && self.lines.fetch_max(due, Relaxed) < due {
            // A closed pipe must not end the run.
            let _ = writeln!(io::stderr(), "{}: {message}", self.bar.prefix());
        }
        self.bar.set_message(message);
        self.bar.set_position(elapsed.as_millis() as u64);
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
