//! A hash table with linear probing. Most look-ups read one cache line, which can be prefetched.

use std::hash::{BuildHasher, Hash};
use std::num::NonZeroU32;

use hashbrown::DefaultHashBuilder;

/// Each value lies beside the hash of its key, which the caller keeps in the value or elsewhere.
#[derive(Debug)]
pub(super) struct Slots<V> {
    slots: Vec<Option<(NonZeroU32, V)>>,
    used: usize,
    hasher: DefaultHashBuilder,
}

impl<V> Default for Slots<V> {
    fn default() -> Self {
        Self { slots: Vec::new(), used: 0, hasher: Default::default() }
    }
}

impl<V: Copy> Slots<V> {
    #[inline]
    pub(super) fn find(
        &self,
        key: &(impl Hash + ?Sized),
        is_it: impl Fn(&V) -> bool,
    ) -> Option<&V> {
        let hash = self.hash(key);
        let mut at = self.home(hash);
        // It ends, for some slots are always free.
        loop {
            let (known, value) = self.slots.get(at)?.as_ref()?;
            if *known == hash && is_it(value) {
                return Some(value);
            }
            at = self.after(at);
        }
    }

    /// A hint that `key` is about to be looked up. It does not wait for memory.
    #[inline]
    pub(super) fn prefetch(&self, key: &impl Hash) {
        if let Some(slot) = self.slots.get(self.home(self.hash(key))) {
            branches::prefetch_read_data::<_, 0>(slot);
        }
    }

    /// Adds `value`, unless there is one under `key` that `is_it`. Tells whether it did.
    #[must_use]
    pub(super) fn insert(
        &mut self,
        key: &(impl Hash + ?Sized),
        value: V,
        is_it: impl Fn(&V) -> bool,
    ) -> bool {
        if self.find(key, is_it).is_some() {
            return false;
        }
        self.used += 1;
        if self.used * 4 > self.slots.len() * 3 {
            let larger = vec![None; (2 * self.slots.len()).max(8)];
            // Slots are in the order of their hashes, so this writes from one end to the other.
            let entries = std::mem::replace(&mut self.slots, larger).into_iter().flatten();
            entries.for_each(|(hash, value)| self.place(hash, value));
        }
        self.place(self.hash(key), value);
        true
    }

    fn place(&mut self, hash: NonZeroU32, value: V) {
        let mut at = self.home(hash);
        while let Some(slot) = self.slots.get_mut(at) {
            if slot.is_none() {
                return *slot = Some((hash, value));
            }
            at = self.after(at);
        }
    }

    #[inline]
    fn hash(&self, key: &(impl Hash + ?Sized)) -> NonZeroU32 {
        // Ids count up, and linear probing needs more mixing of those than the hasher gives.
        let hash = self.hasher.hash_one(key);
        let mixed = (hash ^ (hash >> 32)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        NonZeroU32::MIN | (mixed >> 32) as u32
    }

    #[inline]
    fn home(&self, hash: NonZeroU32) -> usize {
        ((u128::from(hash.get()) * self.slots.len() as u128) >> 32) as usize
    }

    #[inline]
    fn after(&self, at: usize) -> usize {
        if at + 1 == self.slots.len() { 0 } else { at + 1 }
    }
}

#[cfg(test)]
mod tests {
    use super::Slots;

    #[test]
    fn keys_with_one_hash_stay_apart_at_every_size() {
        let mut slots = Slots::default();
        for number in 0..600_u32 {
            let find = |slots: &Slots<u32>, it: u32| slots.find(&(it / 7), |v| *v == it).copied();
            assert_eq!(find(&slots, number), None);
            assert!(slots.insert(&(number / 7), number, |it| *it == number));
            assert!(!slots.insert(&(number / 7), number, |it| *it == number));
            assert!((0..=number).all(|it| find(&slots, it) == Some(it)));
        }
    }
}
