//! The `access-lists` table.

use std::sync::Arc;

use hashbrown::HashMap;
use pdp_flow::PartyId;

use super::index::insert_new;
use super::table::{FromRows, RowError};
use crate::rows::AccessListRow;

#[derive(Debug, Default)]
pub(super) struct AccessLists {
    /// The resources that each list covers.
    lists: HashMap<Arc<str>, HashMap<Box<str>, Actions>>,
    memberships: HashMap<PartyId, Vec<Arc<str>>>,
}

#[derive(Debug, Default)]
struct Actions {
    all: bool,
    named: Vec<Box<str>>,
}

impl AccessLists {
    pub(super) fn of(&self, member: PartyId) -> &[Arc<str>] {
        self.memberships.get(&member).map_or(&[], Vec::as_slice)
    }

    pub(super) fn covers(&self, member: PartyId, resource: &str, action: Option<&str>) -> bool {
        self.of(member).iter().filter_map(|id| self.lists.get(id)?.get(resource)).any(|actions| {
            actions.all || actions.named.iter().any(|named| Some(&**named) == action)
        })
    }
}

impl FromRows for AccessLists {
    type Row = AccessListRow;

    fn add(&mut self, row: AccessListRow) -> Result<(), RowError> {
        let mut covered = HashMap::<_, Actions>::new();
        for resource in row.resources {
            let actions = covered.entry(resource.id).or_default();
            match resource.actions {
                Some(named) => actions.named.extend(named),
                None => actions.all = true,
            }
        }
        let id = Arc::<str>::from(row.id);
        insert_new(&mut self.lists, "id", Arc::clone(&id), covered)?;
        for member in row.members {
            let lists = self.memberships.entry(member).or_default();
            if lists.last() != Some(&id) {
                lists.push(Arc::clone(&id));
            }
        }
        Ok(())
    }
}
