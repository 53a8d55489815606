//! Decides when a run of changes is complete enough to load.

use std::time::{Duration, Instant};

use hashbrown::{HashMap, HashSet};

use super::rebuild::Rebuild;
use crate::writers::{MAX_WRITER_WAIT, SEES_CLOSE};

/// The pause that ends a burst.
pub(super) const QUIET: Duration = Duration::from_millis(150);
/// How long changes that are safe to load may put the load off.
const MAX_DELAY: Duration = Duration::from_millis(400);

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Change {
    /// The file at this path was replaced in one step.
    Replaced(String),
    /// Something that may be one step of many.
    Plain,
    /// A reason to look that tells nothing of what a writer is doing, such as a poll.
    Hint,
    /// Something went away whose absence could grant access.
    Lost(String),
    /// This table is new. One that was made as a link is whole at once, and is never closed.
    Created { path: String, is_open: bool },
    /// This table was written in place, and is still open.
    Writing(String),
    /// This table was closed by its writer.
    Closed(String),
}

#[derive(Debug)]
pub(super) struct Burst {
    /// Whether the loader knows nothing of writers, so that it must not run while one is at work.
    waits_for_writers: bool,
    span: Option<Span>,
    /// The open tables, each with the time of its last write.
    open: HashMap<String, Instant>,
    rebuild: Option<Rebuild>,
}

#[derive(Debug)]
struct Span {
    first: Instant,
    last: Instant,
    has_had_last_renewal: bool,
}

impl Burst {
    pub(super) fn new(waits_for_writers: bool) -> Self {
        Self { waits_for_writers, span: None, open: HashMap::new(), rebuild: None }
    }

    pub(super) fn note(&mut self, change: Change, now: Instant) {
        let span = Span { first: now, last: now, has_had_last_renewal: false };
        self.span.get_or_insert(span).last = now;
        // A file that is deleted over and over begins a rebuild of its own each time.
        if let Change::Lost(path) = &change
            && self.rebuild.as_ref().is_none_or(|it| it.end() <= now && it.lost().contains(path))
        {
            self.rebuild = Some(Rebuild::new(now));
        }
        if let Some(rebuild) = &mut self.rebuild {
            rebuild.note(&change, now);
        }
        match change {
            Change::Writing(path) | Change::Created { path, is_open: true } if SEES_CLOSE => {
                self.open.insert(path, now);
            }
            Change::Closed(path) | Change::Replaced(path) => _ = self.open.remove(&path),
            Change::Lost(path) => self.open.retain(|table, _| !table.starts_with(&path)),
            _ => {}
        }
    }

    /// When to load, unless more happens before then.
    pub(super) fn due(&self) -> Option<Instant> {
        let span = self.span.as_ref()?;
        let due = (span.last + QUIET).min(span.first + MAX_DELAY);
        if self.waits_for_writers {
            return Some(self.expiries().fold(due, Instant::max));
        }
        let held = self.rebuild.as_ref().and_then(Rebuild::holds_everything_until);
        Some(held.map_or(due, |until| until.max(due)))
    }

    /// The files and folders that may be on their way back.
    pub(super) fn awaited(&self) -> HashSet<String> {
        self.rebuild.as_ref().map(Rebuild::lost).cloned().unwrap_or_default()
    }

    fn rebuild_end(&self) -> Option<Instant> {
        self.rebuild.as_ref().map(Rebuild::end)
    }

    /// When something that the last load passed over is to be waited for no longer.
    pub(super) fn next_expiry(&self) -> Option<Instant> {
        self.expiries().min()
    }

    fn expiries(&self) -> impl Iterator<Item = Instant> {
        self.open.values().map(|written| *written + MAX_WRITER_WAIT).chain(self.rebuild_end())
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
        let holds = |it: &Rebuild| self.waits_for_writers || it.holds_everything_until().is_some();
        let limit =
            if self.rebuild.as_ref().is_some_and(holds) { MAX_WRITER_WAIT } else { MAX_DELAY };
        if let Some(span) = &mut self.span {
            span.has_had_last_renewal = now >= span.first + limit;
        }
    }

    /// Ends the burst. Answers whether a wait has expired, so that the load must see everything.
    pub(super) fn finish(&mut self, now: Instant) -> bool {
        self.span = None;
        let mut has_expired = self.rebuild.take_if(|rebuild| rebuild.end() <= now).is_some();
        for (path, _) in self.open.extract_if(|_, written| *written + MAX_WRITER_WAIT <= now) {
            tracing::warn!(path, "loading a table that its writer was not seen to close");
            has_expired = true;
        }
        has_expired
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TABLE: &str = "pip/resources.jsonl";
    const OTHER: &str = "pip/users.jsonl";
    const STEP: Duration = Duration::from_millis(100);

    /// Notes `opening`, then `repeated` ten times a second, until the time that `event` tells.
    fn time_until(
        event: fn(&Burst) -> Option<Instant>,
        mut burst: Burst,
        opening: Change,
        repeated: &[Change],
    ) -> Duration {
        let start = Instant::now();
        burst.note(opening, start);
        let mut now = start + STEP;
        while event(&burst).unwrap() > now {
            repeated.iter().for_each(|change| burst.note(change.clone(), now));
            now += STEP;
        }
        event(&burst).unwrap() - start
    }

    fn delay(opening: Change, repeated: &[Change]) -> Duration {
        time_until(Burst::due, Burst::new(false), opening, repeated)
    }

    fn append() -> [Change; 2] {
        [Change::Writing(OTHER.into()), Change::Closed(OTHER.into())]
    }

    fn rewrite() -> Vec<Change> {
        let created = Change::Created { path: OTHER.into(), is_open: true };
        [[Change::Lost(OTHER.into()), created], append()].concat()
    }

    #[test]
    fn a_stream_of_safe_changes_does_not_starve_the_load() {
        let replaced = [Change::Replaced("policies/apps/a/b/policy.xml".into())];
        assert_eq!(delay(Change::Plain, &[Change::Plain]), MAX_DELAY);
        assert_eq!(delay(Change::Lost(TABLE.into()), &replaced), MAX_DELAY);
        assert_eq!(delay(Change::Closed(TABLE.into()), &replaced), MAX_DELAY);
    }

    #[test]
    fn no_way_of_writing_a_table_puts_off_the_load_or_a_deletion() {
        for writes in [&append()[..], &append()[..1], &rewrite()] {
            assert_eq!(delay(Change::Replaced(TABLE.into()), writes), MAX_DELAY);
            assert_eq!(delay(Change::Lost(TABLE.into()), writes), MAX_DELAY);
            let (mut burst, start) = (Burst::new(false), Instant::now());
            burst.note(Change::Lost(TABLE.into()), start);
            for step in 1..=4 {
                writes.iter().for_each(|change| burst.note(change.clone(), start + STEP * step));
            }
            burst.finish(start + MAX_DELAY);
            assert!(!burst.awaited().contains(TABLE), "{writes:?}");
        }
    }

    #[test]
    fn a_directory_being_rebuilt_is_waited_for_but_not_for_ever() {
        assert_eq!(delay(Change::Lost("pip".into()), &[Change::Plain]), MAX_WRITER_WAIT);
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_silent_writer_is_waited_for_but_not_for_ever() {
        let writing = || Change::Writing(TABLE.into());
        assert_eq!(
            time_until(Burst::due, Burst::new(true), writing(), &[Change::Plain]),
            MAX_WRITER_WAIT
        );
        assert_eq!(
            time_until(Burst::next_expiry, Burst::new(false), writing(), &[]),
            MAX_WRITER_WAIT
        );
    }
}
