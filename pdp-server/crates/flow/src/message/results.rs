//! Where the results of one message go: into the response, or into a combined decision.

use pdp_xacml::response::{Combined, Writer};
use pdp_xacml::{MAX_DECISIONS, Outcome};

use crate::{Decided, Observer};

/// Once a response is this large, the rest of its batch is Indeterminate.
pub const MAX_RESPONSE_BYTES: usize = 64 << 20;

pub(super) struct Results<'r, O> {
    writer: Writer<'r>,
    pub(super) combined: Option<Combined<'r>>,
    pub(super) observer: &'r mut O,
    count: usize,
}

impl<'r, O: Observer> Results<'r, O> {
    pub(super) fn new(writer: Writer<'r>, observer: &'r mut O) -> Self {
        Self { writer, combined: None, observer, count: 0 }
    }

    pub(super) fn push(&mut self, mut decided: Decided<'_>) {
        self.count += 1;
        decided.is_returned = self.combined.is_none();
        match &mut self.combined {
            Some(combined) => combined.push(&decided.outcome),
            None => self.writer.push(&decided.outcome),
        }
        self.observer.decided(&decided);
    }

    /// Adds a result that no policy had a part in.
    pub(super) fn push_bare(&mut self, outcome: Outcome<'_>) {
        self.push(Decided::new(outcome, None));
    }

    pub(super) fn has_room_for(&self, more: usize) -> bool {
        self.count + more <= MAX_DECISIONS && self.writer.bytes() <= MAX_RESPONSE_BYTES
    }

    pub(super) fn finish(mut self) {
        if let Some(combined) = self.combined.take() {
            self.push_bare(combined.finish());
        }
        self.writer.finish();
    }
}
