//! Draws the users of journeys, and what they work on.
//!
//! One person in ten is kept for grants and is drawn for nothing else. So a grant never changes an
//! answer that another journey expects.

use serde_json::{Value, json};

use super::party::{Actor, Party, user_id};
use super::population::Instance;
use super::question::{Item, Login};
use super::rebuilt::{Access, World};
use super::service::{RuleSubject, Stage};

/// The most attempts to draw something that fits.
const MAX_DRAWS: usize = 20_000;

/// An access package that a person lacks for a party, and a resource that it opens.
#[derive(Clone)]
pub(crate) struct Right {
    pub(crate) without: Login,
    pub(crate) with: Login,
    pub(crate) resource: Item,
    pub(crate) user_id: u64,
    pub(crate) party_id: u64,
    /// The right as a row of `roles`.
    pub(crate) row: Value,
}

fn is_kept_for_grants(person: u64) -> bool {
    person % 10 == 9
}

impl World {
    /// A person, drawn by popularity.
    pub fn person(&self) -> Login {
        let person = self.model.population.person(&mut self.rng());
        Login::new(Actor::User(person - u64::from(is_kept_for_grants(person))))
    }

    /// An accountant, who acts for 50 parties.
    pub fn accountant(&self) -> Login {
        Login::new(Actor::User(self.rng().zipf(self.model.population.counts.accountants())))
    }

    /// A system user, who acts for one organization.
    pub fn system_user(&self) -> Login {
        Login::new(Actor::System(self.rng().zipf(self.model.population.counts.systems())))
    }

    /// A registry resource, for a party that `login` acts for. Access may or may not be granted.
    pub fn resource_for(&self, login: &Login) -> Item {
        self.resource_of(self.model.population.client(login.actor, &mut self.rng()))
    }

    /// One of the world's forms, and a person who acts for its owner. Access may or may not be
    /// granted.
    pub fn form(&self) -> (Login, Item) {
        let (population, rng) = (&self.model.population, &mut self.rng());
        let form =
            draw(|| Some(population.any_instance(rng)).filter(|it| !is_kept_for_grants(it.filer)));
        // The first instance is an accountant's.
        let form = form.unwrap_or_else(|| population.instance(0));
        (Login::new(Actor::User(form.filer)), Item::of_instance(form))
    }

    /// Another registry resource of the party that `item` belongs to.
    pub(crate) fn resource_beside(&self, item: &Item) -> Item {
        self.resource_of(item.party)
    }

    /// Forms of an accountant's clients.
    pub(crate) fn forms_of(&self, accountant: &Login, count: u64) -> Vec<Item> {
        let Actor::User(person) = accountant.actor else { return Vec::new() };
        let first = self.rng().below(1_000);
        let form = |number| self.model.population.inbox_instance(person, first + number);
        (0..count).map(form).map(Item::of_instance).collect()
    }

    /// A form that does not exist yet, and a person who may take it from start to end.
    pub(crate) fn new_form(&self) -> Option<(Login, Item)> {
        let rng = &mut self.rng();
        draw(|| {
            let login = self.person();
            let Actor::User(filer) = login.actor else { return None };
            let (app, owner) =
                (rng.pick(&self.form_apps), self.model.population.client(login.actor, rng));
            let instance = Instance { uuid: rng.uuid(), app, owner, stage: Stage::Filling, filer };
            let form = Item::of_instance(instance);
            let (signing, ended) = (form.at(Stage::Signing), form.at(Stage::Ended));
            let may = |item: Item, action| self.grants(&login, &item, action);
            let fits = may(form.app(), "instantiate")
                && may(form, "write")
                && !may(signing, "write")
                && may(signing, self.signing_action)
                && may(ended, "read");
            fits.then_some((login, form))
        })
    }

    /// A system user, and a resource that it may write to.
    pub(crate) fn filing_system(&self) -> Option<(Login, Item)> {
        draw(|| {
            let login = self.system_user();
            let resource = self.resource_for(&login);
            self.grants(&login, &resource, "write").then_some((login, resource))
        })
    }

    /// A person and a form that they may read, but only at a level above 1.
    pub(crate) fn guarded_form(&self) -> Option<(Login, Item, u32)> {
        draw(|| {
            let (login, form) = self.form();
            match self.answer(&login.at_level(1), &form, "read") {
                Access::LevelTooLow { required_level } => {
                    Some((login, form, required_level.try_into().ok()?))
                }
                _ => None,
            }
        })
    }

    /// A right to grant, of those that `accept` takes.
    pub(crate) fn right(&self, mut accept: impl FnMut(&Right) -> bool) -> Option<Right> {
        let (population, rng) = (&self.model.population, &mut self.rng());
        draw(|| {
            let person = rng.below(population.counts.persons() / 10) * 10 + 9;
            let party = Party::Organization(rng.below(population.counts.organizations()));
            let (without, resource) = (Login::new(Actor::User(person)), self.resource_of(party));
            let rule = self.model.service(resource.service)?.rules.first()?;
            let package = rule.who.iter().find_map(|who| match who {
                RuleSubject::Package(package) => Some(*package),
                _ => None,
            })?;
            let with = Login { granted: Some((party, package)), ..without };
            let (user_id, party_id) = (user_id(person), party.id());
            let row = json!({
                "holder": { "userId": user_id }, "partyId": party_id, "accessPackages": [package],
            });
            let right = Right { without, with, resource, user_id, party_id, row };
            let fits = person >= population.counts.accountants()
                && population.holdings(without.actor).all(|it| it.party != party)
                && (["read", "write"].into_iter()).all(|action| {
                    self.answer(&without, &resource, action) == Access::NotApplicable
                        && self.grants(&with, &resource, action)
                });
            (fits && accept(&right)).then_some(right)
        })
    }

    /// Prefers apps where someone may sign. A small world can be without any.
    pub(super) fn find_form_apps(&mut self) {
        for action in ["sign", "read"] {
            let apps = self.model.services.iter().filter(|it| it.is_app).filter(|app| {
                (app.rules.iter())
                    .any(|it| it.actions.contains(&action) && it.stages.contains(&Stage::Signing))
            });
            (self.form_apps, self.signing_action) = (apps.map(|it| it.index).collect(), action);
            if !self.form_apps.is_empty() && self.new_form().is_some() {
                return;
            }
        }
    }

    fn resource_of(&self, party: Party) -> Item {
        let counts = &self.model.population.counts;
        let service = counts.apps() + self.rng().zipf(counts.policies - counts.apps());
        Item { service, party, instance: None, is_described: false }
    }
}

fn draw<T>(mut attempt: impl FnMut() -> Option<T>) -> Option<T> {
    (0..MAX_DRAWS).find_map(|_| attempt())
}
