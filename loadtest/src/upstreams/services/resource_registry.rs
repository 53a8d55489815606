//! The Resource Registry: resources, their policies and their access lists.

use pdp_context::directory::rows::ListedResource;
use serde_json::{Value, json};

use super::register;
use crate::upstreams::answer::{Answer, HttpError, Outcome};
use crate::upstreams::parameters::Parameters;
use crate::upstreams::world::{Facts, NumberKind, Party, World};

const PARTY_UUID: &str = "urn:altinn:party:uuid:";
const ORG_NUMBER: &str = "urn:altinn:organization:identifier-no:";
const RESOURCE: &str = "urn:altinn:resource:";
/// A directory does not say when a party joined a list.
const SINCE: &str = "2024-01-01T00:00:00+00:00";

pub(super) fn resource(world: &World, parameters: &Parameters<'_>) -> Outcome {
    let id: String = parameters.segment(0)?;
    let row = world.facts.registry.resource(&id);
    if row.is_none() && !world.policies.contains_key(id.as_str()) {
        return Err(HttpError::not_found("resource"));
    }
    let is_restricted = row.is_some_and(|row| row.access_list_required);
    Ok(Answer::json(&json!({
        "identifier": id,
        "accessListMode": if is_restricted { "Enabled" } else { "Disabled" },
        "hasCompetentAuthority": { "orgcode": row.and_then(|row| row.owner.as_ref()) },
    })))
}

pub(super) fn policy(world: &World, parameters: &Parameters<'_>) -> Outcome {
    let policy = world.policies.get(parameters.segment::<String>(0)?.as_str());
    Ok(Answer::ok("text/xml", policy.ok_or_else(|| HttpError::not_found("policy"))?.clone()))
}

pub(super) fn memberships(facts: &Facts, parameters: &Parameters<'_>) -> Outcome {
    let urn: String = parameters.required("party")?;
    let party = match urn.strip_prefix(ORG_NUMBER) {
        Some(number) => register::by_number(&facts.parties, NumberKind::Organization, number)?,
        None => by_uuid(facts, &urn)?,
    };
    let resource = parameters.optional("resource")?;
    let one_id = |urn| str::strip_prefix(urn, RESOURCE).filter(|id| !id.contains(",urn:"));
    let wanted = (resource.as_deref())
        .map(|urn| {
            one_id(urn).ok_or_else(|| HttpError::bad_request("`resource` is not one resource"))
        })
        .transpose()?;
    let Some(party) = party else { return Ok(Answer::json(&json!({ "data": [] }))) };
    let data: Value = (facts.registry.lists_of(party.id).iter().flat_map(|list| &list.resources))
        .filter(|listed| wanted.is_none_or(|id| *id == *listed.id))
        // A list that covers no action of a resource does not cover the resource.
        .filter(|listed| listed.actions.as_ref().is_none_or(|actions| !actions.is_empty()))
        .map(|listed| membership(party, listed))
        .collect();
    Ok(Answer::json(&json!({ "data": data })))
}

fn membership(party: &Party, listed: &ListedResource) -> Value {
    let members = [
        ("party", json!(format!("{PARTY_UUID}{}", party.uuid))),
        ("resource", json!(format!("{RESOURCE}{}", listed.id))),
        ("since", json!(SINCE)),
    ];
    let filters = listed.actions.as_ref().map(|actions| ("actionFilters", json!(actions)));
    members.into_iter().chain(filters).collect()
}

pub(super) fn lists_of_member(facts: &Facts, parameters: &Parameters<'_>) -> Outcome {
    let party = by_uuid(facts, &parameters.required::<String>("party")?)?;
    let lists = facts.registry.lists_of(party.ok_or_else(|| HttpError::not_found("party"))?.id);
    let urns = lists.iter().map(|list| format!("urn:altinn:access-list:{}", list.id));
    Ok(Answer::json(&urns.map(|urn| json!({ "urn": urn })).collect()))
}

fn by_uuid<'a>(facts: &'a Facts, urn: &str) -> Result<Option<&'a Party>, HttpError> {
    let uuid = urn.strip_prefix(PARTY_UUID).and_then(|uuid| uuid.parse().ok());
    Ok(facts
        .parties
        .by_uuid(uuid.ok_or_else(|| HttpError::bad_request("`party` is not one party"))?))
}
