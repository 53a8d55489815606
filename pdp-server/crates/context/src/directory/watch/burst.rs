//! Decides when a run of changes is complete enough to load.

use std::time::{Duration, Instant};

use hashbrown::HashMap;

use crate::directory::writers::PATIENCE;

/// The pause that ends a burst.
const QUIET: Duration = Duration::from_millis(150);
/// How long changes that are safe to load may put the load off.
const MAX_DELAY: Duration = Duration::from_millis(400);

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Change {
    /// The file at this path was replaced in one step.
    Replaced(String),
    /// Something that may be one step of many.
    Plain,
    /// Something went away whose absence could grant access.
    Lost(String),
    /// This table was written in place, and is still open.
    Writing(String),
    /// This table was closed by its writer.
    Closed(String),
}

#[derive(Debug, Default)]
pub(super) struct Burst {
    span: Option<Span>,
    /// The open tables, each with the time of its last write.
    open: HashMap<String, Instant>,
}

#[derive(Debug)]
struct Span {
    first: Instant,
    last: Instant,
    /// The last change other than a replacement.
    last_step: Instant,
    /// Whether loading between two steps could grant access.
    is_delicate: bool,
    has_had_last_renewal: bool,
}

impl Burst {
    pub(super) fn note(&mut self, change: Change, now: Instant) {
        let span = self.span.get_or_insert(Span {
            first: now,
            last: now,
            last_step: now,
            is_delicate: false,
            has_had_last_renewal: false,
        });
        span.last = now;
        if !matches!(change, Change::Replaced(_)) {
            span.last_step = now;
        }
        span.is_delicate |= !matches!(change, Change::Replaced(_) | Change::Plain);
        match change {
            Change::Writing(path) => _ = self.open.insert(path, now),
            Change::Closed(path) | Change::Replaced(path) => _ = self.open.remove(&path),
            Change::Lost(path) => self.open.retain(|table, _| !table.starts_with(&path)),
            Change::Plain => {}
        }
    }

    /// When to load, unless more happens before then.
    pub(super) fn due(&self) -> Option<Instant> {
        let span = self.span.as_ref()?;
        let mut due = (span.last + QUIET).min(span.first + MAX_DELAY);
        if span.is_delicate {
            due = due.max((span.last_step + QUIET).min(span.first + PATIENCE));
        }
        Some(self.open.values().map(|written| *written + PATIENCE).fold(due, Instant::max))
    }

    /// Whether the watches may be renewed before the load. Folders that keep appearing must not
    /// put it off for ever.
    pub(super) fn allows_renewal(&self) -> bool {
        self.span.as_ref().is_some_and(|span| !span.has_had_last_renewal)
    }

    /// Notes a renewal. A folder that had no watch until now may still be filling.
    pub(super) fn renewed(&mut self, has_grown: bool, now: Instant) {
        if has_grown {
            self.note(Change::Plain, now);
        }
        if let Some(span) = &mut self.span {
            let limit = if span.is_delicate { PATIENCE } else { MAX_DELAY };
            span.has_had_last_renewal = now >= span.first + limit;
        }
    }

    pub(super) fn finish(&mut self) {
        self.span = None;
        for (path, _) in self.open.drain() {
            tracing::warn!(path, "loading a table that its writer was not seen to close");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TABLE: &str = "pip/resources.jsonl";

    /// Notes `opening`, then `repeated` ten times a second, and answers when the load is due.
    fn delay(opening: Change, repeated: &Change) -> Duration {
        let start = Instant::now();
        let mut burst = Burst::default();
        burst.note(opening, start);
        let mut now = start + Duration::from_millis(100);
        while burst.due().unwrap() > now {
            burst.note(repeated.clone(), now);
            now += Duration::from_millis(100);
        }
        burst.due().unwrap() - start
    }

    #[test]
    fn a_stream_of_safe_changes_does_not_starve_the_load() {
        let replaced = Change::Replaced("policies/apps/a/b/policy.xml".into());
        assert_eq!(delay(Change::Plain, &Change::Plain), MAX_DELAY);
        assert_eq!(delay(Change::Lost(TABLE.into()), &replaced), MAX_DELAY);
        assert_eq!(delay(Change::Closed(TABLE.into()), &replaced), MAX_DELAY);
    }

    #[test]
    fn a_directory_being_rebuilt_is_waited_for_but_not_for_ever() {
        assert_eq!(delay(Change::Lost("pip".into()), &Change::Plain), PATIENCE);
    }

    #[test]
    fn a_silent_writer_is_waited_for_but_not_for_ever() {
        assert_eq!(delay(Change::Writing(TABLE.into()), &Change::Plain), PATIENCE);
    }
}
