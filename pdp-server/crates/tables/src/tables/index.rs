//! Hash indexes that keep a large table small.

use std::fmt::Display;
use std::hash::{BuildHasher, Hash};

use hashbrown::hash_map::Entry;
use hashbrown::{DefaultHashBuilder, HashMap, HashTable};

use super::slots::Slots;
use super::table::RowError;

/// Adds a row under a key that no earlier row may have.
pub(super) fn insert_new<K: Hash + Eq + Display, V>(
    map: &mut HashMap<K, V>,
    field: &'static str,
    key: K,
    value: V,
) -> Result<(), RowError> {
    match map.entry(key) {
        Entry::Occupied(taken) => Err(RowError::duplicate(field, taken.key())),
        Entry::Vacant(free) => {
            free.insert(value);
            Ok(())
        }
    }
}

/// A unique index into a slice of records. The keys stay in the records, so a slot is 8 bytes.
#[derive(Debug, Default)]
pub(super) struct Index(Slots<u32>);

impl Index {
    pub(super) fn find<'a, R, K: Hash + Eq + ?Sized>(
        &self,
        records: &'a [R],
        key: &K,
        key_of: impl Fn(&R) -> Option<&K>,
    ) -> Option<&'a R> {
        let record = |position: &u32| records.get(*position as usize);
        self.0.find(key, |at| record(at).and_then(&key_of) == Some(key)).and_then(record)
    }

    /// A hint that `key` is about to be added.
    pub(super) fn prefetch(&self, key: Option<&(impl Hash + ?Sized)>) {
        key.inspect(|key| self.0.prefetch(key));
    }

    /// Indexes the last of `records`, if it has a key.
    pub(super) fn add_last<R, K: Hash + Eq + Display + ?Sized>(
        &mut self,
        records: &[R],
        field: &'static str,
        key_of: impl Fn(&R) -> Option<&K>,
    ) -> Result<(), RowError> {
        let Some((last, earlier)) = records.split_last() else { return Ok(()) };
        let Some(key) = key_of(last) else { return Ok(()) };
        let position = u32::try_from(earlier.len()).map_err(|_| RowError::Full)?;
        let has_key = |at: &u32| earlier.get(*at as usize).and_then(&key_of) == Some(key);
        let is_new = self.0.insert(key, position, has_key);
        if is_new { Ok(()) } else { Err(RowError::duplicate(field, key)) }
    }
}

/// A map of small keys and values, for a table too large for the CPU's cache.
#[derive(Debug)]
pub(super) struct FlatMap<K, V>(Slots<(K, V)>);

impl<K, V> Default for FlatMap<K, V> {
    fn default() -> Self {
        Self(Slots::default())
    }
}

impl<K: Copy + Hash + Eq + Display, V: Copy> FlatMap<K, V> {
    #[inline]
    pub(super) fn get(&self, key: K) -> Option<V> {
        self.0.find(&key, |entry| entry.0 == key).map(|entry| entry.1)
    }

    #[inline]
    pub(super) fn prefetch(&self, key: K) {
        self.0.prefetch(&key);
    }

    /// As [`insert_new`].
    pub(super) fn insert_new(
        &mut self,
        field: &'static str,
        key: K,
        value: V,
    ) -> Result<(), RowError> {
        let is_new = self.0.insert(&key, (key, value), |entry| entry.0 == key);
        if is_new { Ok(()) } else { Err(RowError::duplicate(field, key)) }
    }
}

/// Keeps one copy of each distinct value, and numbers them.
#[derive(Debug)]
pub(super) struct Interner<T> {
    values: Vec<T>,
    numbers: HashTable<(u64, u32)>,
    hasher: DefaultHashBuilder,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self { values: Vec::new(), numbers: HashTable::new(), hasher: Default::default() }
    }
}

impl<T: Hash + Eq> Interner<T> {
    pub(super) fn get(&self, number: u32) -> Option<&T> {
        self.values.get(number as usize)
    }

    pub(super) fn intern(&mut self, value: T) -> Result<u32, RowError> {
        let hash = self.hasher.hash_one(&value);
        if let Some((_, number)) = self.numbers.find(hash, |(_, n)| self.get(*n) == Some(&value)) {
            return Ok(*number);
        }
        let number = u32::try_from(self.values.len()).map_err(|_| RowError::Full)?;
        self.values.push(value);
        self.numbers.insert_unique(hash, (hash, number), |(hash, _)| *hash);
        Ok(number)
    }
}
