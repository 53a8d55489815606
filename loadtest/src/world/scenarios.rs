//! The scenarios. Each draws a random visit, and returns `None` if that visit does not get the
//! decision that the scenario is about.

use super::delegation::{KINDS, Kind};
use super::model::{Answer, Model, Question};
use super::party::{Actor, Party};
use super::population::Instance;
use super::rng::Rng;
use super::service::{RuleSubject, Service};

/// Who sends the request, which settles its route and how it names things.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Caller {
    /// An app, with a token's claims. Of an instance it sends the id only.
    App,
    /// A service outside Altinn, which knows persons and organizations by their numbers.
    External,
    /// The inbox, which knows all about its instances.
    Inbox,
}

/// One request: questions about one actor, with their answers.
pub(super) struct Visit<'a> {
    pub(super) caller: Caller,
    pub(super) actor: Actor,
    pub(super) questions: Vec<(Question<'a>, Answer)>,
}

pub(super) struct Scenario {
    pub(super) name: &'static str,
    /// Its part of the mix, out of [`TOTAL_SHARE`].
    pub(super) share: u64,
    /// Draws a visit. The last argument is the line number, which selects among the scenario's
    /// variants.
    pub(super) draw: for<'a> fn(&'a Model, &mut Rng, u64) -> Option<Visit<'a>>,
}

pub(super) const TOTAL_SHARE: u64 = 20_000;

pub(super) const SCENARIOS: [Scenario; 8] = [
    Scenario { name: "save-form", share: 7_899, draw: save_form },
    Scenario { name: "external-person", share: 4_000, draw: external_person },
    Scenario { name: "external-org", share: 2_000, draw: external_org },
    Scenario { name: "delegated", share: 2_400, draw: delegated },
    Scenario { name: "system-user", share: 1_600, draw: system_user },
    Scenario { name: "refused", share: 2_000, draw: refused },
    Scenario { name: "inbox-100", share: 100, draw: |model, rng, _| inbox(model, rng, 100) },
    Scenario { name: "inbox-2000", share: 1, draw: |model, rng, _| inbox(model, rng, 2_000) },
];

/// A user saves a form that they are filling in.
fn save_form<'a>(model: &'a Model, rng: &mut Rng, _: u64) -> Option<Visit<'a>> {
    let form = model.population.any_instance(rng);
    let question = about_instance(model, Actor::User(form.filer), form, "write")?;
    ask(model, Caller::App, question, Answer::Permit)
}

/// A person uses an agency's own site, for themselves or for an employer.
fn external_person<'a>(model: &'a Model, rng: &mut Rng, _: u64) -> Option<Visit<'a>> {
    let person = Actor::User(model.population.person(rng));
    ask(model, Caller::External, for_client(model, rng, person)?, Answer::Permit)
}

/// An organization calls an agency's API: named in the policy, by delegation, or as list member.
fn external_org<'a>(model: &'a Model, rng: &mut Rng, line: u64) -> Option<Visit<'a>> {
    if line.is_multiple_of(3) {
        return use_delegation(model, rng, Caller::External, Kind::Organization);
    }
    let service = registry_resource(model, rng)?;
    let (organization, party) = service.rules.first()?.who.iter().find_map(|who| match *who {
        RuleSubject::Organization(it) => Some((it, Some(Party::Organization(it)))),
        RuleSubject::Listed => Some((rng.pick(&service.listed), None)),
        _ => None,
    })?;
    let actor = Actor::Organization(organization);
    let question = Question { actor, service, party, instance: None, action: "read" };
    ask(model, Caller::External, question, Answer::Permit)
}

/// A user who lacks a sufficient role acts through a delegation.
fn delegated<'a>(model: &'a Model, rng: &mut Rng, line: u64) -> Option<Visit<'a>> {
    let kinds = [Kind::User, Kind::KeyRole, Kind::MainUnit, Kind::Instance];
    use_delegation(model, rng, Caller::App, *kinds.get(line as usize % kinds.len())?)
}

/// An accounting system reports for its customer, by an access package or a delegation.
fn system_user<'a>(model: &'a Model, rng: &mut Rng, line: u64) -> Option<Visit<'a>> {
    if line.is_multiple_of(3) {
        return use_delegation(model, rng, Caller::External, Kind::System);
    }
    let system = Actor::System(rng.zipf(model.population.counts.systems()));
    ask(model, Caller::External, for_client(model, rng, system)?, Answer::Permit)
}

/// A user is off the access list, opens a stranger's form, or lacks the role for their own.
fn refused<'a>(model: &'a Model, rng: &mut Rng, line: u64) -> Option<Visit<'a>> {
    let someone = Actor::User(model.population.person(rng));
    if line.is_multiple_of(4) {
        return ask(model, Caller::External, for_client(model, rng, someone)?, Answer::Deny);
    }
    let form = model.population.any_instance(rng);
    let user = if line % 4 == 1 { Actor::User(form.filer) } else { someone };
    let question = about_instance(model, user, form, rng.pick(&["read", "write"]))?;
    ask(model, Caller::App, question, Answer::NotApplicable)
}

/// An accountant opens the inbox: forms and messages of many clients, not all of them readable.
fn inbox<'a>(model: &'a Model, rng: &mut Rng, size: u64) -> Option<Visit<'a>> {
    let population = &model.population;
    let (accountant, first) = (rng.zipf(population.counts.accountants()), rng.below(1_000));
    let actor = Actor::User(accountant);
    let holdings = Vec::from_iter(population.holdings(actor));
    let item = |number: u64| {
        let question = if number.is_multiple_of(2) {
            about_instance(
                model,
                actor,
                population.inbox_instance(accountant, first + number / 2),
                "read",
            )?
        } else {
            Question { action: "read", ..for_client(model, rng, actor)? }
        };
        Some((question, model.answer(&question, &holdings)))
    };
    Some(Visit {
        caller: Caller::Inbox,
        actor,
        questions: (0..size).map(item).collect::<Option<_>>()?,
    })
}

fn use_delegation<'a>(
    model: &'a Model,
    rng: &mut Rng,
    caller: Caller,
    kind: Kind,
) -> Option<Visit<'a>> {
    let round = rng.zipf((model.delegations.len() / KINDS.len()) as u64) as usize;
    let index = round * KINDS.len() + KINDS.iter().position(|it| *it == kind)?;
    let delegation = model.delegations.get(index)?;
    let ((actor, party), instance) = (delegation.used, delegation.instance);
    let (service, action) = (model.service(delegation.service)?, rng.pick(delegation.actions));
    let question = Question { actor, service, party: Some(party), instance, action };
    ask(model, caller, question, Answer::Delegated)
}

fn registry_resource<'a>(model: &'a Model, rng: &mut Rng) -> Option<&'a Service> {
    let counts = &model.population.counts;
    model.service(counts.apps() + rng.zipf(counts.policies - counts.apps()))
}

fn for_client<'a>(model: &'a Model, rng: &mut Rng, actor: Actor) -> Option<Question<'a>> {
    let (service, party) = (registry_resource(model, rng)?, model.population.client(actor, rng));
    let action = rng.pick(&["read", "read", "write"]);
    Some(Question { actor, service, party: Some(party), instance: None, action })
}

fn about_instance<'a>(
    model: &'a Model,
    actor: Actor,
    instance: Instance,
    action: &'static str,
) -> Option<Question<'a>> {
    let service = model.service(instance.app)?;
    Some(Question { actor, service, party: Some(instance.owner), instance: Some(instance), action })
}

fn ask<'a>(
    model: &Model,
    caller: Caller,
    question: Question<'a>,
    wanted: Answer,
) -> Option<Visit<'a>> {
    let actor = question.actor;
    let answer = model.answer(&question, &Vec::from_iter(model.population.holdings(actor)));
    (answer == wanted).then(|| Visit { caller, actor, questions: vec![(question, answer)] })
}
