//! Who owns what: the tables `resources`, `systems` and `service-owners`.

use compact_str::CompactString;
use hashbrown::HashMap;
use pdp_flow::PartyId;
use pdp_flow::pip::ServiceOwner;
use uuid::Uuid;

use super::index::insert_new;
use super::table::{FromRows, RowError};
use crate::rows::{ResourceRow, Row, ServiceOwnerRow, SystemRow};

/// Short ids are inline, so that comparing one follows no pointer.
#[derive(Debug, Default)]
pub(super) struct Resources(HashMap<CompactString, Resource>);

#[derive(Debug)]
struct Resource {
    owner: Option<Box<str>>,
    access_list_required: bool,
}

impl Resources {
    pub(super) fn contains(&self, id: &str) -> bool {
        self.0.contains_key(id)
    }

    /// Those that require an access list.
    pub(super) fn listed(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter(|(_, resource)| resource.access_list_required).map(|(id, _)| &**id)
    }

    pub(super) fn owner(&self, id: &str) -> Option<&str> {
        self.0.get(id)?.owner.as_deref()
    }

    pub(super) fn requires_access_list(&self, id: &str) -> bool {
        self.0.get(id).is_some_and(|resource| resource.access_list_required)
    }
}

impl FromRows for Resources {
    type Row = ResourceRow;

    fn add(&mut self, row: ResourceRow) -> Result<(), RowError> {
        let ResourceRow { id, owner, access_list_required } = row;
        if access_list_required && id.starts_with("app_") {
            tracing::warn!(
                path = ResourceRow::PATH,
                resource = &*id,
                "accessListRequired has no effect on an app"
            );
        }
        insert_new(
            &mut self.0,
            "id",
            CompactString::new(id),
            Resource { owner, access_list_required },
        )
    }
}

/// An id that is a uuid is kept as one, so that its letter case does not count.
#[derive(Debug, Default)]
pub(super) struct Systems {
    by_uuid: HashMap<Uuid, PartyId>,
    by_name: HashMap<Box<str>, PartyId>,
}

impl Systems {
    pub(super) fn owner(&self, id: &str) -> Option<PartyId> {
        match Uuid::try_parse(id) {
            Ok(uuid) => self.by_uuid.get(&uuid).copied(),
            Err(_) => self.by_name.get(id).copied(),
        }
    }
}

impl FromRows for Systems {
    type Row = SystemRow;

    fn add(&mut self, row: SystemRow) -> Result<(), RowError> {
        match Uuid::try_parse(&row.system_id) {
            Ok(uuid) => insert_new(&mut self.by_uuid, "systemId", uuid, row.owner),
            Err(_) => insert_new(&mut self.by_name, "systemId", row.system_id, row.owner),
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct ServiceOwners(HashMap<Box<str>, ServiceOwner>);

impl ServiceOwners {
    pub(super) fn get(&self, org: &str) -> Option<&ServiceOwner> {
        self.0.get(org)
    }
}

impl FromRows for ServiceOwners {
    type Row = ServiceOwnerRow;

    fn add(&mut self, row: ServiceOwnerRow) -> Result<(), RowError> {
        let ServiceOwnerRow { org, party_id: party, ip_ranges, secret_address_role } = row;
        let owner = ServiceOwner { party, ip_ranges: ip_ranges.into(), secret_address_role };
        insert_new(&mut self.0, "org", org, owner)
    }
}
