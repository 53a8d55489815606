//! A map of policies whose clones share all but the parts that have changed.

use std::hash::{BuildHasher, Hash};
use std::sync::Arc;

use hashbrown::{DefaultHashBuilder, Equivalent, HashTable};

use super::PolicyFile;

/// Replacing one of 100,000 policies copies this many pointers, and about 400 entries.
const SHARDS: usize = 256;

type Shard<K> = HashTable<(K, PolicyFile)>;

#[derive(Debug, Clone)]
pub(super) struct PolicyMap<K> {
    shards: Arc<[Arc<Shard<K>>; SHARDS]>,
    hasher: DefaultHashBuilder,
}

impl<K> Default for PolicyMap<K> {
    fn default() -> Self {
        let empty = Arc::new(Shard::new());
        let shards = Arc::new(std::array::from_fn(|_| Arc::clone(&empty)));
        Self { shards, hasher: Default::default() }
    }
}

impl<K: Hash + Eq + Clone> PolicyMap<K> {
    pub(super) fn get(&self, key: &(impl Hash + Equivalent<K> + ?Sized)) -> Option<&PolicyFile> {
        let hash = self.hasher.hash_one(key);
        let entry = self.shards.get(shard(hash))?.find(hash, |(known, _)| key.equivalent(known));
        entry.map(|(_, file)| file)
    }

    pub(super) fn insert(&mut self, key: K, file: PolicyFile) {
        let hash = self.hasher.hash_one(&key);
        if let Some(shard) = Arc::make_mut(&mut self.shards).get_mut(shard(hash)) {
            let rehash = |(known, _): &(K, _)| self.hasher.hash_one(known);
            Arc::make_mut(shard)
                .entry(hash, |(known, _)| *known == key, rehash)
                .insert((key, file));
        }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &(K, PolicyFile)> {
        self.shards.iter().flat_map(|shard| shard.iter())
    }
}

/// From bits that the table does not use itself: it takes the lowest and the highest.
fn shard(hash: u64) -> usize {
    (hash >> 32) as usize % SHARDS
}
