//! An amount that requests take shares of, without waiting or locking.

use std::ops::Deref;
use std::sync::atomic::{AtomicUsize, Ordering};

#[derive(Debug)]
pub(crate) struct Quota {
    used: AtomicUsize,
    limit: usize,
}

impl Quota {
    pub(crate) fn new(limit: usize) -> Self {
        Self { used: AtomicUsize::new(0), limit }
    }

    pub(crate) fn limit(&self) -> usize {
        self.limit
    }

    pub(crate) fn used(&self) -> usize {
        self.used.load(Ordering::Relaxed)
    }
}

/// A part of a quota, which goes back when this is dropped.
#[derive(Debug)]
pub(crate) struct Share<Q: Deref<Target = Quota>> {
    quota: Q,
    amount: usize,
}

impl<Q: Deref<Target = Quota>> Share<Q> {
    /// Takes `amount` of `quota`, if that much is left.
    pub(crate) fn within(quota: Q, amount: usize) -> Option<Self> {
        let mut share = Self { quota, amount: 0 };
        share.grow(amount).then_some(share)
    }

    /// Takes `amount` of `quota` even past its limit, to count memory that is already in use.
    pub(crate) fn regardless(quota: Q, amount: usize) -> Self {
        let mut share = Self { quota, amount: 0 };
        let _ = share.grow(amount);
        share
    }

    /// Takes `more`, and tells whether the quota still holds.
    #[must_use]
    pub(crate) fn grow(&mut self, more: usize) -> bool {
        self.amount += more;
        self.quota.used.fetch_add(more, Ordering::Relaxed) + more <= self.quota.limit
    }
}

impl<Q: Deref<Target = Quota>> Drop for Share<Q> {
    fn drop(&mut self) {
        self.quota.used.fetch_sub(self.amount, Ordering::Relaxed);
    }
}
