//! The apps and resources of every side, each with the sketches of its policies.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use pdp_context::PartyId;
use pdp_context::attribute_ids as id;
use pdp_xacml::Category::Resource;

use super::targets::{Sketches, Targets};
use crate::diff::side::Data;
use crate::diff::sketch::{Sketch, Term};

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
    /// The sketch as a request that reaches this policy, whatever the targets call the resource.
    pub(super) fn put_in(&self, sketch: &Sketch) -> Sketch {
        let unnamed = self.take_out(sketch);
        match self {
            Self::App { org, app } => {
                unnamed.with([Term::resource(id::ORG, org), Term::resource(id::APP, app)])
            }
            Self::Registry(name) => unnamed.with([Term::resource(id::RESOURCE, name)]),
            Self::Roots => unnamed,
        }
    }

    /// The sketch without what selects a policy (rule 13).
    pub(super) fn take_out(&self, sketch: &Sketch) -> Sketch {
        let names_app = [id::ORG, id::APP].iter().all(|id| sketch.value(Resource, id).is_some());
        let ids: &[_] = match self {
            Self::Roots => &[],
            Self::Registry(_) if !names_app => &[id::RESOURCE],
            _ => &[id::RESOURCE, id::ORG, id::APP],
        };
        sketch.without(|term| ids.iter().any(|id| term.is(Resource, id)))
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

pub(super) struct Resources(BTreeMap<Name, Sketches>);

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

    pub(super) fn iter(&self) -> impl Iterator<Item = (&Name, &BTreeSet<Sketch>)> {
        self.0.iter().map(|(name, sketches)| (name, &sketches.all))
    }

    pub(super) fn is_cut(&self) -> bool {
        self.0.values().any(|sketches| sketches.is_cut)
    }

    pub(super) fn with_blind_spots(&self) -> impl Iterator<Item = &Name> {
        self.0.iter().filter(|(_, sketches)| sketches.has_blind_spot).map(|(name, _)| name)
    }
}

/// The sketch once for each party, or as it is if there are none or it names its own.
pub(super) fn with_parties(sketch: &Sketch, parties: &BTreeSet<PartyId>) -> Vec<Sketch> {
    if parties.is_empty() || sketch.has_any(Resource, &PARTY_IDS) {
        return vec![sketch.clone()];
    }
    parties.iter().map(|&party| for_party(sketch, party)).collect()
}

/// The sketch for this resource party and no other.
pub(super) fn for_party(sketch: &Sketch, party: PartyId) -> Sketch {
    let partyless = sketch.without(|term| PARTY_IDS.iter().any(|id| term.is(Resource, id)));
    partyless.with([Term::resource(id::PARTY_ID, party)])
}
