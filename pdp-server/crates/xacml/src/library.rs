//! The policies that references can name.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use crate::policy::{PolicyKind, Reference, Version};
use crate::{Arena, Policy};

/// How many versions a message names.
const VERSIONS_SHOWN: usize = 8;

/// The policies and policy sets that references can name.
#[derive(Debug, Default, Clone)]
pub struct Library {
    /// For each id, the latest version first.
    by_id: HashMap<Box<str>, Vec<Arc<Policy>>>,
    refused: Vec<RefusedPolicy>,
}

/// What is known about a library file that failed to load. The default value knows nothing, so the
/// file is assumed to hold any policy.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct RefusedPolicy {
    name: Option<(PolicyKind, Box<str>)>,
    version: Option<Version>,
}

impl RefusedPolicy {
    /// A file that names its policy. A `version` that is absent or malformed may be any.
    pub fn named(kind: PolicyKind, id: &str, version: Option<&str>) -> Self {
        Self { name: Some((kind, id.into())), version: version.and_then(Version::parse) }
    }

    /// Whether the file names exactly `policy`, in the same version.
    pub fn names(&self, policy: &Policy) -> bool {
        self.name.as_ref().is_some_and(|(kind, id)| (*kind, &**id) == (policy.kind(), policy.id()))
            && self.version.as_ref() == Some(policy.version())
    }

    /// Whether `reference` might have resolved to this file instead of `latest`, if the file had
    /// loaded.
    fn may_displace(&self, latest: Option<&Version>, reference: &Reference) -> bool {
        let is_other = |(kind, id): &(_, _)| (*kind, id) != (reference.kind, &reference.id);
        match &self.version {
            _ if self.name.as_ref().is_some_and(is_other) => false,
            Some(version) => reference.versions.accept(version) && Some(version) >= latest,
            None => !latest.is_some_and(|latest| reference.versions.end_at(latest)),
        }
    }
}

/// Why a reference names no policy.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Unresolved {
    /// No policy has the id and an accepted version.
    #[error("the library has no such policy")]
    Missing,
    /// A file that may hold the latest accepted version did not load.
    #[error("a file of the library that may hold its latest version did not load")]
    MaybeRefused,
    /// Two policies have the id and the latest accepted version.
    #[error("the library has it twice in the same version")]
    Ambiguous,
}

impl Library {
    /// A library of `policies`. `has_refused` says that some other file did not load, of which
    /// nothing is known.
    pub fn new(policies: impl IntoIterator<Item = Arc<Policy>>, has_refused: bool) -> Self {
        Self::with_refused(policies, has_refused.then(RefusedPolicy::default))
    }

    /// A library of `policies`, in which no older version stands in for one of the `refused`.
    #[doc(hidden)]
    pub fn with_refused(
        policies: impl IntoIterator<Item = Arc<Policy>>,
        refused: impl IntoIterator<Item = RefusedPolicy>,
    ) -> Self {
        let mut by_id: HashMap<Box<str>, Vec<Arc<Policy>>> = HashMap::new();
        for policy in policies {
            by_id.entry(policy.id().into()).or_default().push(policy);
        }
        for versions in by_id.values_mut() {
            versions.sort_by(|a, b| b.version().cmp(a.version()));
        }
        Self { by_id, refused: refused.into_iter().collect() }
    }

    /// The latest version that `reference` accepts.
    #[doc(hidden)]
    pub fn resolve(&self, reference: &Reference) -> Result<&Policy, Unresolved> {
        let mut accepted = (self.by_id.get(&reference.id).into_iter().flatten())
            .filter(|p| p.kind() == reference.kind && reference.versions.accept(p.version()));
        let latest = accepted.next();
        let version = latest.map(|policy| policy.version());
        if self.refused.iter().any(|file| file.may_displace(version, reference)) {
            return Err(Unresolved::MaybeRefused);
        }
        match (latest, accepted.next()) {
            (Some(a), Some(b)) if a.version() == b.version() => Err(Unresolved::Ambiguous),
            (Some(latest), _) => Ok(latest),
            (None, _) => Err(Unresolved::Missing),
        }
    }

    /// Says `why` `reference` does not resolve, and what the library has under its id.
    #[doc(hidden)]
    pub fn explain(&self, reference: &Reference, why: Unresolved) -> String {
        let named = self.by_id.get(&reference.id).filter(|_| why == Unresolved::Missing);
        let Some(named @ [any, ..]) = named.map(Vec::as_slice) else { return why.to_string() };
        let mut same_kind = named.iter().filter(|policy| policy.kind() == reference.kind);
        let shown = same_kind.by_ref().take(VERSIONS_SHOWN);
        let versions: Vec<_> = shown.map(|policy| policy.version().to_string()).collect();
        if versions.is_empty() {
            return format!("the library has that id only as a {}", any.kind());
        }
        let more = if same_kind.next().is_some() { " and earlier ones" } else { "" };
        format!("it accepts no version that the library has: {}{more}", versions.join(", "))
    }

    /// `policy` and every policy that it can reach by references, once each.
    #[doc(hidden)]
    pub fn reachable<'a>(&'a self, policy: &'a Policy) -> Vec<&'a Policy> {
        self.reachable_in(policy, &Arena::default()).to_vec()
    }

    /// As [`Library::reachable`], in the memory of a decision.
    #[doc(hidden)]
    pub fn reachable_in<'a, 'm>(
        &'a self,
        policy: &'a Policy,
        arena: &'m Arena,
    ) -> &'m [&'a Policy] {
        let (mut reached, mut seen) = (arena.vec(1), HashSet::new_in(arena.bump()));
        reached.push(policy);
        seen.insert(std::ptr::from_ref(policy));
        let mut next = 0;
        while let Some(&policy) = reached.get(next) {
            let named = self.named_by(policy);
            reached.extend(named.filter(|&named| seen.insert(std::ptr::from_ref(named))));
            next += 1;
        }
        reached.into_bump_slice()
    }

    /// The policies that the references of `policy` resolve to.
    #[doc(hidden)]
    pub fn named_by<'a>(&'a self, policy: &'a Policy) -> impl Iterator<Item = &'a Policy> {
        policy.references().iter().filter_map(|reference| self.resolve(reference).ok())
    }

    /// Every policy, in no order.
    #[doc(hidden)]
    pub fn policies(&self) -> impl Iterator<Item = &Policy> {
        self.by_id.values().flatten().map(Arc::as_ref)
    }
}
