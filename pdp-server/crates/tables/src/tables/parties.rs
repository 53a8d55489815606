//! The `parties` table.

use std::ops::Range;

use compact_str::CompactString;
use pdp_flow::PartyId;
use pdp_flow::pip::{Party, PartyKey};
use pdp_flow::queries::AuthorizedParty;
use uuid::Uuid;

use super::index::{FlatMap, Index};
use super::table::{FromRows, RowError};
use crate::rows::PartyRow;

#[derive(Debug, Default)]
pub(super) struct Parties {
    records: Vec<Record>,
    by_id: Index,
    by_uuid: Index,
    by_org_number: Index,
    by_person_id: Index,
    /// Every name, one after the other.
    names: String,
    /// Every search for a delegation asks, and this is far smaller than the records.
    main_units: FlatMap<PartyId, PartyId>,
    /// Each main unit with each of its subunits, sorted.
    subunits: Vec<(PartyId, PartyId)>,
}

/// The numbers are inline, so that comparing one follows no pointer.
#[derive(Debug)]
struct Record {
    party: Party,
    /// Where its name is in `names`.
    name: Range<u32>,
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
        self.main_units.get(party)
    }

    pub(super) fn subunits(&self, party: PartyId) -> impl Iterator<Item = PartyId> {
        let first = self.subunits.partition_point(|(main_unit, _)| *main_unit < party);
        let onward = self.subunits.iter().skip(first);
        onward.take_while(move |(main_unit, _)| *main_unit == party).map(|(_, subunit)| *subunit)
    }

    pub(super) fn contains(&self, party: PartyId) -> bool {
        self.find(PartyKey::Id(party)).is_some()
    }

    /// The party alone, as one that a user has access to.
    pub(super) fn describe(&self, party: PartyId) -> Option<AuthorizedParty> {
        let record = self.find(PartyKey::Id(party))?;
        let name = self.names.get(record.name.start as usize..record.name.end as usize);
        Some(AuthorizedParty {
            unit_type: None,
            is_deleted: false,
            party: record.party,
            name: name.filter(|name| !name.is_empty()).map(String::from),
            org_number: record.org_number().map(String::from),
            person_id: record.person_id().map(String::from),
            has_access: true,
            subunits: Vec::new(),
        })
    }

    pub(super) fn has_secret_address(&self, party: PartyId) -> bool {
        self.find(PartyKey::Id(party)).is_some_and(|record| record.secret_address)
    }

    pub(super) fn with_secret_address(&self) -> impl Iterator<Item = PartyId> {
        self.records.iter().filter(|record| record.secret_address).map(|record| record.party.id)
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
        // The four slots then come from memory together.
        self.by_id.prefetch(Some(&row.party_id));
        self.by_uuid.prefetch(row.party_uuid.as_ref());
        self.by_org_number.prefetch(row.org_number.as_deref());
        self.by_person_id.prefetch(row.person_id.as_deref());
        let number = |text: Option<Box<str>>| text.as_deref().map(CompactString::new);
        let offset = |names: &str| u32::try_from(names.len()).map_err(|_| RowError::Full);
        let name_start = offset(&self.names)?;
        self.names.push_str(row.name.as_deref().unwrap_or_default());
        let main_unit = row.main_unit.filter(|main_unit| *main_unit != row.party_id);
        self.subunits.extend(main_unit.map(|main_unit| (main_unit, row.party_id)));
        self.records.push(Record {
            party: Party { id: row.party_id, uuid: row.party_uuid, kind: row.kind },
            name: name_start..offset(&self.names)?,
            secret_address: row.secret_address,
            org_number: number(row.org_number),
            person_id: number(row.person_id),
        });
        self.by_id.add_last(&self.records, "partyId", Record::id)?;
        self.by_uuid.add_last(&self.records, "partyUuid", Record::uuid)?;
        self.by_org_number.add_last(&self.records, "orgNumber", Record::org_number)?;
        self.by_person_id.add_last(&self.records, "personId", Record::person_id)
    }

    fn finish(&mut self) -> Result<(), RowError> {
        self.subunits.sort_unstable();
        let mut pairs = self.subunits.iter();
        pairs.try_for_each(|&(main, subunit)| self.main_units.insert_new("partyId", subunit, main))
    }
}
