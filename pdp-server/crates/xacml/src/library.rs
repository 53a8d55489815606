//! The policies that references can name.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use crate::Policy;
use crate::policy::Reference;

/// The policies and policy sets that references can name.
#[derive(Debug, Default, Clone)]
pub struct Library {
    /// For each id, the latest version first.
    by_id: HashMap<Box<str>, Vec<Arc<Policy>>>,
    has_refused: bool,
}

/// Why a reference names no policy.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Unresolved {
    /// No policy has the id and an accepted version.
    #[error("the library has no such policy")]
    Missing,
    /// As `Missing`, while a file that may hold the policy did not load.
    #[error("the library has no such policy, and one of its files did not load")]
    MaybeRefused,
    /// Two policies have the id and the latest accepted version.
    #[error("the library has it twice in the same version")]
    Ambiguous,
}

impl Library {
    /// A library of `policies`. `has_refused` says that some other file did not load.
    pub fn new(policies: impl IntoIterator<Item = Arc<Policy>>, has_refused: bool) -> Self {
        let mut by_id: HashMap<Box<str>, Vec<Arc<Policy>>> = HashMap::new();
        for policy in policies {
            by_id.entry(policy.id().into()).or_default().push(policy);
        }
        for versions in by_id.values_mut() {
            versions.sort_by(|a, b| b.version().cmp(a.version()));
        }
        Self { by_id, has_refused }
    }

    /// The latest version that `reference` accepts.
    pub fn resolve(&self, reference: &Reference) -> Result<&Policy, Unresolved> {
        let mut accepted = (self.by_id.get(&reference.id).into_iter().flatten())
            .filter(|p| p.kind() == reference.kind && reference.versions.accept(p.version()));
        match (accepted.next(), accepted.next()) {
            (Some(a), Some(b)) if a.version() == b.version() => Err(Unresolved::Ambiguous),
            (Some(latest), _) => Ok(latest),
            (None, _) if self.has_refused => Err(Unresolved::MaybeRefused),
            (None, _) => Err(Unresolved::Missing),
        }
    }

    /// `policy` and every policy that it can reach by references, once each.
    pub fn reachable<'a>(&'a self, policy: &'a Policy) -> Vec<&'a Policy> {
        let mut reached = vec![policy];
        let mut seen: HashSet<_> = HashSet::from([std::ptr::from_ref(policy)]);
        let mut next = 0;
        while let Some(&policy) = reached.get(next) {
            let named = policy.references().iter().filter_map(|r| self.resolve(r).ok());
            reached.extend(named.filter(|&named| seen.insert(std::ptr::from_ref(named))));
            next += 1;
        }
        reached
    }
}
