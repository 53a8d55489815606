//! The `users` table.

use pdp_flow::pip::User;
use pdp_flow::{PartyId, UserId};

use super::index::FlatMap;
use super::table::{FromRows, RowError};
use crate::rows::UserRow;

/// Each map holds the whole answer, so that a look-up waits for memory only once.
#[derive(Debug, Default)]
pub(super) struct Users {
    /// The placeholder stands for no party, which takes half the room of an `Option`.
    by_id: FlatMap<UserId, PartyId>,
    by_party: FlatMap<PartyId, UserId>,
}

impl Users {
    pub(super) fn by_id(&self, id: UserId) -> Option<User> {
        self.by_id.get(id).map(|party| User { id, party: party.unless_placeholder() })
    }

    pub(super) fn prefetch(&self, id: UserId) {
        self.by_id.prefetch(id);
    }

    pub(super) fn by_party(&self, party: PartyId) -> Option<User> {
        self.by_party.get(party).map(|id| User { id, party: Some(party) })
    }
}

impl FromRows for Users {
    type Row = UserRow;

    fn add(&mut self, row: UserRow) -> Result<(), RowError> {
        row.party_id.inspect(|party| self.by_party.prefetch(*party));
        self.by_id.insert_new("userId", row.user_id, row.party_id.unwrap_or(PartyId(0)))?;
        // With two users for one party, a national id number would name either.
        let Some(party) = row.party_id else { return Ok(()) };
        self.by_party.insert_new("partyId", party, row.user_id)
    }
}
