//! The `roles` table.

use hashbrown::HashMap;
use uuid::Uuid;

use super::index::Interner;
use super::table::{FromRows, RowError};
use crate::directory::rows::RoleRow;
use crate::pip::Grants;
use crate::{Holder, PartyId, UserId};

/// Millions of rows share few distinct sets, so each row holds only the number of its set. A map
/// for each kind of holder spares the common keys the width of a uuid.
#[derive(Debug, Default)]
pub(super) struct Roles {
    sets: Interner<Held>,
    users: HashMap<(UserId, PartyId), u32>,
    parties: HashMap<(PartyId, PartyId), u32>,
    system_users: HashMap<(Uuid, PartyId), u32>,
}

/// All that one holder has for one party. Each list is sorted and has no repeats.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct Held {
    pub(super) grants: Grants,
    pub(super) estate_roles: Box<[Box<str>]>,
    pub(super) key_role: bool,
}

impl Roles {
    pub(super) fn get(&self, holder: Holder, party: PartyId) -> Option<&Held> {
        self.sets.get(*match holder {
            Holder::User(user) => self.users.get(&(user, party)),
            Holder::Party(holder) => self.parties.get(&(holder, party)),
            Holder::SystemUser(uuid) => self.system_users.get(&(uuid, party)),
        }?)
    }
}

impl FromRows for Roles {
    type Row = RoleRow;

    fn add(&mut self, mut row: RoleRow) -> Result<(), RowError> {
        let party = row.party_id;
        if let Some(earlier) = self.get(row.holder, party) {
            row.roles.extend_from_slice(&earlier.grants.roles);
            row.access_packages.extend_from_slice(&earlier.grants.access_packages);
            row.estate_roles.extend_from_slice(&earlier.estate_roles);
            row.key_role |= earlier.key_role;
        }
        let set = self.sets.intern(Held {
            grants: Grants { roles: set(row.roles), access_packages: set(row.access_packages) },
            estate_roles: set(row.estate_roles),
            key_role: row.key_role,
        })?;
        match row.holder {
            Holder::User(user) => self.users.insert((user, party), set),
            Holder::Party(holder) => self.parties.insert((holder, party), set),
            Holder::SystemUser(uuid) => self.system_users.insert((uuid, party), set),
        };
        Ok(())
    }
}

fn set(mut values: Vec<Box<str>>) -> Box<[Box<str>]> {
    values.sort_unstable();
    values.dedup();
    values.into()
}
