//! The answer to a look-up.

use std::sync::Arc;
use std::time::Duration;

use compact_str::CompactString;
use pdp_flow::pip::{Delegation, Grants, Instance, Lookup, Party, User};
use pdp_flow::{PolicyFile, StoredPolicy, UserId};

use super::Key;
use crate::failure::failure;

/// For an unknown user and a policy that does not load. Either may be an outage in disguise, or be
/// mended soon, but asking again for every request would burden the service.
const DOUBTFUL_TTL: Duration = Duration::from_secs(5);

/// The answer to a [`Key`].
#[derive(Debug)]
pub(crate) enum Fact {
    /// The service has no such thing.
    Absent,
    Instance(Box<Instance>),
    Party(PartyRecord),
    User(User, Option<Box<PartyRecord>>),
    Grants(Grants),
    /// The values of an attribute.
    Values(Box<[Box<str>]>),
    Delegations(Box<[Delegation]>),
    Resource {
        requires_access_list: bool,
        owner: Option<Box<str>>,
    },
    AccessLists(Box<[Arc<str>]>),
    /// The actions that a party's lists cover, or `None` for all.
    Actions(Option<Box<[Box<str>]>>),
    Policy(PolicyFile),
}

#[derive(Debug, Clone)]
pub(crate) struct PartyRecord {
    pub(crate) party: Party,
    pub(crate) person_id: Option<CompactString>,
}

impl Fact {
    /// Compiles a policy, off the request threads.
    pub(crate) async fn compile(path: String, bytes: Vec<u8>) -> Lookup<Fact> {
        let compiling =
            tokio::task::spawn_blocking(move || StoredPolicy::load(&path, &bytes, None));
        let stored = compiling.await.map_err(|_| failure("compiling a policy was cut short"))?;
        Ok(Fact::Policy(stored.map(Arc::new).map_err(Arc::new)))
    }

    /// How long this answer to `key` is kept, where its kind is kept for `ttl`.
    pub(crate) fn lifetime(&self, key: &Key, ttl: Duration) -> Duration {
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
    pub(crate) fn implied(&self, key: &Key) -> Vec<(Key, Fact)> {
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
