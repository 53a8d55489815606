//! Tells a file that was deleted from one that is about to be copied back.

use std::time::Instant;

use hashbrown::{HashMap, HashSet};

use super::burst::{Change, QUIET};
use crate::layout::{Place, TABLES};
use crate::writers::{MAX_WRITER_WAIT, SEES_CLOSE};

/// What follows the loss of a file whose absence could grant access. A copy makes each table once,
/// after the loss, so no other write to a table prolongs it.
#[derive(Debug)]
pub(super) struct Rebuild {
    began: Instant,
    last_step: Instant,
    lost: HashSet<String>,
    /// The tables that were made since the latest loss and are still open, with their last writes.
    filling: HashMap<String, Instant>,
    /// The tables that the copy has already made once.
    filled: HashSet<String>,
    is_beyond_tables: bool,
}

impl Rebuild {
    pub(super) fn new(now: Instant) -> Self {
        Self {
            began: now,
            last_step: now,
            lost: HashSet::new(),
            filling: HashMap::new(),
            filled: HashSet::new(),
            is_beyond_tables: false,
        }
    }

    pub(super) fn note(&mut self, change: &Change, now: Instant) {
        match change {
            Change::Lost(path) if self.lost.insert(path.clone()) => {
                self.is_beyond_tables |= Place::of(path) != Place::Table;
                self.filled.extend(self.filling.drain().map(|(table, _)| table));
            }
            Change::Created { path, is_open } if !self.filled.contains(path) => {
                self.lost.insert(path.clone());
                if *is_open {
                    self.filling.insert(path.clone(), now);
                }
            }
            Change::Writing(path) if self.is_copy(path) => {
                if SEES_CLOSE {
                    self.filling.insert(path.clone(), now);
                }
            }
            Change::Closed(path) if self.is_copy(path) => {
                self.filling.remove(path);
                self.filled.insert(path.clone());
            }
            Change::Plain => {}
            Change::Lost(path) | Change::Replaced(path) => {
                self.filling.remove(path);
                return;
            }
            _ => return,
        }
        self.last_step = now;
    }

    /// The files and folders that have gone, or have been made anew.
    pub(super) fn lost(&self) -> &HashSet<String> {
        &self.lost
    }

    fn is_copy(&self, table: &str) -> bool {
        (self.lost.contains(table) || self.lost.contains(TABLES)) && !self.filled.contains(table)
    }

    /// When what is still missing counts as deleted, unless more happens before then.
    pub(super) fn end(&self) -> Instant {
        let quiet = (self.last_step + QUIET).min(self.began + MAX_WRITER_WAIT);
        self.filling.values().map(|written| *written + MAX_WRITER_WAIT).fold(quiet, Instant::max)
    }

    /// Until when nothing at all should load, because a folder or a policy that others depend on
    /// is being rebuilt.
    pub(super) fn holds_everything_until(&self) -> Option<Instant> {
        self.is_beyond_tables.then(|| self.end().min(self.began + MAX_WRITER_WAIT))
    }
}
