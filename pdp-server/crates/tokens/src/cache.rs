//! The tokens that one set of keys has verified. A hit takes no lock and allocates nothing.

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use arc_swap::ArcSwapOption;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::token::{Grant, Kind};

const BUCKETS: usize = 2048;
const WAYS: usize = 8;
/// Only the end of a token is hashed. That is its signature, which is as distinctive as the whole.
const HASHED_BYTES: usize = 64;

pub(crate) struct Cache {
    seed: u64,
    buckets: Box<[Bucket]>,
}

#[derive(Default)]
struct Bucket {
    /// Only a hint of where to look, so a race between two writers costs a miss at worst. It also
    /// keeps a caller who lacks a token's signature from timing the comparison with that token.
    hashes: [AtomicU64; WAYS],
    entries: [ArcSwapOption<Entry>; WAYS],
}

struct Entry {
    kind: Kind,
    token: Box<[u8]>,
    grant: Grant,
}

impl Cache {
    pub(crate) fn new() -> Self {
        let buckets = std::iter::repeat_with(Bucket::default).take(BUCKETS).collect();
        Self { seed: RandomState::new().hash_one(()), buckets }
    }

    pub(crate) fn get(&self, kind: Kind, token: &[u8], now: u64) -> Option<Grant> {
        let (hash, bucket) = self.locate(token)?;
        let mut hinted = bucket.ways().filter(|(hint, _)| hint.load(Ordering::Relaxed) == hash);
        hinted.find_map(|(_, slot)| {
            let slot = slot.load();
            let entry = slot.as_ref()?;
            (entry.kind == kind && now <= entry.grant.valid_through && *entry.token == *token)
                .then_some(entry.grant)
        })
    }

    /// Takes a free place in the token's bucket, or else that of the token that expires first.
    pub(crate) fn insert(&self, kind: Kind, token: &[u8], grant: Grant) {
        let Some((hash, bucket)) = self.locate(token) else { return };
        let place = bucket.ways().min_by_key(|(_, slot)| match slot.load().as_ref() {
            // Several requests may have verified the same token at once.
            Some(entry) if entry.kind == kind && *entry.token == *token => 0,
            Some(entry) => entry.grant.valid_through,
            None => 1,
        });
        if let Some((hint, slot)) = place {
            slot.store(Some(Arc::new(Entry { kind, token: token.into(), grant })));
            hint.store(hash, Ordering::Relaxed);
        }
    }

    fn locate(&self, token: &[u8]) -> Option<(u64, &Bucket)> {
        let end = token.last_chunk::<HASHED_BYTES>().map_or(token, |end| end);
        let hash = xxh3_64_with_seed(end, self.seed);
        Some((hash, self.buckets.get(hash as usize % BUCKETS)?))
    }
}

impl Bucket {
    fn ways(&self) -> impl Iterator<Item = (&AtomicU64, &ArcSwapOption<Entry>)> {
        self.hashes.iter().zip(&self.entries)
    }
}

#[cfg(test)]
mod tests {
    use pdp_context::UserId;

    use super::*;

    fn grant(user: i64) -> Grant {
        Grant {
            valid_through: 100,
            user: Some(UserId(user)),
            may_authorize: true,
            is_admin: false,
            is_designer: false,
        }
    }

    #[test]
    fn a_hit_needs_the_whole_token_the_same_kind_and_time_left() {
        let cache = Cache::new();
        let token = [b'a'; 500];
        let mut same_hash = token;
        same_hash[0] = b'b';
        cache.insert(Kind::Bearer, &token, grant(1));
        assert_eq!(cache.get(Kind::Bearer, &token, 100), Some(grant(1)));
        assert_eq!(cache.get(Kind::Bearer, &token, 101), None);
        assert_eq!(cache.get(Kind::Platform, &token, 100), None);
        assert_eq!(cache.get(Kind::Bearer, &same_hash, 100), None);
    }

    #[test]
    fn it_is_bounded_and_always_has_room_for_the_newest() {
        let cache = Cache::new();
        let users = 0..(3 * BUCKETS * WAYS) as i64;
        let get = |user: i64| cache.get(Kind::Bearer, &user.to_le_bytes(), 0);
        for user in users.clone() {
            cache.insert(Kind::Bearer, &user.to_le_bytes(), grant(user));
            assert_eq!(get(user), Some(grant(user)));
        }
        let kept = users.filter(|&user| get(user).is_some()).count();
        assert!((BUCKETS * WAYS * 9 / 10..=BUCKETS * WAYS).contains(&kept), "{kept}");
    }
}
