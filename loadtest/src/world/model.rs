//! A world as plain values, and the right answer to a question about it.
//!
//! This module neither reads XACML nor calls the engine, so it is an independent check on the
//! engine.

use std::collections::HashMap;

use super::delegation::{Delegation, KINDS};
use super::party::{Actor, Party};
use super::population::{Holding, Instance, Population};
use super::service::{RuleSubject, Service};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Answer {
    /// By the service's own policy.
    Permit,
    /// By a delegation alone.
    Delegated,
    /// By the access list.
    Deny,
    NotApplicable,
}

#[derive(Clone, Copy)]
pub(super) struct Question<'a> {
    pub(super) actor: Actor,
    pub(super) service: &'a Service,
    pub(super) party: Option<Party>,
    pub(super) instance: Option<Instance>,
    pub(super) action: &'static str,
}

pub(super) struct Model {
    pub(super) population: Population,
    pub(super) services: Vec<Service>,
    pub(super) delegations: Vec<Delegation>,
    /// Indexes into `delegations`, by service and offering party.
    offered: HashMap<(u64, Party), Vec<usize>>,
}

impl Model {
    pub(super) fn new(population: Population) -> Self {
        let Population { seed, counts } = population;
        let services = (0..counts.policies).map(|it| Service::new(seed, &counts, it)).collect();
        let delegations: Vec<_> = ((0..counts.delegations).zip(KINDS.into_iter().cycle()))
            .map(|(index, kind)| Delegation::new(&population, index, kind))
            .collect();
        let mut offered = HashMap::<_, Vec<_>>::new();
        for (index, it) in delegations.iter().enumerate() {
            offered.entry((it.service, it.offered_by)).or_default().push(index);
        }
        Self { population, services, delegations, offered }
    }

    pub(super) fn service(&self, index: u64) -> Option<&Service> {
        self.services.get(index as usize)
    }

    /// `holdings` are all those of the question's actor.
    pub(super) fn answer(&self, question: &Question<'_>, holdings: &[Holding]) -> Answer {
        let permit = if policy_permits(question, holdings) {
            Answer::Permit
        } else if self.is_delegated(question, holdings) {
            Answer::Delegated
        } else {
            return Answer::NotApplicable;
        };
        let Question { service, party, action, .. } = *question;
        let is_listed =
            matches!(party, Some(Party::Organization(it)) if service.listed.contains(&it));
        if !service.list_required || is_listed && action == "read" { permit } else { Answer::Deny }
    }

    fn is_delegated(&self, question: &Question<'_>, holdings: &[Holding]) -> bool {
        let Some(party) = question.party else { return false };
        let manages = |unit| holdings.iter().any(|it| it.party == unit && it.is_key_role());
        let can_act_as = |holder| match holder {
            _ if holder == question.actor => true,
            Actor::Organization(index) => {
                let unit = Party::Organization(index);
                manages(unit) || unit.main_unit().is_some_and(manages)
            }
            Actor::User(_) | Actor::System(_) => false,
        };
        let is_asked = |it: Instance| question.instance.is_some_and(|asked| asked.uuid == it.uuid);
        ([party].into_iter().chain(party.main_unit()))
            .filter_map(|offerer| self.offered.get(&(question.service.index, offerer)))
            .flatten()
            .filter_map(|index| self.delegations.get(*index))
            .filter(|it| it.actions.contains(&question.action) && it.instance.is_none_or(is_asked))
            .any(|it| can_act_as(it.holder))
    }
}

fn policy_permits(question: &Question<'_>, holdings: &[Holding]) -> bool {
    let Question { actor, service, party, instance, action } = *question;
    let held = holdings.iter().find(|it| Some(it.party) == party);
    let is_subject = |who: &RuleSubject| match *who {
        RuleSubject::Role(role) => held.is_some_and(|it| it.roles.contains(&role)),
        RuleSubject::Package(package) => held.is_some_and(|it| it.packages.contains(&package)),
        RuleSubject::Owner => false,
        RuleSubject::Organization(index) => actor == Actor::Organization(index),
        RuleSubject::Listed => {
            party.is_none()
                && matches!(actor, Actor::Organization(it) if service.listed.contains(&it))
        }
    };
    service.rules.iter().any(|rule| {
        rule.actions.contains(&action)
            && (rule.stages.is_empty()
                || instance.is_some_and(|it| rule.stages.contains(&it.stage)))
            && rule.who.iter().any(is_subject)
    })
}
