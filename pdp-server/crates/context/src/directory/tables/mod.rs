//! The facts of a data directory, indexed for the context handler's questions.

mod access_lists;
mod by_holder;
mod delegations;
mod index;
mod instances;
mod kept;
mod parties;
mod placeholders;
mod plain;
mod reach;
mod registry;
mod roles;
mod table;
mod users;

use std::sync::Arc;

use uuid::Uuid;

pub(super) use self::kept::Kept;
pub use self::registry::ServiceOwner;
pub(super) use self::table::Table;
use super::rows::AttributeRow;
use crate::pip::{Delegation, Grants, Instance, Lookup, Party, PartyKey, Pip, User, UserKey};
use crate::{Holder, InstanceId, PartyId, UserId};

/// Every table of `pip/`. A clone shares them, and no look-up allocates or fails.
#[derive(Debug, Clone, Default)]
pub struct Tables {
    parties: Arc<parties::Parties>,
    users: Arc<users::Users>,
    roles: Arc<roles::Roles>,
    instances: Arc<instances::Instances>,
    delegations: Arc<delegations::Delegations>,
    resources: Arc<registry::Resources>,
    access_lists: Arc<access_lists::AccessLists>,
    systems: Arc<registry::Systems>,
    service_owners: Arc<registry::ServiceOwners>,
    attributes: Arc<plain::Attributes>,
    hierarchy: Arc<plain::Hierarchy>,
    kept: Arc<Kept>,
}

impl Tables {
    /// The instance that a data element belongs to.
    pub fn instance_of_data(&self, data: Uuid) -> Option<InstanceId> {
        self.instances.of_data(data)
    }

    /// The party that owns an end-user system.
    pub fn system_owner(&self, system: &str) -> Option<PartyId> {
        self.systems.owner(system)
    }

    /// A service owner, by its org code.
    pub fn service_owner(&self, org: &str) -> Option<&ServiceOwner> {
        self.service_owners.get(org)
    }

    /// Whether a party has a secret address.
    pub fn has_secret_address(&self, party: PartyId) -> bool {
        self.parties.has_secret_address(party) || self.kept.secret_addresses.contains(&party)
    }

    /// The code of the org that owns a registry resource.
    pub fn resource_owner(&self, resource: &str) -> Option<&str> {
        self.resources.owner(resource)
    }

    /// The attributes for plain XACML requests, in the order of their file.
    pub fn attributes(&self) -> &[AttributeRow] {
        self.attributes.rows()
    }

    /// The rows that `attributes` has lost, perhaps only because it is half written.
    pub(crate) fn vanished_attributes(&self) -> &[AttributeRow] {
        &self.kept.attributes
    }

    /// The resources directly below `parent`. The hierarchy may have cycles.
    pub fn children(&self, parent: &str) -> &[Box<str>] {
        let kept = || self.kept.children.get(parent).map(|children| &**children);
        self.hierarchy.get(parent).or_else(kept).unwrap_or_default()
    }

    pub(super) fn keep(&mut self, restrictions: &Kept) {
        Arc::make_mut(&mut self.kept).add(restrictions);
    }

    /// Whether `user` has a key role for `party` or for its main unit.
    fn stands_for(&self, user: UserId, party: PartyId) -> bool {
        let has_key_role =
            |party| self.roles.get(Holder::User(user), party).is_some_and(|held| held.key_role);
        has_key_role(party) || self.parties.main_unit(party).is_some_and(has_key_role)
    }
}

impl Pip for Tables {
    fn instance(&self, id: InstanceId) -> Lookup<Option<&Instance>> {
        Ok(self.instances.get(id))
    }

    fn party(&self, key: PartyKey<'_>) -> Lookup<Option<Party>> {
        Ok(self.parties.get(key))
    }

    fn user(&self, key: UserKey<'_>) -> Lookup<Option<User>> {
        Ok(match key {
            UserKey::Id(id) => self.users.by_id(id),
            UserKey::Party(party) => self.users.by_party(party),
            UserKey::PersonId(number) => self
                .parties
                .get(PartyKey::PersonId(number))
                .and_then(|party| self.users.by_party(party.id)),
        })
    }

    fn grants(&self, holder: Holder, party: PartyId) -> Lookup<Option<&Grants>> {
        Ok(self.roles.get(holder, party).map(|held| &held.grants))
    }

    fn estate_roles(&self, user: UserId, party: PartyId) -> Lookup<&[Box<str>]> {
        Ok(self.roles.get(Holder::User(user), party).map_or(&[], |held| &held.estate_roles))
    }

    fn delegations<'a>(
        &'a self,
        holder: Holder,
        party: PartyId,
        resource: &str,
        found: impl FnMut(&'a Delegation),
    ) -> Lookup<()> {
        if let Some(offers) = self.delegations.of(resource) {
            let stands_for = |user, party| self.stands_for(user, party);
            offers.usable(holder, party, self.parties.main_unit(party), stands_for).for_each(found);
        }
        Ok(())
    }

    fn requires_access_list(&self, resource: &str) -> Lookup<bool> {
        Ok(self.resources.requires_access_list(resource)
            || self.kept.listed_resources.contains(resource))
    }

    fn owner(&self, resource: &str) -> Lookup<Option<&str>> {
        Ok(self.resource_owner(resource))
    }

    fn access_lists(&self, member: PartyId) -> Lookup<&[Arc<str>]> {
        Ok(self.access_lists.of(member))
    }

    fn is_listed(&self, member: PartyId, resource: &str, action: Option<&str>) -> Lookup<bool> {
        Ok(self.access_lists.covers(member, resource, action))
    }
}
