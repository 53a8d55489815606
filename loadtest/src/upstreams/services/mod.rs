//! What each service answers when it is healthy.

mod access_management;
mod authorized_parties;
mod oed;
mod profile;
mod register;
mod resource_registry;
mod storage;

use super::Call;
use super::answer::Outcome;
use super::question::Question;
use super::world::World;

pub(super) fn answer(world: &World, call: Call, question: &Question<'_>) -> Outcome {
    let facts = &*world.facts;
    match call {
        Call::Instance => storage::instance(facts, question),
        Call::DataElement => storage::data_element(facts, question),
        Call::PartyLookup => register::lookup(&facts.parties, question),
        Call::PartyList => register::list(&facts.parties, question),
        Call::PartyListByUuid => register::list_by_uuid(&facts.parties, question),
        Call::User => profile::user(&facts.parties, question),
        Call::Roles => access_management::roles(facts, question),
        Call::AccessPackages => access_management::access_packages(facts, question),
        Call::Delegations => access_management::delegations(facts, question),
        Call::AuthorizedParties => authorized_parties::all(facts, question),
        Call::AuthorizedParty => authorized_parties::one(facts, question),
        Call::Resource => resource_registry::resource(world, question),
        Call::ResourcePolicy => resource_registry::policy(world, question),
        Call::Memberships => resource_registry::memberships(facts, question),
        Call::ListsOfMember => resource_registry::lists_of_member(facts, question),
        Call::EstateRoles => oed::estate_roles(facts, question),
    }
}
