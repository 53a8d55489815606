//! Hash indexes that keep a large table small.

use std::fmt::Display;
use std::hash::{BuildHasher, Hash};

use hashbrown::hash_map::Entry;
use hashbrown::{DefaultHashBuilder, HashMap, HashTable};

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

/// A unique index into a slice of records. The keys stay in the records, so a slot is 5 bytes.
#[derive(Debug, Default)]
pub(super) struct Index {
    positions: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl Index {
    pub(super) fn find<'a, R, K: Hash + Eq + ?Sized>(
        &self,
        records: &'a [R],
        key: &K,
        key_of: impl Fn(&R) -> Option<&K>,
    ) -> Option<&'a R> {
        let record = |position: &u32| records.get(*position as usize);
        let is_match = |position: &u32| record(position).and_then(&key_of) == Some(key);
        self.positions.find(self.hasher.hash_one(key), is_match).and_then(record)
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
        if self.find(earlier, key, &key_of).is_some() {
            return Err(RowError::duplicate(field, key));
        }
        let position = u32::try_from(earlier.len()).map_err(|_| RowError::Full)?;
        self.positions.insert_unique(self.hasher.hash_one(key), position, |position| {
            let key = records.get(*position as usize).and_then(&key_of);
            key.map_or(0, |key| self.hasher.hash_one(key))
        });
        Ok(())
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
