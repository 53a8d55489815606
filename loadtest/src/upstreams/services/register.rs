//! Register: parties.

use hashbrown::HashSet;
use pdp_context::PartyId;
use pdp_context::pip::PartyKind;
use serde::Deserialize;
use serde_json::{Value, json};
use uuid::Uuid;

use crate::upstreams::answer::{Answer, HttpError, Outcome};
use crate::upstreams::parameters::Parameters;
use crate::upstreams::world::{NumberKind, Parties, Party};

#[derive(Deserialize)]
struct Lookup {
    orgno: Option<String>,
    ssn: Option<String>,
}

pub(super) fn lookup(parties: &Parties, parameters: &Parameters<'_>) -> Outcome {
    let party = match parameters.json()? {
        Lookup { orgno: Some(it), ssn: None } => by_number(parties, NumberKind::Organization, &it)?,
        Lookup { orgno: None, ssn: Some(it) } => by_number(parties, NumberKind::Person, &it)?,
        _ => return Err(HttpError::bad_request("give exactly one of `orgNo` and `ssn`")),
    };
    Ok(Answer::json(&describe(party.ok_or_else(|| HttpError::not_found("party"))?, None)))
}

pub(super) fn list(parties: &Parties, parameters: &Parameters<'_>) -> Outcome {
    let ids: Vec<PartyId> = parameters.json()?;
    if ids.iter().any(|id| id.0 <= 0) {
        return Err(HttpError::bad_request("a party id must be above 0"));
    }
    let found =
        describe_all(parties, parameters, ids.into_iter().filter_map(|id| parties.get(id)))?;
    if found.is_empty() {
        Err(HttpError::not_found("party"))
    } else {
        Ok(Answer::json(&found.into()))
    }
}

pub(super) fn list_by_uuid(parties: &Parties, parameters: &Parameters<'_>) -> Outcome {
    let uuids: Vec<Uuid> = parameters.json()?;
    let found = uuids.into_iter().filter_map(|uuid| parties.by_uuid(uuid));
    Ok(Answer::json(&describe_all(parties, parameters, found)?.into()))
}

/// A number that the directory has counts as valid, whatever its check digits.
pub(super) fn by_number<'a>(
    parties: &'a Parties,
    kind: NumberKind,
    number: &str,
) -> Result<Option<&'a Party>, HttpError> {
    match parties.by_number(kind, number) {
        None if !kind.is_valid(number) => Err(HttpError::bad_request("the number is not valid")),
        party => Ok(party),
    }
}

/// Each party once, and not in the order asked, which Register does not promise.
fn describe_all<'a>(
    parties: &Parties,
    parameters: &Parameters<'_>,
    found: impl DoubleEndedIterator<Item = &'a Party>,
) -> Result<Vec<Value>, HttpError> {
    let has_children =
        parameters.optional("fetchSubUnits")?.is_some_and(|it| it.eq_ignore_ascii_case("true"));
    let children = |party: &Party| {
        let subunits = parties.subunits(party.id).iter().filter_map(|id| parties.get(*id));
        subunits.map(|subunit| describe(subunit, None)).collect()
    };
    let mut seen = HashSet::new();
    let distinct = found.rev().filter(|party| seen.insert(party.id));
    Ok(distinct.map(|party| describe(party, has_children.then(|| children(party)))).collect())
}

pub(super) fn describe(party: &Party, children: Option<Vec<Value>>) -> Value {
    json!({
        "partyId": party.id,
        "partyUuid": party.uuid,
        "partyTypeName": if party.kind == PartyKind::Person { 1 } else { 2 },
        "orgNumber": party.org_number.as_deref().unwrap_or_default(),
        "ssn": party.person_id.as_deref().unwrap_or_default(),
        "unitType": null,
        "name": party.name,
        "isDeleted": false,
        "onlyHierarchyElementWithNoAccess": false,
        "childParties": children,
    })
}
