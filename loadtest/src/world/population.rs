//! Roles and instances. Each is generated on demand from its index.

use uuid::Uuid;

use super::party::{Actor, Party};
use super::rng::Rng;
use super::service::{MANAGER, PACKAGES, PRIVATE_PERSON, ROLES, Stage};
use super::size::Counts;

const CLIENTS_OF_ACCOUNTANT: u64 = 50;

/// One row of `roles`.
pub(super) struct Holding {
    pub(super) party: Party,
    pub(super) roles: Vec<&'static str>,
    pub(super) packages: Vec<&'static str>,
}

impl Holding {
    pub(super) fn is_key_role(&self) -> bool {
        self.roles.contains(&MANAGER)
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Instance {
    pub(super) uuid: Uuid,
    pub(super) app: u64,
    pub(super) owner: Party,
    pub(super) stage: Stage,
    /// A person who holds something for the owner, though perhaps not enough.
    pub(super) filer: u64,
}

#[derive(Clone, Copy, serde::Deserialize)]
pub(super) struct Population {
    pub(super) seed: u64,
    pub(super) counts: Counts,
}

impl Population {
    /// How many parties `actor` holds something for. Over all actors, it adds up to `role_rows`.
    pub(super) fn holding_count(&self, actor: Actor) -> u64 {
        let (counts, accountants) = (&self.counts, self.counts.accountants());
        match actor {
            Actor::Organization(_) => 0,
            Actor::System(_) => 1,
            Actor::User(person) if person < accountants => CLIENTS_OF_ACCOUNTANT,
            Actor::User(person) => {
                let rows =
                    counts.role_rows - counts.systems() - accountants * CLIENTS_OF_ACCOUNTANT;
                let others = counts.persons() - accountants;
                rows / others + u64::from(person - accountants < rows % others)
            }
        }
    }

    /// A user's first holding is for their own party, and the rest are for organizations.
    pub(super) fn holding(&self, actor: Actor, number: u64) -> Holding {
        let organizations = self.counts.organizations();
        match actor {
            Actor::User(person) if number == 0 => Holding {
                party: Party::Person(person),
                roles: vec![PRIVATE_PERSON],
                packages: Vec::new(),
            },
            Actor::User(person) => {
                let rng = &mut Rng::new(self.seed, "employers", person);
                let (first, step) =
                    (rng.zipf(organizations), 1 + rng.below(organizations / CLIENTS_OF_ACCOUNTANT));
                let party = Party::Organization((first + (number - 1) * step) % organizations);
                let rng = &mut Rng::new(self.seed, "job", person * CLIENTS_OF_ACCOUNTANT + number);
                let (roles, packages) = (1 + rng.below(3), rng.below(3));
                let mut roles = rng.consecutive(&ROLES, roles);
                roles.extend(rng.one_in(3).then_some(MANAGER));
                Holding { party, roles, packages: rng.consecutive(&PACKAGES, packages) }
            }
            Actor::System(index) | Actor::Organization(index) => {
                let rng = &mut Rng::new(self.seed, "system", index);
                let party = Party::Organization(rng.zipf(organizations));
                Holding { party, roles: Vec::new(), packages: rng.consecutive(&PACKAGES, 2) }
            }
        }
    }

    pub(super) fn holdings(&self, actor: Actor) -> impl Iterator<Item = Holding> {
        (0..self.holding_count(actor)).map(move |number| self.holding(actor, number))
    }

    /// One of the parties that `actor` holds something for.
    pub(super) fn client(&self, actor: Actor, rng: &mut Rng) -> Party {
        self.holding(actor, rng.below(self.holding_count(actor))).party
    }

    /// A person who is no accountant, by popularity.
    pub(super) fn person(&self, rng: &mut Rng) -> u64 {
        let accountants = self.counts.accountants();
        accountants + rng.zipf(self.counts.persons() - accountants)
    }

    /// Generates an instance. Those with an even index go to the accountants, round robin.
    pub(super) fn instance(&self, index: u64) -> Instance {
        use Stage::{Ended, Filling, Signing};
        let rng = &mut Rng::new(self.seed, "instance", index);
        let filer = if index.is_multiple_of(2) {
            index / 2 % self.counts.accountants()
        } else {
            self.person(rng)
        };
        Instance {
            uuid: rng.uuid(),
            app: rng.zipf(self.counts.apps()),
            owner: self.client(Actor::User(filer), rng),
            stage: rng.pick(&[Filling, Filling, Filling, Signing, Ended]),
            filer,
        }
    }

    /// The `number`th instance of an accountant; they repeat after the last.
    pub(super) fn inbox_instance(&self, accountant: u64, number: u64) -> Instance {
        let accountants = self.counts.accountants();
        let each = self.counts.instances / 2 / accountants;
        self.instance(2 * (number % each * accountants + accountant))
    }

    /// An instance that is no accountant's. Its app, filer and owner follow their popularity.
    pub(super) fn any_instance(&self, rng: &mut Rng) -> Instance {
        self.instance(2 * rng.below(self.counts.instances / 2) + 1)
    }
}
