//! Live progress, where standard error is a terminal.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::run::Progress;

/// A bar for one phase. It goes away when it is dropped.
pub(super) struct Bar(ProgressBar);

impl Bar {
    pub(super) fn new(label: impl Into<String>, duration: Duration) -> Self {
        let style = ProgressStyle::with_template("{prefix} {bar:24} {wide_msg}");
        let bar = ProgressBar::new(duration.as_millis() as u64).with_prefix(label.into());
        Self(bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar())))
    }

    pub(super) fn show(&self, Progress { elapsed, completed, failed }: Progress) {
        let seconds = elapsed.as_secs_f64();
        let rate = completed as f64 / seconds;
        self.0.set_message(format!(
            "{seconds:.0} s, {completed} requests, {rate:.0} a second, {failed} failed"
        ));
        self.0.set_position(elapsed.as_millis() as u64);
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
