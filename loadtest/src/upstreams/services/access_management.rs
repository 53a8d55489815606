//! Access Management: roles, access packages and delegations.

use std::borrow::Cow;

use pdp_context::directory::rows::DelegationRow;
use pdp_context::pip::PartyKind;
use pdp_context::{Holder, PartyId};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::upstreams::added_rows::AddedRows;
use crate::upstreams::answer::{Answer, HttpError, Outcome};
use crate::upstreams::parameters::Parameters;
use crate::upstreams::world::{Facts, Held};

const GRANT: u8 = 1;

#[derive(Deserialize)]
struct Search {
    subject: Attribute,
    party: Attribute,
    resource: Vec<Attribute>,
}

#[derive(Deserialize)]
struct Attribute {
    id: String,
    value: String,
}

pub(super) fn roles(facts: &Facts, added: &AddedRows, parameters: &Parameters<'_>) -> Outcome {
    let held = held(facts, added, parameters)?;
    let mut roles = Vec::new();
    for code in held.iter().flat_map(|held| &held.roles) {
        roles.push(format!("urn:altinn:rolecode:{code}"));
        // One role can come in two forms.
        if code.eq_ignore_ascii_case("dagl") {
            roles.push("urn:altinn:external-role:ccr:daglig-leder".to_owned());
        }
    }
    Ok(Answer::json(&json!({ "roles": roles, "accessPackages": packages(&held) })))
}

pub(super) fn access_packages(
    facts: &Facts,
    added: &AddedRows,
    parameters: &Parameters<'_>,
) -> Outcome {
    Ok(Answer::json(&packages(&held(facts, added, parameters)?)))
}

fn held<'a>(
    facts: &'a Facts,
    added: &AddedRows,
    parameters: &Parameters<'_>,
) -> Result<Vec<Cow<'a, Held>>, HttpError> {
    let (to, from) = (parameters.required("to")?, parameters.required("from")?);
    let holder =
        facts.parties.by_uuid(to).map_or(Holder::SystemUser(to), |it| Holder::Party(it.id));
    let Some(party) = facts.parties.by_uuid(from) else { return Ok(Vec::new()) };
    let added = facts.parties.aliases(holder).filter_map(|it| added.held(it, party.id));
    Ok(facts.held(holder, party.id).map(Cow::Borrowed).chain(added.map(Cow::Owned)).collect())
}

fn packages(held: &[Cow<'_, Held>]) -> Value {
    let packages = held.iter().flat_map(|held| &held.access_packages);
    packages.map(|package| format!("urn:altinn:accesspackage:{package}")).collect()
}

pub(super) fn delegations(facts: &Facts, parameters: &Parameters<'_>) -> Outcome {
    let search: Search = parameters.json()?;
    let bad = |member| HttpError::bad_request(format_args!("`{member}` is not of a known form"));
    let subject = search.subject().ok_or_else(|| bad("Subject"))?;
    let party = search.party().ok_or_else(|| bad("Party"))?;
    let resource = search.resource().ok_or_else(|| bad("Resource"))?;
    let rows = facts.delegations(subject, party, &resource);
    Ok(Answer::json(&rows.map(|row| change(facts, row)).collect()))
}

impl Search {
    fn subject(&self) -> Option<Holder> {
        let Attribute { id, value } = &self.subject;
        match id.as_str() {
            "urn:altinn:userid" => value.parse().ok().map(Holder::User),
            "urn:altinn:partyid" => value.parse().ok().map(Holder::Party),
            "urn:altinn:systemuser:uuid" => value.parse().ok().map(Holder::SystemUser),
            _ => None,
        }
    }

    fn party(&self) -> Option<PartyId> {
        self.party.value.parse().ok().filter(|_| self.party.id == "urn:altinn:partyid")
    }

    fn resource(&self) -> Option<String> {
        let value = |id| self.resource.iter().find(|it| it.id == id).map(|it| &it.value);
        match (value("urn:altinn:org"), value("urn:altinn:app")) {
            (Some(org), Some(app)) => Some(format!("app_{org}_{app}")),
            _ => value("urn:altinn:resource").cloned(),
        }
    }
}

fn change(facts: &Facts, row: &DelegationRow) -> Value {
    let (user, party, receiver) = match row.holder {
        Holder::User(user) => (Some(user), None, facts.parties.own_party(user)),
        Holder::Party(party) => (None, Some(party), facts.parties.get(party)),
        Holder::SystemUser(_) => (None, None, None),
    };
    let (uuid, uuid_type) = match (row.holder, receiver) {
        (Holder::SystemUser(uuid), _) => (Some(uuid), 3),
        (_, Some(it)) => (Some(it.uuid), if it.kind == PartyKind::Person { 1 } else { 2 }),
        (_, None) => (None, 0),
    };
    json!({
        "delegationchangetype": GRANT,
        "instanceid": row.instance_id,
        "offeredbypartyid": row.offered_by,
        "coveredbyuserid": user,
        "coveredbypartyid": party,
        "touuid": uuid,
        "touuidtype": uuid_type,
        "blobstoragepolicypath": row.policy,
        // A data directory has no blob versions. An empty version id means the current blob.
        "blobstorageversionid": "",
    })
}
