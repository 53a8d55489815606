//! Resources and access lists.

use std::sync::Arc;

use hashbrown::HashMap;
use pdp_context::directory::rows::{AccessListRow, ResourceRow};
use pdp_context::{LoadError, PartyId};

use super::files::{TableFiles, unique};

#[derive(Default)]
pub(crate) struct Registry {
    resources: HashMap<Box<str>, ResourceRow>,
    lists: HashMap<PartyId, Vec<Arc<AccessListRow>>>,
}

impl Registry {
    pub(super) fn parse(tables: &mut TableFiles) -> Result<Self, LoadError> {
        let (mut registry, mut seen) = (Self::default(), HashMap::new());
        tables
            .each(|row: ResourceRow| unique(&mut registry.resources, "id", row.id.clone(), row))?;
        tables.each(|mut row: AccessListRow| {
            row.members.sort_unstable();
            row.members.dedup();
            let list = Arc::new(row);
            for member in &list.members {
                registry.lists.entry(*member).or_default().push(Arc::clone(&list));
            }
            unique(&mut seen, "id", list.id.clone(), ())
        })?;
        Ok(registry)
    }

    pub(super) fn members(&self) -> impl Iterator<Item = PartyId> {
        self.lists.keys().copied()
    }

    pub(crate) fn resource(&self, id: &str) -> Option<&ResourceRow> {
        self.resources.get(id)
    }

    pub(crate) fn lists_of(&self, member: PartyId) -> &[Arc<AccessListRow>] {
        self.lists.get(&member).map_or(&[], Vec::as_slice)
    }
}
