//! The fixed work on each request, which stands in for reading it and looking up its facts.
//!
//! It is written out here so that no upgrade of a library changes it. Any change to what it does
//! needs a new [`super::VERSION`].

/// Enough to give the reference about the share of user time that a PDP has.
const PASSES: u64 = 3;
/// The table takes 128 KiB, which is more than a first-level cache holds.
const TABLE_BITS: u32 = 14;
const FNV_OFFSET: u64 = 0xcbf2_9ce4_8422_2325;
const FNV_PRIME: u64 = 0x0100_0000_01b3;

pub(super) struct Work {
    /// Sorted, and spread evenly over all hashes.
    table: Box<[u64]>,
}

impl Work {
    pub(super) fn new() -> Self {
        Self { table: (0..1 << TABLE_BITS).map(|rank| rank << (u64::BITS - TABLE_BITS)).collect() }
    }

    /// Splits `body` at its quotes, hashes each piece, and searches the table for the hash.
    pub(super) fn on(&self, body: &[u8]) -> usize {
        let pass = |pass: u64| {
            let hash = move |piece: &[u8]| {
                let mix = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(FNV_PRIME);
                piece.iter().fold(FNV_OFFSET ^ pass, mix)
            };
            body.split(|&byte| byte == b'"').map(hash)
        };
        (0..PASSES).flat_map(pass).map(|hash| self.rank(hash)).fold(0, usize::wrapping_add)
    }

    fn rank(&self, hash: u64) -> usize {
        (0..TABLE_BITS).rev().fold(0, |rank, bit| {
            let next = rank | (1 << bit);
            if self.table.get(next).is_some_and(|&entry| entry <= hash) { next } else { rank }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_work_changes_only_with_the_version() {
        let sum = Work::new().on(br#"{"attributeId":"urn:altinn:org","value":"tax"}"#);
        assert_eq!((crate::reference::VERSION, sum), (1, 278607));
    }
}
