//! Derives the requests that exercise a role, a delegation or an access list membership.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use pdp_context::attribute_ids as id;
use pdp_context::pip::Pip;
use pdp_context::{Holder, InstanceId};
use pdp_xacml::Category::Resource;

use super::facts::{Delegation, Facts, Holding, delegate};
use super::resource::{Name, Resources, for_party};
use super::targets::Targets;
use crate::diff::attribute_set::{AttributeSet, Term};
use crate::diff::side::Data;

/// What comes before `<partyId>/<uuid>` in the long form of an app instance.
const LONG_FORM: &str = "urn:altinn:instance-id:";

/// Requests without a subject, each with its resource.
type Operations<'a> = BTreeSet<(&'a Name, AttributeSet)>;

pub(super) struct Holders<'a> {
    sources: &'a [&'a Data],
    facts: &'a Facts,
    cap: usize,
    is_truncated: Cell<bool>,
    /// By the id that the tables use.
    resources: BTreeMap<String, (&'a Name, &'a BTreeSet<AttributeSet>)>,
    /// For each subject attribute (with its value in lower case), the operations whose targets
    /// mention it.
    by_subject_value: BTreeMap<Term, Operations<'a>>,
    /// For each subject attribute id, the operations of policies that may read it outside their
    /// targets.
    by_subject_id: BTreeMap<&'a str, Operations<'a>>,
}

impl<'a> Holders<'a> {
    pub(super) fn new(
        sources: &'a [&'a Data],
        all: &'a Resources,
        facts: &'a Facts,
        cap: usize,
    ) -> Self {
        let altinn = || all.iter().filter(|(name, _)| **name != Name::Roots);
        let untested: BTreeSet<_> = all.with_untested_logic().collect();
        let mut by_subject_value = BTreeMap::<_, Operations<'_>>::new();
        let mut by_subject_id = BTreeMap::<_, Operations<'_>>::new();
        for (name, attribute_sets) in altinn() {
            let read =
                if untested.contains(name) { subject_ids(name, sources) } else { Vec::new() };
            for attribute_set in attribute_sets {
                let operation = (name, operation(name, attribute_set));
                for term in attribute_set.terms().filter(|term| term.is_subject()) {
                    by_subject_value
                        .entry(key(&term.id, &term.value))
                        .or_default()
                        .insert(operation.clone());
                }
                for &id in &read {
                    by_subject_id.entry(id).or_default().insert(operation.clone());
                }
            }
        }
        let resources = altinn().map(|entry| (entry.0.to_string(), entry)).collect();
        Self {
            sources,
            facts,
            cap,
            is_truncated: Cell::new(false),
            resources,
            by_subject_value,
            by_subject_id,
        }
    }

    /// Whether the cap left out some requests of a delegation's policy.
    pub(super) fn is_truncated(&self) -> bool {
        self.is_truncated.get()
    }

    pub(super) fn requests(&self, holding: &Holding) -> Vec<(&'a Name, AttributeSet)> {
        match holding {
            Holding::Grant { holder, party, id, value } => {
                let Some(subject) = self.facts.grantee(*holder) else { return Vec::new() };
                (self.operations_for(id, value))
                    .map(|(name, attribute_set)| {
                        (*name, for_party(attribute_set, *party).with([subject.clone()]))
                    })
                    .collect()
            }
            Holding::Membership { party, list } => {
                let Some(subject) = self.facts.member(*party) else { return Vec::new() };
                // Rule 16 adds a subject's lists only where the resource has no party.
                (self.operations_for(id::ACCESS_LIST, list))
                    .filter(|(name, _)| self.facts.sample_parties(name).is_empty())
                    .map(|(name, attribute_set)| (*name, attribute_set.with([subject.clone()])))
                    .collect()
            }
            Holding::Listing { party, resource, .. } => {
                let Some(&(name, all)) = self.resources.get(&**resource) else { return Vec::new() };
                all.iter().map(|attribute_set| (name, for_party(attribute_set, *party))).collect()
            }
            Holding::Delegation(row) => {
                self.delegated(row, &self.facts.with_key_role_users(row.holder))
            }
            Holding::KeyRole { holder, party } => self
                .facts
                .received(*party)
                .flat_map(|row| self.delegated(row, &[*holder]))
                .collect(),
        }
    }

    fn operations_for(
        &self,
        id: &str,
        value: &str,
    ) -> impl Iterator<Item = &(&'a Name, AttributeSet)> {
        let sets = [self.by_subject_value.get(&key(id, value)), self.by_subject_id.get(id)];
        sets.into_iter().flatten().flatten()
    }

    /// The requests that the delegation's policy describes on either side, once for each of
    /// `holders`.
    fn delegated(&self, row: &Delegation, holders: &[Holder]) -> Vec<(&'a Name, AttributeSet)> {
        let Some(&(name, _)) = self.resources.get(&*row.resource) else { return Vec::new() };
        let mut targets = Targets::new(self.cap);
        for policies in self.sources.iter().map(|data| &data.snapshot.policies) {
            if let Some(Ok(stored)) = policies.delegation(&row.policy) {
                targets.add(stored.policy(), policies.library());
            }
        }
        let attribute_sets = targets.finish();
        self.is_truncated.set(self.is_truncated.get() || attribute_sets.is_truncated);

        let mut requests = Vec::new();
        for attribute_set in
            attribute_sets.all.iter().map(|attribute_set| operation(name, attribute_set))
        {
            let (attribute_set, parties) = match &row.instance {
                Some(instance) => {
                    (self.on_instance(&attribute_set, instance), vec![row.offered_by])
                }
                None => (attribute_set, self.facts.units(row.offered_by).collect()),
            };
            for attribute_set in parties.into_iter().map(|party| for_party(&attribute_set, party)) {
                requests
                    .extend(holders.iter().map(|&who| (name, attribute_set.with([delegate(who)]))));
            }
        }
        requests
    }

    fn on_instance(&self, attribute_set: &AttributeSet, instance: &str) -> AttributeSet {
        let named = (attribute_set.without(|term| term.is(Resource, id::RESOURCE_INSTANCE_ID)))
            .with([Term::resource(id::RESOURCE_INSTANCE_ID, instance)]);
        let parsed = instance.strip_prefix(LONG_FORM).and_then(|id| id.parse::<InstanceId>().ok());
        let is_unknown = |id| {
            self.sources.iter().all(|data| matches!(data.snapshot.tables.instance(id), Ok(None)))
        };
        // Add a task, so that the flow (rule 7) does not look up an instance that neither side has.
        if parsed.is_some_and(is_unknown) && !named.has_any(Resource, &[id::TASK, id::END_EVENT]) {
            return named.with([Term::resource(id::TASK, "any")]);
        }
        named
    }
}

fn key(id: &str, value: &str) -> Term {
    Term::subject(id, value.to_lowercase())
}

fn operation(name: &Name, attribute_set: &AttributeSet) -> AttributeSet {
    name.remove_from(attribute_set).without(Term::is_subject)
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
