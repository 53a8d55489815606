//! Rows that a caller adds while the simulator runs. They are kept in memory, beside the directory.

use std::sync::{PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use hashbrown::HashMap;
use pdp_context::directory::rows::InstanceRow;
use pdp_context::{Holder, InstanceId, PartyId};
use serde::Deserialize;
use serde_json::{Value, json};

use super::world::Held;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", rename_all_fields = "camelCase", deny_unknown_fields)]
pub(super) enum AddedRow {
    Instance(InstanceRow),
    Role {
        holder: Holder,
        party_id: PartyId,
        #[serde(default)]
        roles: Vec<Box<str>>,
        #[serde(default)]
        access_packages: Vec<Box<str>>,
    },
}

#[derive(Default)]
pub(super) struct AddedRows(RwLock<Tables>);

#[derive(Default)]
struct Tables {
    instances: HashMap<InstanceId, InstanceRow>,
    roles: HashMap<(Holder, PartyId), Held>,
}

impl AddedRows {
    /// Adds `row`, in place of an added one with the same key.
    pub(super) fn put(&self, row: AddedRow) {
        match row {
            AddedRow::Instance(row) => _ = self.write().instances.insert(row.instance_id, row),
            AddedRow::Role { holder, party_id, roles, access_packages } => {
                let held = Held { roles, access_packages, ..Held::default() };
                self.write().roles.insert((holder, party_id), held);
            }
        }
    }

    pub(super) fn remove(&self, row: &AddedRow) {
        match row {
            AddedRow::Instance(row) => _ = self.write().instances.remove(&row.instance_id),
            AddedRow::Role { holder, party_id, .. } => {
                self.write().roles.remove(&(*holder, *party_id));
            }
        }
    }

    pub(super) fn clear(&self) {
        *self.write() = Tables::default();
    }

    pub(super) fn instance(&self, id: InstanceId) -> Option<InstanceRow> {
        self.read().instances.get(&id).cloned()
    }

    pub(super) fn held(&self, holder: Holder, party: PartyId) -> Option<Held> {
        self.read().roles.get(&(holder, party)).cloned()
    }

    pub(super) fn counts(&self) -> Value {
        let tables = self.read();
        json!({ "instances": tables.instances.len(), "roles": tables.roles.len() })
    }

    fn read(&self) -> RwLockReadGuard<'_, Tables> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn write(&self) -> RwLockWriteGuard<'_, Tables> {
        self.0.write().unwrap_or_else(PoisonError::into_inner)
    }
}
