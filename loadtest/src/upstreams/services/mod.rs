//! What each service answers when it is healthy.

mod access_management;
mod authorized_parties;
mod oed;
mod profile;
mod register;
mod resource_registry;
mod storage;

use super::Call;
use super::added_rows::AddedRows;
use super::answer::Outcome;
use super::parameters::Parameters;
use super::world::World;

pub(super) fn answer(
    world: &World,
    added: &AddedRows,
    call: Call,
    parameters: &Parameters<'_>,
) -> Outcome {
    let facts = &*world.facts;
    match call {
        Call::Instance => storage::instance(facts, added, parameters),
        Call::DataElement => storage::data_element(facts, parameters),
        Call::PartyLookup => register::lookup(&facts.parties, parameters),
        Call::PartyList => register::list(&facts.parties, parameters),
        Call::PartyListByUuid => register::list_by_uuid(&facts.parties, parameters),
        Call::User => profile::user(&facts.parties, parameters),
        Call::Roles => access_management::roles(facts, added, parameters),
        Call::AccessPackages => access_management::access_packages(facts, added, parameters),
        Call::Delegations => access_management::delegations(facts, parameters),
        Call::AuthorizedParties => authorized_parties::all(facts, parameters),
        Call::AuthorizedParty => authorized_parties::one(facts, parameters),
        Call::Resource => resource_registry::resource(world, parameters),
        Call::ResourcePolicy => resource_registry::policy(world, parameters),
        Call::Memberships => resource_registry::memberships(facts, parameters),
        Call::ListsOfMember => resource_registry::lists_of_member(facts, parameters),
        Call::EstateRoles => oed::estate_roles(facts, parameters),
    }
}
