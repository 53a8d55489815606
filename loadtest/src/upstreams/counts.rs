//! How many calls have come, and how many at once.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;

use super::Call;

#[derive(Default)]
pub(super) struct Counts {
    calls: [AtomicU64; Call::ALL.len()],
    in_flight: AtomicU64,
    peak: AtomicU64,
}

/// A call that has not been answered or given up yet.
pub(super) struct InFlight<'a>(&'a AtomicU64);

impl Counts {
    pub(super) fn begin(&self, call: Call) -> InFlight<'_> {
        self.peak.fetch_max(self.in_flight.fetch_add(1, SeqCst) + 1, SeqCst);
        if let Some(count) = self.calls.get(call as usize) {
            count.fetch_add(1, SeqCst);
        }
        InFlight(&self.in_flight)
    }

    pub(super) fn of(&self, call: Call) -> u64 {
        self.calls.get(call as usize).map_or(0, |count| count.load(SeqCst))
    }

    pub(super) fn all(&self) -> impl Iterator<Item = (Call, u64)> {
        Call::ALL.iter().map(|&call| (call, self.of(call)))
    }

    pub(super) fn in_flight(&self) -> u64 {
        self.in_flight.load(SeqCst)
    }

    pub(super) fn peak(&self) -> u64 {
        self.peak.load(SeqCst)
    }

    pub(super) fn reset(&self) {
        self.calls.iter().chain([&self.peak]).for_each(|count| count.store(0, SeqCst));
    }
}

impl Drop for InFlight<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, SeqCst);
    }
}
