//! Rows that are found by holder and party, and listed by holder.

use std::hash::{BuildHasher, Hash};

use hashbrown::{DefaultHashBuilder, HashTable};
use pdp_flow::PartyId;

use super::table::RowError;

/// Each holder's rows lie together, sorted by party, so one slot of 5 bytes indexes them all.
#[derive(Debug)]
pub(super) struct ByHolder<H> {
    rows: Vec<Row<H>>,
    /// The position of each holder's first row.
    firsts: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

#[derive(Debug)]
struct Row<H> {
    holder: H,
    party: PartyId,
    value: u32,
    /// In a holder's first row, how many it has. It fills what would be padding.
    count: u32,
}

impl<H> Default for ByHolder<H> {
    fn default() -> Self {
        Self { rows: Vec::new(), firsts: HashTable::new(), hasher: Default::default() }
    }
}

impl<H: Copy + Ord + Hash> ByHolder<H> {
    /// The row is found only after [`Self::finish`].
    pub(super) fn push(&mut self, holder: H, party: PartyId, value: u32) {
        self.rows.push(Row { holder, party, value, count: 0 });
    }

    /// Builds the index. `merge` makes one value of those that one holder has for one party.
    pub(super) fn finish(
        &mut self,
        mut merge: impl FnMut(&mut dyn Iterator<Item = u32>) -> Result<u32, RowError>,
    ) -> Result<(), RowError> {
        let Self { rows, firsts, hasher } = self;
        let key = |row: &Row<H>| (row.holder, row.party);
        rows.sort_unstable_by_key(key);
        for repeats in rows.chunk_by_mut(|a, b| key(a) == key(b)).filter(|rows| rows.len() > 1) {
            let value = merge(&mut repeats.iter().map(|row| row.value))?;
            repeats.iter_mut().for_each(|row| row.value = value);
        }
        rows.dedup_by_key(|row| key(row));

        let mut holders = 0;
        for run in rows.chunk_by_mut(|a, b| a.holder == b.holder) {
            let count = u32::try_from(run.len()).map_err(|_| RowError::Full)?;
            run.first_mut().into_iter().for_each(|first| first.count = count);
            holders += 1;
        }
        *firsts = HashTable::with_capacity(holders);
        let hash = |at: &u32| rows.get(*at as usize).map_or(0, |row| hasher.hash_one(row.holder));
        for (position, _) in rows.iter().enumerate().filter(|(_, row)| row.count > 0) {
            let position = u32::try_from(position).map_err(|_| RowError::Full)?;
            firsts.insert_unique(hash(&position), position, hash);
        }
        Ok(())
    }

    pub(super) fn get(&self, holder: H, party: PartyId) -> Option<u32> {
        let run = self.run(holder)?;
        Some(run.get(run.binary_search_by_key(&party, |row| row.party).ok()?)?.value)
    }

    pub(super) fn of(&self, holder: H) -> impl Iterator<Item = (PartyId, u32)> {
        self.run(holder).into_iter().flatten().map(|row| (row.party, row.value))
    }

    fn run(&self, holder: H) -> Option<&[Row<H>]> {
        let is_match =
            |at: &u32| self.rows.get(*at as usize).is_some_and(|row| row.holder == holder);
        let first = *self.firsts.find(self.hasher.hash_one(holder), is_match)?;
        let onward = self.rows.get(first as usize..)?;
        onward.get(..onward.first()?.count as usize)
    }
}
