//! A fact, and how long it holds.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::invalidation::{Tags, tags};
use crate::lookup::{Fact, Key};

/// When a load began. A fact's age counts from here, since the service may have read it at once.
#[derive(Debug, Clone, Copy)]
pub(super) struct Asked {
    pub(super) at: Instant,
    /// The number of invalidations before it.
    pub(super) epoch: u64,
}

#[derive(Debug)]
pub(super) struct Entry {
    pub(super) key: Key,
    pub(super) fact: Fact,
    pub(super) epoch: u64,
    pub(super) tags: Tags,
    pub(super) expires: Instant,
    refresh_at: Instant,
    is_refreshing: AtomicBool,
    /// Whether it has been hit since eviction last passed it over.
    pub(super) is_used: AtomicBool,
}

impl Entry {
    pub(super) fn new(key: Key, fact: Fact, asked: Asked, ttl: Duration) -> Self {
        let ttl = fact.lifetime(&key, ttl);
        Self {
            tags: tags(&key, &fact),
            key,
            fact,
            epoch: asked.epoch,
            expires: asked.at + ttl,
            refresh_at: asked.at + ttl * 3 / 4,
            is_refreshing: AtomicBool::new(false),
            is_used: AtomicBool::new(false),
        }
    }

    /// Notes a hit, and tells the one caller that should have the entry refreshed. Flags are read
    /// first, so that a hot entry's cache line is not written by every core.
    pub(super) fn hit(&self, now: Instant) -> bool {
        if !self.is_used.load(Relaxed) {
            self.is_used.store(true, Relaxed);
        }
        now >= self.refresh_at
            && !self.is_refreshing.load(Relaxed)
            && !self.is_refreshing.swap(true, Relaxed)
    }
}
