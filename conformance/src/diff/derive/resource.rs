//! The apps and resources of both sides, each with the requests that its policies describe.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use pdp_context::PartyId;
use pdp_context::attribute_ids as id;
use pdp_xacml::Category::Resource;

use super::targets::{DerivedRequests, Targets};
use crate::diff::attribute_set::{AttributeSet, Term};
use crate::diff::side::Data;

/// The attributes that name a resource's party (rule 8).
pub(super) const PARTY_IDS: [&str; 5] =
    [id::PARTY_ID, id::ORG_NUMBER, id::LEGACY_ORG_NUMBER, id::PERSON_ID, id::PARTY_UUID];

/// What a policy is for.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Name {
    App {
        org: Box<str>,
        app: Box<str>,
    },
    Registry(Box<str>),
    /// Plain XACML.
    Roots,
}

impl Name {
    /// Adds the attributes that select this policy, in place of those that the targets use.
    pub(super) fn add_to(&self, attribute_set: &AttributeSet) -> AttributeSet {
        let unnamed = self.remove_from(attribute_set);
        match self {
            Self::App { org, app } => {
                unnamed.with([Term::resource(id::ORG, org), Term::resource(id::APP, app)])
            }
            Self::Registry(name) => unnamed.with([Term::resource(id::RESOURCE, name)]),
            Self::Roots => unnamed,
        }
    }

    /// Removes the attributes that select a policy (rule 13).
    pub(super) fn remove_from(&self, attribute_set: &AttributeSet) -> AttributeSet {
        let names_app =
            [id::ORG, id::APP].iter().all(|id| attribute_set.value(Resource, id).is_some());
        let ids: &[_] = match self {
            Self::Roots => &[],
            Self::Registry(_) if !names_app => &[id::RESOURCE],
            _ => &[id::RESOURCE, id::ORG, id::APP],
        };
        attribute_set.without(|term| ids.iter().any(|id| term.is(Resource, id)))
    }
}

/// The id that the tables use.
impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::App { org, app } => write!(f, "app_{org}_{app}"),
            Self::Registry(name) => f.write_str(name),
            Self::Roots => f.write_str("the root policies"),
        }
    }
}

pub(super) struct Resources(BTreeMap<Name, DerivedRequests>);

impl Resources {
    pub(super) fn read(sources: &[&Data], cap: usize) -> Self {
        let mut found = BTreeMap::new();
        for policies in sources.iter().map(|data| &data.snapshot.policies) {
            let apps = (policies.apps())
                .map(|(org, app, file)| (Name::App { org: org.into(), app: app.into() }, file));
            let registry = policies.resources().map(|(id, file)| (Name::Registry(id.into()), file));
            let roots = policies.roots().iter().map(|file| (Name::Roots, file));
            for (name, file) in apps.chain(registry).chain(roots) {
                let targets = found.entry(name).or_insert_with(|| Targets::new(cap));
                if let Ok(stored) = file {
                    targets.add(stored.policy(), policies.library());
                }
            }
        }
        Self(found.into_iter().map(|(name, targets)| (name, targets.finish())).collect())
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (&Name, &BTreeSet<AttributeSet>)> {
        self.0.iter().map(|(name, attribute_sets)| (name, &attribute_sets.all))
    }

    pub(super) fn is_truncated(&self) -> bool {
        self.0.values().any(|attribute_sets| attribute_sets.is_truncated)
    }

    pub(super) fn with_untested_logic(&self) -> impl Iterator<Item = &Name> {
        self.0
            .iter()
            .filter(|(_, attribute_sets)| attribute_sets.has_untested_logic)
            .map(|(name, _)| name)
    }
}

/// Copies the request once for each party. It is returned unchanged if `parties` is empty or it
/// already names a party.
pub(super) fn with_parties(
    attribute_set: &AttributeSet,
    parties: &BTreeSet<PartyId>,
) -> Vec<AttributeSet> {
    if parties.is_empty() || attribute_set.has_any(Resource, &PARTY_IDS) {
        return vec![attribute_set.clone()];
    }
    parties.iter().map(|&party| for_party(attribute_set, party)).collect()
}

/// Makes `party` the request's only resource party.
pub(super) fn for_party(attribute_set: &AttributeSet, party: PartyId) -> AttributeSet {
    let partyless = attribute_set.without(|term| PARTY_IDS.iter().any(|id| term.is(Resource, id)));
    partyless.with([Term::resource(id::PARTY_ID, party)])
}
