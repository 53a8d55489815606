//! Delegations, each made together with someone who can use it.

use super::dice::Dice;
use super::party::{Actor, Party};
use super::population::{Holding, Instance, Population};

/// How a delegation reaches the one who uses it.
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
    pub(super) fn new(population: &Population, place: u64, kind: Kind) -> Self {
        let (counts, dice) =
            (&population.counts, &mut Dice::new(population.seed, "delegation", place));
        let mut user = Actor::User(dice.below(counts.persons()));
        let organization = dice.below(counts.organizations());
        let mut offered_by = Party::Organization(organization);
        let (mut party, mut holder, mut instance) = (offered_by, user, None);
        let mut service = if kind == Kind::Organization || dice.one_in(2) {
            counts.apps() + dice.zipf(counts.policies - counts.apps())
        } else {
            dice.zipf(counts.apps())
        };
        match kind {
            Kind::User => {}
            Kind::KeyRole => {
                // A third of all jobs are a manager's, so this soon ends.
                let managed = (0..1_000).find_map(|_| {
                    let user = Actor::User(dice.below(counts.persons()));
                    Some((user, population.holdings(user).find(Holding::is_key_role)?.party))
                });
                if let Some((manager, Party::Organization(managed))) = managed {
                    (user, holder) = (manager, Actor::Organization(managed));
                }
            }
            Kind::MainUnit => {
                party = Party::Organization(dice.below(counts.organizations() / 5) * 5 + 4);
                offered_by = party.main_unit().unwrap_or(party);
            }
            Kind::Instance => {
                let it = population.any_instance(dice);
                (service, offered_by, party, instance) = (it.app, it.owner, it.owner, Some(it));
            }
            Kind::Organization => {
                holder = Actor::Organization(dice.below(counts.organizations()));
                user = holder;
            }
            Kind::System => {
                holder = Actor::System(dice.below(counts.systems()));
                user = holder;
            }
        }
        let actions: &[_] = if dice.one_in(2) { &["read"] } else { &["read", "write"] };
        Self { service, offered_by, holder, instance, actions, used: (user, party) }
    }
}
