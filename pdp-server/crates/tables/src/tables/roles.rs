//! The `roles` table.

use hashbrown::HashMap;
use pdp_flow::pip::Grants;
use pdp_flow::{Holder, PartyId, UserId};
use uuid::Uuid;

use super::by_holder::ByHolder;
use super::index::Interner;
use super::table::{FromRows, RowError};
use crate::rows::{RoleRow, role_line};

/// These two bound the memory that the known ends of lines take.
const MAX_KNOWN_ENDS: usize = 1 << 16;
const MAX_END_BYTES: usize = 1024;

/// Millions of rows share few distinct sets, so each row holds only the number of its set. A list
/// for each kind of holder spares the common keys the width of a uuid.
#[derive(Debug, Default)]
pub(super) struct Roles {
    sets: Interner<Held>,
    users: ByHolder<UserId>,
    parties: ByHolder<PartyId>,
    system_users: ByHolder<Uuid>,
    /// While the file is read: the set that each end of a line was found to mean.
    known_ends: HashMap<Box<str>, u32>,
    /// The end of the line that is being parsed, to become known with its row.
    new_end: Option<Box<str>>,
}

/// All that one holder has for one party. Each list is sorted and has no repeats.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct Held {
    pub(super) grants: Grants,
    pub(super) estate_roles: Box<[Box<str>]>,
    pub(super) key_role: bool,
}

impl Held {
    pub(super) fn is_empty(&self) -> bool {
        let lists = [&self.grants.roles, &self.grants.access_packages, &self.estate_roles];
        !self.key_role && lists.iter().all(|list| list.is_empty())
    }

    fn sum(parts: &[&Self]) -> Self {
        let all = |list: fn(&Self) -> &[Box<str>]| {
            set(parts.iter().flat_map(|part| list(part)).cloned().collect())
        };
        Self {
            grants: Grants {
                other_roles: Box::default(),
                roles: all(|held| &held.grants.roles),
                access_packages: all(|held| &held.grants.access_packages),
            },
            estate_roles: all(|held| &held.estate_roles),
            key_role: parts.iter().any(|part| part.key_role),
        }
    }
}

impl Roles {
    pub(super) fn get(&self, holder: Holder, party: PartyId) -> Option<&Held> {
        self.sets.get(match holder {
            Holder::User(user) => self.users.get(user, party),
            Holder::Party(holder) => self.parties.get(holder, party),
            Holder::SystemUser(uuid) => self.system_users.get(uuid, party),
        }?)
    }

    pub(super) fn prefetch(&self, user: UserId) {
        self.users.prefetch(user);
    }

    fn push(&mut self, holder: Holder, party: PartyId, set: u32) {
        match holder {
            Holder::User(user) => self.users.push(user, party, set),
            Holder::Party(holder) => self.parties.push(holder, party, set),
            Holder::SystemUser(uuid) => self.system_users.push(uuid, party, set),
        }
    }

    pub(super) fn of_user(&self, user: UserId) -> impl Iterator<Item = (PartyId, &Held)> {
        self.users.of(user).filter_map(|(party, set)| Some((party, self.sets.get(set)?)))
    }

    pub(super) fn of_party(&self, holder: PartyId) -> impl Iterator<Item = (PartyId, &Held)> {
        self.parties.of(holder).filter_map(|(party, set)| Some((party, self.sets.get(set)?)))
    }
}

impl FromRows for Roles {
    type Row = RoleRow;

    fn add_unparsed(&mut self, line: &str) -> bool {
        self.new_end = None;
        let Some((holder, party, end)) = role_line::split(line) else { return false };
        let known = self.known_ends.get(end).copied();
        match known {
            Some(set) => self.push(holder, party, set),
            None if self.known_ends.len() == MAX_KNOWN_ENDS || end.len() > MAX_END_BYTES => {}
            None => self.new_end = Some(end.into()),
        }
        known.is_some()
    }

    fn add(&mut self, row: RoleRow) -> Result<(), RowError> {
        let set = self.sets.intern(Held {
            grants: Grants {
                other_roles: Box::default(),
                roles: set(row.roles),
                access_packages: set(row.access_packages),
            },
            estate_roles: set(row.estate_roles),
            key_role: row.key_role,
        })?;
        self.known_ends.extend(self.new_end.take().map(|end| (end, set)));
        self.push(row.holder, row.party_id, set);
        Ok(())
    }

    fn finish(&mut self) -> Result<(), RowError> {
        self.known_ends = HashMap::new();
        let mut add_up = |numbers: &mut dyn Iterator<Item = u32>| {
            let parts: Vec<_> = numbers.filter_map(|number| self.sets.get(number)).collect();
            self.sets.intern(Held::sum(&parts))
        };
        self.users.finish(&mut add_up)?;
        self.parties.finish(&mut add_up)?;
        self.system_users.finish(add_up)
    }
}

fn set(mut values: Vec<Box<str>>) -> Box<[Box<str>]> {
    values.sort_unstable();
    values.dedup();
    values.into()
}
