//! Keeps the entries that a decision has hit alive until it is done.

use std::cell::{Cell, OnceCell};
use std::sync::Arc;

use arc_swap::Guard;

use super::cache::Hit;
use super::entry::Entry;

/// `arc-swap` lends a thread eight values without touching their reference counts, and the
/// snapshot takes one. The first hits use those, and a batch's further hits are counted.
#[derive(Default)]
pub(super) struct Pins {
    first: [OnceCell<Hit>; 6],
    count: Cell<usize>,
    further: OnceCell<typed_arena::Arena<Option<Arc<Entry>>>>,
}

impl Pins {
    pub(super) fn keep(&self, hit: Hit) -> Option<&Entry> {
        match self.first.get(self.count.replace(self.count.get() + 1)) {
            Some(cell) => cell.get_or_init(|| hit).as_deref(),
            None => {
                self.further.get_or_init(Default::default).alloc(Guard::into_inner(hit)).as_deref()
            }
        }
    }
}
