//! A set-associative cache. Its slots are allocated once, which bounds it, and each is an
//! `arc-swap`, so neither a hit nor an insertion takes a lock.

use std::hash::BuildHasher;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use arc_swap::{ArcSwapOption, Guard};
use hashbrown::{DefaultHashBuilder, Equivalent};
use prometheus::IntGauge;

use super::entry::Entry;
use crate::lookup::Key;
use crate::metrics::LiveMetrics;

/// A key can be in any of the slots of one set.
const WAYS: usize = 8;

pub(super) type Hit = Guard<Option<Arc<Entry>>>;

pub(super) struct Cache {
    sets: Box<[[Slot; WAYS]]>,
    hasher: DefaultHashBuilder,
    entries: IntGauge,
}

#[derive(Default)]
struct Slot {
    /// Part of the hash of the entry's key: a hint that saves loading the other slots.
    fingerprint: AtomicU32,
    entry: ArcSwapOption<Entry>,
}

impl Cache {
    pub(super) fn new(entries: usize, metrics: &LiveMetrics) -> Self {
        Self {
            sets: (0..(entries / WAYS).max(1)).map(|_| Default::default()).collect(),
            hasher: DefaultHashBuilder::default(),
            entries: metrics.entries.clone(),
        }
    }

    fn place(&self, key: Key<&str>) -> (&[Slot], u32) {
        let hash = self.hasher.hash_one(key);
        let set = ((u128::from(hash) * self.sets.len() as u128) >> 64) as usize;
        (self.sets.get(set).map_or(&[], |set| set), hash as u32)
    }

    /// An entry for `key` that `is_valid`.
    #[inline]
    pub(super) fn get(&self, key: Key<&str>, is_valid: impl Fn(&Entry) -> bool) -> Option<Hit> {
        let (set, fingerprint) = self.place(key);
        (set.iter().filter(|slot| slot.fingerprint.load(Relaxed) == fingerprint))
            .map(|slot| slot.entry.load())
            .find(|hit| hit.as_deref().is_some_and(|e| key.equivalent(&e.key) && is_valid(e)))
    }

    /// Puts `entry` in place of its key's, or else of the entry that is least worth keeping.
    /// Insertions that race may overwrite one another, which costs only a miss.
    pub(super) fn insert(&self, entry: Arc<Entry>, is_valid: impl Fn(&Entry) -> bool) {
        let (set, fingerprint) = self.place(entry.key.borrowed());
        let worth = |slot: &Slot| match slot.entry.load().as_deref() {
            Some(old) if old.key == entry.key => 0,
            Some(old) if is_valid(old) => 2 + u8::from(old.is_used.load(Relaxed)),
            _ => 1,
        };
        // Starting anywhere in the set spreads evictions among entries of equal worth.
        let slots = set.iter().cycle().skip(fingerprint as usize % WAYS).take(WAYS);
        let Some((worth, slot)) = slots.map(|slot| (worth(slot), slot)).min_by_key(|it| it.0)
        else {
            return;
        };
        if worth == 3 {
            for entry in set.iter().filter_map(|slot| slot.entry.load_full()) {
                entry.is_used.store(false, Relaxed);
            }
        }
        if slot.entry.swap(Some(entry)).is_none() {
            self.entries.inc();
        }
        slot.fingerprint.store(fingerprint, Relaxed);
    }
}
