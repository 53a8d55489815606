//! The requests by which the holder of a role, a delegation or a place on a list uses it.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use pdp_context::attribute_ids as id;
use pdp_context::pip::Pip;
use pdp_context::{Holder, InstanceId};
use pdp_xacml::Category::Resource;

use super::facts::{Delegation, Facts, Holding, delegate};
use super::resource::{Name, Resources, for_party};
use super::targets::Targets;
use crate::diff::side::Data;
use crate::diff::sketch::{Sketch, Term};

/// What comes before `<partyId>/<uuid>` in the long form of an app instance.
const LONG_FORM: &str = "urn:altinn:instance-id:";

/// Sketches without a subject, each with its resource.
type Operations<'a> = BTreeSet<(&'a Name, Sketch)>;

pub(super) struct Holders<'a> {
    sources: &'a [&'a Data],
    facts: &'a Facts,
    cap: usize,
    is_cut: Cell<bool>,
    /// By the id that the tables use.
    resources: BTreeMap<String, (&'a Name, &'a BTreeSet<Sketch>)>,
    /// What a subject attribute, with its value in lower case, may open the way to.
    opened: BTreeMap<Term, Operations<'a>>,
    /// By attribute id, what a policy that reads it beyond its targets may open the way to.
    unseen: BTreeMap<&'a str, Operations<'a>>,
}

impl<'a> Holders<'a> {
    pub(super) fn new(
        sources: &'a [&'a Data],
        all: &'a Resources,
        facts: &'a Facts,
        cap: usize,
    ) -> Self {
        let altinn = || all.iter().filter(|(name, _)| **name != Name::Roots);
        let blind: BTreeSet<_> = all.with_blind_spots().collect();
        let mut opened = BTreeMap::<_, Operations<'_>>::new();
        let mut unseen = BTreeMap::<_, Operations<'_>>::new();
        for (name, sketches) in altinn() {
            let read = if blind.contains(name) { subject_ids(name, sources) } else { Vec::new() };
            for sketch in sketches {
                let operation = (name, operation(name, sketch));
                for term in sketch.terms().filter(|term| term.is_subject()) {
                    opened.entry(key(&term.id, &term.value)).or_default().insert(operation.clone());
                }
                for &id in &read {
                    unseen.entry(id).or_default().insert(operation.clone());
                }
            }
        }
        let resources = altinn().map(|entry| (entry.0.to_string(), entry)).collect();
        Self { sources, facts, cap, is_cut: Cell::new(false), resources, opened, unseen }
    }

    /// Whether the cap left out some requests of a delegation's policy.
    pub(super) fn is_cut(&self) -> bool {
        self.is_cut.get()
    }

    pub(super) fn requests(&self, holding: &Holding) -> Vec<(&'a Name, Sketch)> {
        match holding {
            Holding::Grant { holder, party, id, value } => {
                let Some(subject) = self.facts.grantee(*holder) else { return Vec::new() };
                (self.opened_by(id, value))
                    .map(|(name, sketch)| {
                        (*name, for_party(sketch, *party).with([subject.clone()]))
                    })
                    .collect()
            }
            Holding::Membership { party, list } => {
                let Some(subject) = self.facts.member(*party) else { return Vec::new() };
                // Rule 16 adds a subject's lists only where the resource has no party.
                (self.opened_by(id::ACCESS_LIST, list))
                    .filter(|(name, _)| self.facts.sample_parties(name).is_empty())
                    .map(|(name, sketch)| (*name, sketch.with([subject.clone()])))
                    .collect()
            }
            Holding::Listing { party, resource, .. } => {
                let Some(&(name, all)) = self.resources.get(&**resource) else { return Vec::new() };
                all.iter().map(|sketch| (name, for_party(sketch, *party))).collect()
            }
            Holding::Delegation(row) => self.delegated(row, &self.facts.stand_ins(row.holder)),
            Holding::KeyRole { holder, party } => self
                .facts
                .received(*party)
                .flat_map(|row| self.delegated(row, &[*holder]))
                .collect(),
        }
    }

    fn opened_by(&self, id: &str, value: &str) -> impl Iterator<Item = &(&'a Name, Sketch)> {
        let sets = [self.opened.get(&key(id, value)), self.unseen.get(id)];
        sets.into_iter().flatten().flatten()
    }

    /// What the delegation's policy describes on any side, asked by each of `holders`.
    fn delegated(&self, row: &Delegation, holders: &[Holder]) -> Vec<(&'a Name, Sketch)> {
        let Some(&(name, _)) = self.resources.get(&*row.resource) else { return Vec::new() };
        let mut targets = Targets::new(self.cap);
        for policies in self.sources.iter().map(|data| &data.snapshot.policies) {
            if let Some(Ok(stored)) = policies.delegation(&row.policy) {
                targets.add(stored.policy(), policies.library());
            }
        }
        let sketches = targets.finish();
        self.is_cut.set(self.is_cut.get() || sketches.is_cut);

        let mut requests = Vec::new();
        for sketch in sketches.all.iter().map(|sketch| operation(name, sketch)) {
            let (sketch, parties) = match &row.instance {
                Some(instance) => (self.on_instance(&sketch, instance), vec![row.offered_by]),
                None => (sketch, self.facts.units(row.offered_by).collect()),
            };
            for sketch in parties.into_iter().map(|party| for_party(&sketch, party)) {
                requests.extend(holders.iter().map(|&who| (name, sketch.with([delegate(who)]))));
            }
        }
        requests
    }

    fn on_instance(&self, sketch: &Sketch, instance: &str) -> Sketch {
        let named = (sketch.without(|term| term.is(Resource, id::RESOURCE_INSTANCE_ID)))
            .with([Term::resource(id::RESOURCE_INSTANCE_ID, instance)]);
        let parsed = instance.strip_prefix(LONG_FORM).and_then(|id| id.parse::<InstanceId>().ok());
        let is_unknown = |id| {
            self.sources.iter().all(|data| matches!(data.snapshot.tables.instance(id), Ok(None)))
        };
        // With a task, rule 7 does not look up an instance that it would not find.
        if parsed.is_some_and(is_unknown) && !named.has_any(Resource, &[id::TASK, id::END_EVENT]) {
            return named.with([Term::resource(id::TASK, "any")]);
        }
        named
    }
}

fn key(id: &str, value: &str) -> Term {
    Term::subject(id, value.to_lowercase())
}

fn operation(name: &Name, sketch: &Sketch) -> Sketch {
    name.take_out(sketch).without(Term::is_subject)
}

/// The ids of the subject attributes that the policy of `name` can read on any side.
fn subject_ids<'a>(name: &Name, sources: &[&'a Data]) -> Vec<&'a str> {
    let reachable = sources.iter().flat_map(|data| {
        let policies = &data.snapshot.policies;
        let file = match name {
            Name::App { org, app } => policies.app(org, app),
            Name::Registry(id) => policies.resource(id),
            Name::Roots => None,
        };
        file.into_iter().flatten().flat_map(|stored| policies.library().reachable(stored.policy()))
    });
    let designators = reachable.flat_map(|policy| policy.designators());
    let of_subject = designators.filter(|d| d.category() == pdp_xacml::Category::AccessSubject);
    of_subject.map(|designator| designator.id()).collect()
}
