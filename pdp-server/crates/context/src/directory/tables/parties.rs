//! The `parties` table.

use compact_str::CompactString;
use uuid::Uuid;

use super::index::Index;
use super::table::{FromRows, RowError};
use crate::PartyId;
use crate::directory::rows::PartyRow;
use crate::pip::{Party, PartyKey};

#[derive(Debug, Default)]
pub(super) struct Parties {
    records: Vec<Record>,
    by_id: Index,
    by_uuid: Index,
    by_org_number: Index,
    by_person_id: Index,
}

/// The numbers are inline, so that comparing one follows no pointer.
#[derive(Debug)]
struct Record {
    party: Party,
    main_unit: Option<PartyId>,
    secret_address: bool,
    org_number: Option<CompactString>,
    person_id: Option<CompactString>,
}

impl Record {
    fn id(&self) -> Option<&PartyId> {
        Some(&self.party.id)
    }

    fn uuid(&self) -> Option<&Uuid> {
        self.party.uuid.as_ref()
    }

    fn org_number(&self) -> Option<&str> {
        self.org_number.as_deref()
    }

    fn person_id(&self) -> Option<&str> {
        self.person_id.as_deref()
    }
}

impl Parties {
    pub(super) fn get(&self, key: PartyKey<'_>) -> Option<Party> {
        self.find(key).map(|record| record.party)
    }

    pub(super) fn main_unit(&self, party: PartyId) -> Option<PartyId> {
        self.find(PartyKey::Id(party))?.main_unit
    }

    pub(super) fn has_secret_address(&self, party: PartyId) -> bool {
        self.find(PartyKey::Id(party)).is_some_and(|record| record.secret_address)
    }

    fn find(&self, key: PartyKey<'_>) -> Option<&Record> {
        let records = &self.records;
        match key {
            PartyKey::Id(id) => self.by_id.find(records, &id, Record::id),
            PartyKey::Uuid(uuid) => self.by_uuid.find(records, &uuid, Record::uuid),
            PartyKey::OrgNumber(key) => self.by_org_number.find(records, key, Record::org_number),
            PartyKey::PersonId(key) => self.by_person_id.find(records, key, Record::person_id),
        }
    }
}

impl FromRows for Parties {
    type Row = PartyRow;

    fn add(&mut self, row: PartyRow) -> Result<(), RowError> {
        // Exports write "" for no number, and an empty value in a request must find nobody.
        let number = |text: Option<Box<str>>| {
            text.as_deref().map(str::trim).filter(|text| !text.is_empty()).map(CompactString::new)
        };
        self.records.push(Record {
            party: Party { id: row.party_id, uuid: row.party_uuid, kind: row.kind },
            main_unit: row.main_unit.filter(|main_unit| *main_unit != row.party_id),
            secret_address: row.secret_address,
            org_number: number(row.org_number),
            person_id: number(row.person_id),
        });
        self.by_id.add_last(&self.records, "partyId", Record::id)?;
        self.by_uuid.add_last(&self.records, "partyUuid", Record::uuid)?;
        self.by_org_number.add_last(&self.records, "orgNumber", Record::org_number)?;
        self.by_person_id.add_last(&self.records, "personId", Record::person_id)
    }
}
