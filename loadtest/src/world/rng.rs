//! A seeded random number generator. It uses only integers, so every platform gets the same
//! numbers.

use uuid::{Builder, Uuid};
use xxhash_rust::xxh3::xxh3_64_with_seed;

/// The random numbers for one entity, such as a party. Each entity has its own stream, so it can be
/// generated again at any time without the others.
pub(super) struct Rng(u64);

impl Rng {
    pub(super) fn new(seed: u64, topic: &str, index: u64) -> Self {
        let topic = xxh3_64_with_seed(topic.as_bytes(), seed);
        Self(xxh3_64_with_seed(&index.to_le_bytes(), topic))
    }

    fn next(&mut self) -> u64 {
        self.0 = xxh3_64_with_seed(&self.0.to_le_bytes(), 1);
        self.0
    }

    pub(super) fn below(&mut self, count: u64) -> u64 {
        self.next() % count.max(1)
    }

    pub(super) fn one_in(&mut self, count: u64) -> bool {
        self.below(count) == 0
    }

    /// A rank below `count`, with a chance in proportion to 1 / (rank + 1).
    pub(super) fn zipf(&mut self, count: u64) -> u64 {
        let count = count.max(1);
        loop {
            // Pick a range between two powers of two uniformly, then use rejection sampling within
            // it.
            let first = 1 << self.below(u64::from(count.ilog2()) + 1);
            let rank = first + self.below(first);
            if rank <= count && self.below(rank) < first {
                return rank - 1;
            }
        }
    }

    pub(super) fn pick<T: Copy + Default>(&mut self, items: &[T]) -> T {
        items.get(self.below(items.len() as u64) as usize).copied().unwrap_or_default()
    }

    /// Picks `count` consecutive items from a random start, wrapping around at the end.
    pub(super) fn consecutive<T: Copy>(&mut self, items: &[T], count: u64) -> Vec<T> {
        let start = self.below(items.len() as u64) as usize;
        items.iter().cycle().skip(start).take(items.len().min(count as usize)).copied().collect()
    }

    pub(super) fn uuid(&mut self) -> Uuid {
        let bits = Uuid::from_u64_pair(self.next(), self.next());
        Builder::from_random_bytes(bits.into_bytes()).into_uuid()
    }
}
