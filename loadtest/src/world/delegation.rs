//! Delegations, each made together with someone who can use it.

use super::party::{Actor, Party};
use super::population::{Holding, Instance, Population};
use super::rng::Rng;

/// How the delegated right gets to the subject who uses it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    User,
    KeyRole,
    MainUnit,
    Instance,
    Organization,
    System,
}

/// Delegations take these kinds in turn.
pub(super) const KINDS: [Kind; 6] =
    [Kind::User, Kind::KeyRole, Kind::MainUnit, Kind::Instance, Kind::Organization, Kind::System];

pub(super) struct Delegation {
    pub(super) service: u64,
    pub(super) offered_by: Party,
    pub(super) holder: Actor,
    pub(super) instance: Option<Instance>,
    pub(super) actions: &'static [&'static str],
    /// Who uses it, and for which party.
    pub(super) used: (Actor, Party),
}

impl Delegation {
    pub(super) fn new(population: &Population, index: u64, kind: Kind) -> Self {
        let (counts, rng) =
            (&population.counts, &mut Rng::new(population.seed, "delegation", index));
        let mut user = Actor::User(rng.below(counts.persons()));
        let organization = rng.below(counts.organizations());
        let mut offered_by = Party::Organization(organization);
        let (mut party, mut holder, mut instance) = (offered_by, user, None);
        let mut service = if kind == Kind::Organization || rng.one_in(2) {
            counts.apps() + rng.zipf(counts.policies - counts.apps())
        } else {
            rng.zipf(counts.apps())
        };
        match kind {
            Kind::User => {}
            Kind::KeyRole => {
                // A third of all jobs have the manager role, so this search ends quickly.
                let managed = (0..1_000).find_map(|_| {
                    let user = Actor::User(rng.below(counts.persons()));
                    Some((user, population.holdings(user).find(Holding::is_key_role)?.party))
                });
                if let Some((manager, Party::Organization(managed))) = managed {
                    (user, holder) = (manager, Actor::Organization(managed));
                }
            }
            Kind::MainUnit => {
                party = Party::Organization(rng.below(counts.organizations() / 5) * 5 + 4);
                offered_by = party.main_unit().unwrap_or(party);
            }
            Kind::Instance => {
                let it = population.any_instance(rng);
                (service, offered_by, party, instance) = (it.app, it.owner, it.owner, Some(it));
            }
            Kind::Organization => {
                holder = Actor::Organization(rng.below(counts.organizations()));
                user = holder;
            }
            Kind::System => {
                holder = Actor::System(rng.below(counts.systems()));
                user = holder;
            }
        }
        let actions: &[_] = if rng.one_in(2) { &["read"] } else { &["read", "write"] };
        Self { service, offered_by, holder, instance, actions, used: (user, party) }
    }
}
