//! The parties that a user can act for.

use serde::ser::SerializeStruct;
use serde::{Serialize, Serializer};

use crate::PartyId;
use crate::pip::{Party, PartyKind};

/// One of a user's parties. It serializes as Altinn's party.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct AuthorizedParty {
    /// Its ids and its type.
    pub party: Party,
    /// Its name.
    pub name: Option<String>,
    /// Its organization number.
    pub org_number: Option<String>,
    /// Its national id number.
    pub person_id: Option<String>,
    /// The form of an organization, such as `AS`.
    pub unit_type: Option<String>,
    /// Whether it has been struck off.
    pub is_deleted: bool,
    /// `false` for a main unit that is listed only to hold its subunits.
    pub has_access: bool,
    /// Those of its subunits that are the user's.
    pub subunits: Vec<Self>,
}

/// Whether a user with these `parties` may choose to act for `party`.
pub fn may_act_for(parties: &[AuthorizedParty], party: PartyId) -> bool {
    parties
        .iter()
        .any(|it| it.has_access && it.party.id == party || may_act_for(&it.subunits, party))
}

impl Serialize for AuthorizedParty {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        let type_number = match self.party.kind {
            PartyKind::Person => 1,
            PartyKind::Organization => 2,
            PartyKind::SelfIdentified => 3,
        };
        let children = Some(&self.subunits).filter(|subunits| !subunits.is_empty());
        let mut party = output.serialize_struct("Party", 12)?;
        party.serialize_field("partyId", &self.party.id)?;
        party.serialize_field("partyUuid", &self.party.uuid)?;
        party.serialize_field("partyTypeName", &type_number)?;
        party.serialize_field("orgNumber", self.org_number.as_deref().unwrap_or_default())?;
        party.serialize_field("ssn", &self.person_id)?;
        party.serialize_field("unitType", &self.unit_type)?;
        party.serialize_field("name", &self.name)?;
        party.serialize_field("isDeleted", &self.is_deleted)?;
        party.serialize_field("onlyHierarchyElementWithNoAccess", &!self.has_access)?;
        party.serialize_field("person", &())?;
        party.serialize_field("organization", &())?;
        party.serialize_field("childParties", &children)?;
        party.end()
    }
}
