//! Access Management: the parties that the caller can act for.

use std::collections::{BTreeMap, BTreeSet};

use pdp_context::PartyId;
use pdp_context::pip::PartyKind;
use serde_json::{Value, json};

use crate::upstreams::answer::{Answer, Outcome, Refusal};
use crate::upstreams::credentials;
use crate::upstreams::question::Question;
use crate::upstreams::world::Facts;

/// A party that is no subunit, with those of its subunits that the user can act for.
#[derive(Default)]
struct Family {
    has_access: bool,
    subunits: BTreeSet<PartyId>,
}

pub(super) fn all(facts: &Facts, question: &Question<'_>) -> Outcome {
    let families = families(facts, question)?;
    Ok(Answer::json(&families.iter().filter_map(|(id, it)| describe(facts, *id, it)).collect()))
}

pub(super) fn one(facts: &Facts, question: &Question<'_>) -> Outcome {
    let (families, id) = (families(facts, question)?, question.segment(0)?);
    let found = match families.get(&id).filter(|family| family.has_access) {
        Some(family) => describe(facts, id, family),
        None if families.values().any(|it| it.subunits.contains(&id)) => subunit(facts, id),
        None => None,
    };
    let refusal = || Refusal::bad_request("the user cannot act for this party");
    Ok(Answer::json(&found.ok_or_else(refusal)?))
}

fn families(facts: &Facts, question: &Question<'_>) -> Result<BTreeMap<PartyId, Family>, Refusal> {
    let mut families = BTreeMap::<_, Family>::new();
    for (party, has_subunits) in facts.reach(credentials::user(question.headers)?) {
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
