//! Rows that are found by holder and party, and listed by holder.

use std::hash::Hash;

use pdp_flow::PartyId;

use super::slots::Slots;
use super::table::RowError;

/// Each holder's rows lie together, sorted by party, so one slot indexes them all.
#[derive(Debug)]
pub(super) struct ByHolder<H> {
    rows: Vec<Row<H>>,
    /// Where each holder's rows begin, and how many they are.
    runs: Slots<(u32, u32)>,
}

#[derive(Debug)]
struct Row<H> {
    holder: H,
    party: PartyId,
    value: u32,
}

impl<H> Default for ByHolder<H> {
    fn default() -> Self {
        Self { rows: Vec::new(), runs: Slots::default() }
    }
}

impl<H: Copy + Ord + Hash> ByHolder<H> {
    /// The row is found only after [`Self::finish`].
    pub(super) fn push(&mut self, holder: H, party: PartyId, value: u32) {
        self.rows.push(Row { holder, party, value });
    }

    /// Builds the index. `merge` makes one value of those that one holder has for one party.
    pub(super) fn finish(
        &mut self,
        mut merge: impl FnMut(&mut dyn Iterator<Item = u32>) -> Result<u32, RowError>,
    ) -> Result<(), RowError> {
        let Self { rows, runs } = self;
        let key = |row: &Row<H>| (row.holder, row.party);
        rows.sort_unstable_by_key(key);
        for repeats in rows.chunk_by_mut(|a, b| key(a) == key(b)).filter(|rows| rows.len() > 1) {
            let value = merge(&mut repeats.iter().map(|row| row.value))?;
            repeats.iter_mut().for_each(|row| row.value = value);
        }
        rows.dedup_by_key(|row| key(row));

        u32::try_from(rows.len()).map_err(|_| RowError::Full)?;
        let mut start = 0;
        for run in rows.chunk_by(|a, b| a.holder == b.holder) {
            // No holder has two runs.
            let _ = run
                .first()
                .map(|row| runs.insert(&row.holder, (start, run.len() as u32), |_| false));
            start += run.len() as u32;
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

    pub(super) fn prefetch(&self, holder: H) {
        self.runs.prefetch(&holder);
    }

    fn run(&self, holder: H) -> Option<&[Row<H>]> {
        let rows =
            |&(start, count): &(u32, u32)| self.rows.get(start as usize..)?.get(..count as usize);
        let is_theirs =
            |run: &_| rows(run).and_then(<[_]>::first).is_some_and(|row| row.holder == holder);
        self.runs.find(&holder, is_theirs).and_then(rows)
    }
}
