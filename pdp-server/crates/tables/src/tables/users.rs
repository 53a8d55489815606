//! The `users` table.

use hashbrown::HashMap;
use pdp_flow::pip::User;
use pdp_flow::{PartyId, UserId};

use super::index::insert_new;
use super::table::{FromRows, RowError};
use crate::rows::UserRow;

/// Each map holds the whole answer, so that a look-up waits for memory only once.
#[derive(Debug, Default)]
pub(super) struct Users {
    by_id: HashMap<UserId, Option<PartyId>>,
    by_party: HashMap<PartyId, UserId>,
}

impl Users {
    pub(super) fn by_id(&self, id: UserId) -> Option<User> {
        self.by_id.get(&id).map(|&party| User { id, party })
    }

    pub(super) fn by_party(&self, party: PartyId) -> Option<User> {
        self.by_party.get(&party).map(|&id| User { id, party: Some(party) })
    }
}

impl FromRows for Users {
    type Row = UserRow;

    fn add(&mut self, row: UserRow) -> Result<(), RowError> {
        insert_new(&mut self.by_id, "userId", row.user_id, row.party_id)?;
        // With two users for one party, a national id number would name either.
        let Some(party) = row.party_id else { return Ok(()) };
        insert_new(&mut self.by_party, "partyId", party, row.user_id)
    }
}
