//! The `users` table.

use super::index::Index;
use super::table::{FromRows, RowError};
use crate::directory::rows::UserRow;
use crate::pip::User;
use crate::{PartyId, UserId};

#[derive(Debug, Default)]
pub(super) struct Users {
    users: Vec<User>,
    by_id: Index,
    by_party: Index,
}

impl Users {
    pub(super) fn by_id(&self, id: UserId) -> Option<User> {
        self.by_id.find(&self.users, &id, |user| Some(&user.id)).copied()
    }

    pub(super) fn by_party(&self, party: PartyId) -> Option<User> {
        self.by_party.find(&self.users, &party, |user| user.party.as_ref()).copied()
    }
}

impl FromRows for Users {
    type Row = UserRow;

    fn add(&mut self, row: UserRow) -> Result<(), RowError> {
        self.users.push(User { id: row.user_id, party: row.party_id });
        self.by_id.add_last(&self.users, "userId", |user| Some(&user.id))?;
        // With two users for one party, a national id number would name either.
        self.by_party.add_last(&self.users, "partyId", |user| user.party.as_ref())
    }
}
