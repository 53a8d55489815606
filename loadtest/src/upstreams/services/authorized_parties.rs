//! Access Management: the parties that the caller can act for.

use std::collections::{BTreeMap, BTreeSet};

use pdp_context::PartyId;
use pdp_context::pip::PartyKind;
use serde_json::{Value, json};

use crate::upstreams::answer::{Answer, HttpError, Outcome};
use crate::upstreams::credentials;
use crate::upstreams::parameters::Parameters;
use crate::upstreams::world::Facts;

/// A party that is no subunit, with those of its subunits that the user can act for.
#[derive(Default)]
struct Family {
    has_access: bool,
    subunits: BTreeSet<PartyId>,
}

pub(super) fn all(facts: &Facts, parameters: &Parameters<'_>) -> Outcome {
    let families = families(facts, parameters)?;
    Ok(Answer::json(&families.iter().filter_map(|(id, it)| describe(facts, *id, it)).collect()))
}

pub(super) fn one(facts: &Facts, parameters: &Parameters<'_>) -> Outcome {
    let (families, id) = (families(facts, parameters)?, parameters.segment(0)?);
    let found = match families.get(&id).filter(|family| family.has_access) {
        Some(family) => describe(facts, id, family),
        None if families.values().any(|it| it.subunits.contains(&id)) => subunit(facts, id),
        None => None,
    };
    let refusal = || HttpError::bad_request("the user cannot act for this party");
    Ok(Answer::json(&found.ok_or_else(refusal)?))
}

fn families(
    facts: &Facts,
    parameters: &Parameters<'_>,
) -> Result<BTreeMap<PartyId, Family>, HttpError> {
    let mut families = BTreeMap::<_, Family>::new();
    for (party, has_subunits) in facts.authorized_parties(credentials::user(parameters.headers)?) {
        let main_unit = facts.parties.main_unit(party);
        let family = families.entry(main_unit.unwrap_or(party)).or_default();
        match main_unit {
            Some(_) => _ = family.subunits.insert(party),
            None => family.has_access = true,
        }
        family.subunits.extend(facts.parties.subunits(party).iter().filter(|_| has_subunits));
    }
    Ok(families)
}

fn subunit(facts: &Facts, id: PartyId) -> Option<Value> {
    describe(facts, id, &Family { has_access: true, ..Family::default() })
}

fn describe(facts: &Facts, id: PartyId, family: &Family) -> Option<Value> {
    let party = facts.parties.get(id)?;
    Some(json!({
        "partyId": id,
        "partyUuid": party.uuid,
        "name": party.name,
        "organizationNumber": party.org_number,
        "personId": party.person_id,
        "type": if party.kind == PartyKind::Person { "Person" } else { "Organization" },
        "unitType": null,
        "isDeleted": false,
        "onlyHierarchyElementWithNoAccess": !family.has_access,
        "subunits": family.subunits.iter().filter_map(|id| subunit(facts, *id)).collect::<Value>(),
    }))
}
