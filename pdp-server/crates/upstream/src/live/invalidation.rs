//! Forgetting, in constant time.
//!
//! Each invalidation has a number, and stamps it on the things that it is about. An entry holds
//! only if its load began after the last stamp on each thing that it depends on. So nothing is
//! searched for, and a load that was in flight comes back void.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use pdp_flow::pip::User;
use pdp_flow::{Holder, PartyId, UserId};
use uuid::Uuid;

use super::entry::Entry;
use super::{Inquiry, Live};
use crate::lookup::Fact;
use crate::lookup::{Key, Need, Via};

/// What to drop all knowledge of.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Forget {
    /// Every cached fact and policy.
    Everything,
    /// A party, what it holds, and what is held for it.
    Party(PartyId),
    /// A user and what it holds.
    User(UserId),
    /// What a system user holds.
    SystemUser(Uuid),
    /// A registry resource or `app_<org>_<app>`: its policy, access lists and delegations.
    Resource(String),
}

/// What entries depend on. Dependencies share stamps, which at worst drops too much.
#[derive(Hash)]
enum Dependency<'a> {
    /// Every entry depends on this, and only [`Forget::Everything`] stamps it.
    FullInvalidation,
    Holder(Holder),
    Resource(&'a str),
    /// An answer does not say which main unit or key role it is owed to, so any party may be one.
    AnyParty,
    AnyUser,
    AnyResource,
    /// The roles of a user that Profile does not find may be cached under any party.
    AnyGrants,
    /// Every invalidation stamps this. A policy that is read without a version depends on it,
    /// because it can change with any delegation.
    EveryInvalidation,
}

pub(super) type Tags = [u16; 4];

impl Dependency<'_> {
    fn tag(self) -> u16 {
        const NAMED: u16 = 6;
        match self {
            Self::FullInvalidation => 0,
            Self::AnyParty => 1,
            Self::AnyUser => 2,
            Self::AnyResource => 3,
            Self::EveryInvalidation => 4,
            Self::AnyGrants => 5,
            _ => {
                NAMED
                    + (BuildHasherDefault::<DefaultHasher>::default().hash_one(self)
                        % u64::from(u16::MAX - NAMED)) as u16
            }
        }
    }
}

pub(super) fn tags(key: &Key, fact: &Fact) -> Tags {
    let party = |id: PartyId| Dependency::Holder(Holder::Party(id)).tag();
    let holder = |holder: &Holder| Dependency::Holder(*holder).tag();
    let resource = |id: &str| Dependency::Resource(id).tag();
    let [a, b, c] = match (key, fact) {
        (_, Fact::Party(record)) => [party(record.party.id), 0, 0],
        (_, Fact::User(User { id: UserId(0), party: own }, _)) => {
            [Dependency::AnyUser.tag(), own.map_or(0, party), 0]
        }
        (_, Fact::User(user, _)) => {
            [holder(&Holder::User(user.id)), user.party.map_or(0, party), 0]
        }
        (Key::Instance(id), Fact::Instance(it)) => {
            [party(id.owner), resource(&format!("app_{}_{}", it.org, it.app)), 0]
        }
        (Key::Grants(who, whose), _) => [holder(who), party(*whose), Dependency::AnyGrants.tag()],
        (Key::Values(_, Some(own), whose), _) => [party(*own), party(*whose), 0],
        (Key::Delegations(who, _, id), _) => {
            [holder(who), resource(id), Dependency::AnyParty.tag()]
        }
        (Key::Resource(id) | Key::ResourcePolicy(id), _) => [resource(id), 0, 0],
        (Key::Values(_, None, member), _) => [party(*member), Dependency::AnyResource.tag(), 0],
        (Key::Memberships(member, id), _) => [party(*member), resource(id), 0],
        (Key::DelegationPolicy(_, version), _) if !version.is_empty() => [0; 3],
        (Key::User(_) | Key::UserByPersonId(_), _) => {
            [Dependency::AnyUser.tag(), Dependency::AnyParty.tag(), 0]
        }
        _ => [Dependency::EveryInvalidation.tag(), 0, 0],
    };
    [Dependency::FullInvalidation.tag(), a, b, c]
}

pub(super) struct Stamps {
    /// The number of the latest invalidation.
    epoch: AtomicU64,
    by_tag: Box<[AtomicU64]>,
    stamping: Mutex<()>,
}

impl Default for Stamps {
    fn default() -> Self {
        let by_tag = (0..=u16::MAX).map(|_| AtomicU64::new(0)).collect();
        Self { epoch: AtomicU64::new(0), by_tag, stamping: Mutex::new(()) }
    }
}

impl Stamps {
    pub(super) fn epoch(&self) -> u64 {
        self.epoch.load(SeqCst)
    }

    #[inline]
    pub(super) fn is_still_valid(&self, entry: &Entry) -> bool {
        let is_older = |&tag: &u16| {
            self.by_tag.get(usize::from(tag)).is_some_and(|s| s.load(SeqCst) <= entry.epoch)
        };
        entry.epoch == self.epoch() || entry.tags.iter().all(is_older)
    }

    fn stamp<'a>(&self, things: impl IntoIterator<Item = Dependency<'a>>) {
        let _turn = self.stamping.lock().unwrap_or_else(PoisonError::into_inner);
        let epoch = self.epoch() + 1;
        for tag in things.into_iter().chain([Dependency::EveryInvalidation]).map(Dependency::tag) {
            self.by_tag.get(usize::from(tag)).inspect(|stamp| stamp.store(epoch, SeqCst));
        }
        // The number is stored last, so a load that reads it began after every stamp was set.
        self.epoch.store(epoch, SeqCst);
    }
}

impl Live {
    /// Returns once no request that starts later can see what was known of `what`.
    pub async fn invalidate(self: &Arc<Self>, what: &Forget) {
        let of = |holder| Dependency::Holder(holder);
        match what {
            Forget::Everything => self.stamps.stamp([Dependency::FullInvalidation]),
            Forget::Party(id) => self.stamps.stamp([of(Holder::Party(*id)), Dependency::AnyParty]),
            Forget::SystemUser(uuid) => self.stamps.stamp([of(Holder::SystemUser(*uuid))]),
            Forget::Resource(id) => {
                self.stamps.stamp([Dependency::Resource(id), Dependency::AnyResource])
            }
            // A task of its own, so that it ends also if the caller hangs up.
            Forget::User(id) => _ = tokio::spawn(Arc::clone(self).forget_user(*id)).await,
        }
    }

    /// Access Management knows a user by its party, which may have to be fetched first.
    async fn forget_user(self: Arc<Self>, id: UserId) {
        let user = || [Dependency::Holder(Holder::User(id)), Dependency::AnyUser];
        let mut inquiry = Inquiry::default();
        if self.upstream.is_some() && Key::User(id).can_exist() {
            if self.facts.get(Key::User(id), |entry| self.is_valid(entry, Instant::now())).is_none()
            {
                self.stamps.stamp(user());
            }
            inquiry.note([Need { key: Key::User(id), via: Via::Ids }]);
            self.fetch(&mut inquiry).await;
        }
        let own = match inquiry.known(Key::User(id)) {
            Some(Ok(Fact::User(user, _))) => {
                user.party.map(|own| Dependency::Holder(Holder::Party(own)))
            }
            Some(Err(_)) => Some(Dependency::FullInvalidation),
            Some(Ok(_)) => Some(Dependency::AnyGrants),
            None => None,
        };
        self.stamps.stamp(user().into_iter().chain(own));
    }
}
