//! The `instances` table.

use std::hash::{Hash, Hasher};

use hashbrown::HashMap;
use pdp_flow::InstanceId;
use pdp_flow::pip::Instance;
use uuid::Uuid;

use super::index::{FlatMap, Interner, insert_new};
use super::table::{FromRows, RowError};
use crate::rows::InstanceRow;

/// Instances of one app in one task share their state.
#[derive(Debug, Default)]
pub(super) struct Instances {
    states: Interner<State>,
    by_id: FlatMap<InstanceId, u32>,
    by_data: HashMap<Uuid, InstanceId>,
}

#[derive(Debug, PartialEq, Eq)]
struct State(Instance);

impl Hash for State {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        let Instance { org, app, task, end_event } = &self.0;
        (org, app, task, end_event).hash(hasher);
    }
}

impl Instances {
    pub(super) fn get(&self, id: InstanceId) -> Option<&Instance> {
        self.states.get(self.by_id.get(id)?).map(|state| &state.0)
    }

    pub(super) fn of_data(&self, data: Uuid) -> Option<InstanceId> {
        self.by_data.get(&data).copied()
    }
}

impl FromRows for Instances {
    type Row = InstanceRow;

    fn add(&mut self, row: InstanceRow) -> Result<(), RowError> {
        let InstanceRow { instance_id, app_id, task, end_event, data_ids } = row;
        let state = State(Instance { org: app_id.org, app: app_id.app, task, end_event });
        self.by_id.insert_new("instanceId", instance_id, self.states.intern(state)?)?;
        data_ids
            .into_iter()
            .try_for_each(|data| insert_new(&mut self.by_data, "data id", data, instance_id))
    }
}
