//! A fact, and how long it holds.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use compact_str::CompactString;

use super::invalidation::{Tags, tags};
use super::key::Key;
use crate::pip::{Delegation, Grants, Instance, Party, User};
use crate::{PolicyFile, UserId};

/// For an unknown user and a policy that does not load. Either may be an outage in disguise, or be
/// mended soon, but asking again for every request would burden the service.
const DOUBTFUL_TTL: Duration = Duration::from_secs(5);

/// The answer to a [`Key`].
#[derive(Debug)]
pub(super) enum Fact {
    /// The service has no such thing.
    Absent,
    Instance(Box<Instance>),
    Party(PartyRecord),
    User(User, Option<Box<PartyRecord>>),
    Grants(Grants),
    EstateRoles(Box<[Box<str>]>),
    Delegations(Box<[Delegation]>),
    Resource {
        requires_access_list: bool,
        owner: Option<Box<str>>,
    },
    AccessLists(Box<[std::sync::Arc<str>]>),
    /// The actions that a party's lists cover, or `None` for all.
    Actions(Option<Box<[Box<str>]>>),
    Policy(PolicyFile),
}

#[derive(Debug, Clone)]
pub(super) struct PartyRecord {
    pub(super) party: Party,
    pub(super) person_id: Option<CompactString>,
}

impl Fact {
    /// How long this answer to `key` is kept, where its kind is kept for `ttl`.
    fn lifetime(&self, key: &Key, ttl: Duration) -> Duration {
        match (self, key) {
            (Self::Absent, Key::ResourcePolicy(_)) => ttl,
            (Self::Absent, Key::User(_) | Key::UserByPersonId(_))
            | (Self::User(User { id: UserId(0), .. }, _) | Self::Policy(Err(_)), _) => {
                ttl.min(DOUBTFUL_TTL)
            }
            // Other things that are not found are often just being made.
            (Self::Absent, _) => Duration::ZERO,
            _ => ttl,
        }
    }

    /// What the answer to `key` also tells, so that it need not be asked for by another key.
    pub(super) fn implied(&self, key: &Key) -> Vec<(Key, Fact)> {
        let by_id =
            |record: &PartyRecord| (Key::Party(record.party.id), Self::Party(record.clone()));
        let mut implied = match self {
            Self::Party(record) => vec![by_id(record)],
            Self::User(user, party) => party
                .as_deref()
                .map(by_id)
                .into_iter()
                // Everyone without a user has the id 0, so that must never be a key.
                .chain(
                    user.id.unless_placeholder().map(|id| (Key::User(id), Self::User(*user, None))),
                )
                .collect(),
            _ => Vec::new(),
        };
        implied.retain(|(other, _)| other != key);
        implied
    }
}

/// When a load began. A fact's age counts from here, since the service may have read it at once.
#[derive(Debug, Clone, Copy)]
pub(super) struct Asked {
    pub(super) at: Instant,
    /// The number of invalidations before it.
    pub(super) epoch: u64,
}

#[derive(Debug)]
pub(super) struct Entry {
    pub(super) key: Key,
    pub(super) fact: Fact,
    pub(super) epoch: u64,
    pub(super) tags: Tags,
    pub(super) expires: Instant,
    refresh_at: Instant,
    is_refreshing: AtomicBool,
    /// Whether it has been hit since eviction last passed it over.
    pub(super) is_used: AtomicBool,
}

impl Entry {
    pub(super) fn new(key: Key, fact: Fact, asked: Asked, ttl: Duration) -> Self {
        let ttl = fact.lifetime(&key, ttl);
        Self {
            tags: tags(&key, &fact),
            key,
            fact,
            epoch: asked.epoch,
            expires: asked.at + ttl,
            refresh_at: asked.at + ttl * 3 / 4,
            is_refreshing: AtomicBool::new(false),
            is_used: AtomicBool::new(false),
        }
    }

    /// Notes a hit, and tells the one caller that should have the entry refreshed. Flags are read
    /// first, so that a hot entry's cache line is not written by every core.
    pub(super) fn hit(&self, now: Instant) -> bool {
        if !self.is_used.load(Relaxed) {
            self.is_used.store(true, Relaxed);
        }
        now >= self.refresh_at
            && !self.is_refreshing.load(Relaxed)
            && !self.is_refreshing.swap(true, Relaxed)
    }
}
