//! The facts of a data directory, indexed for the context handler's questions.

mod access_lists;
mod authorized_parties;
mod by_holder;
mod delegations;
mod index;
mod instances;
mod parties;
mod placeholders;
mod plain;
mod registry;
mod retained;
mod roles;
mod slots;
mod table;
mod users;

use std::io::BufRead;
use std::sync::Arc;

use pdp_flow::pip::{
    About, Delegation, Grants, Instance, Lookup, LookupError, Party, PartyKey, Pip, ServiceOwner,
    Supplied, User, UserKey,
};
use pdp_flow::{Holder, InstanceId, LoadError, PartyId, UserId, attribute_ids as id};
use pdp_xacml::Individual;
use uuid::Uuid;

pub use self::retained::RetainedRestrictions;
use crate::rows::{self, AttributeRow, Row};

/// Declares each table once: the name of its file, its row, its field, and its index.
macro_rules! tables {
    ($($name:literal $row:ty => $field:ident: $variant:ident($table:ty),)*) => {
        /// The name of every table.
        pub const TABLE_NAMES: &[&str] = &[$($name),*];

        $(impl Row for $row {
            const PATH: &'static str = concat!("pip/", $name, ".jsonl");
        })*

        /// Every table of `pip/`. A clone shares them, and no look-up allocates or fails.
        #[derive(Debug, Clone, Default)]
        pub struct Tables {
            $($field: Arc<$table>,)*
            retained: Arc<RetainedRestrictions>,
        }

        /// Any one table.
        #[derive(Debug, Clone)]
        pub struct Table(Any);

        #[derive(Debug, Clone)]
        enum Any {
            $($variant(Arc<$table>),)*
        }

        impl Table {
            /// Reads the table that belongs at `path`, if one does.
            pub fn read(path: &str, input: impl BufRead) -> Option<Result<Self, LoadError>> {
                $(if path == <$row>::PATH {
                    return Some(table::build(input).map(|table| Self(Any::$variant(table))));
                })*
                None
            }

            /// Puts it in its place among `tables`.
            pub fn install(&self, tables: &mut Tables) {
                match &self.0 {
                    $(Any::$variant(table) => tables.$field = Arc::clone(table),)*
                }
            }
        }
    };
}

tables! {
    "parties" rows::PartyRow => parties: Parties(parties::Parties),
    "users" rows::UserRow => users: Users(users::Users),
    "roles" rows::RoleRow => roles: Roles(roles::Roles),
    "instances" rows::InstanceRow => instances: Instances(instances::Instances),
    "delegations" rows::DelegationRow => delegations: Delegations(delegations::Delegations),
    "resources" rows::ResourceRow => resources: Resources(registry::Resources),
    "access-lists" rows::AccessListRow => access_lists: AccessLists(access_lists::AccessLists),
    "systems" rows::SystemRow => systems: Systems(registry::Systems),
    "service-owners" rows::ServiceOwnerRow => service_owners: ServiceOwners(registry::ServiceOwners),
    "attributes" rows::AttributeRow => attributes: Attributes(plain::Attributes),
    "hierarchy" rows::HierarchyRow => hierarchy: Hierarchy(plain::Hierarchy),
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
        self.parties.has_secret_address(party) || self.retained.secret_addresses.contains(&party)
    }

    /// The code of the org that owns a registry resource.
    pub fn resource_owner(&self, resource: &str) -> Option<&str> {
        self.resources.owner(resource)
    }

    /// The attributes for plain XACML requests, in the order of their file.
    pub fn attributes(&self) -> &[AttributeRow] {
        self.attributes.rows()
    }

    /// The resources directly below `parent`. The hierarchy may have cycles.
    pub fn children(&self, parent: &str) -> &[Box<str>] {
        let retained = || self.retained.children.get(parent).map(|children| &**children);
        self.hierarchy.get(parent).or_else(retained).unwrap_or_default()
    }

    /// Keeps restrictions in force whose rows have vanished.
    #[doc(hidden)]
    pub fn retain(&mut self, restrictions: &RetainedRestrictions) {
        Arc::make_mut(&mut self.retained).add(restrictions);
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

    fn prefetch(&self, user: UserId) {
        self.users.prefetch(user);
        self.roles.prefetch(user);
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
            || self.retained.listed_resources.contains(resource))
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

    fn attribute_values<'a>(
        &'a self,
        attribute: &'static str,
        about: About,
        found: impl FnMut(&'a str),
    ) -> Lookup<()> {
        match (attribute, about) {
            (id::ESTATE_ROLE, About::Holding(user, party)) => {
                self.estate_roles(user, party)?.iter().map(|role| &**role).for_each(found);
            }
            (id::ACCESS_LIST, About::Party(member)) => {
                self.access_lists.of(member).iter().map(|list| &**list).for_each(found);
            }
            _ => return Err(LookupError::unknown(attribute)),
        }
        Ok(())
    }

    fn data_element(&self, id: Uuid) -> Lookup<Option<InstanceId>> {
        Ok(self.instance_of_data(id))
    }

    fn end_user_system(&self, id: &str) -> Lookup<Option<PartyId>> {
        Ok(self.system_owner(id))
    }

    fn service_owner_org(&self, code: &str) -> Lookup<Option<&ServiceOwner>> {
        Ok(self.service_owner(code))
    }

    fn is_address_secret(&self, party: PartyId) -> Lookup<bool> {
        Ok(self.has_secret_address(party))
    }

    fn resource_children(&self, parent: &str) -> &[Box<str>] {
        self.children(parent)
    }

    fn supplied_attributes<'a>(&'a self, request: &Individual<'a>) -> Supplied<'a> {
        plain::supply(self.attributes(), &self.retained.attributes, request)
    }
}
