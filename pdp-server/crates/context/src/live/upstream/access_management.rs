//! Access Management: roles, access packages, delegations, and a user's parties.

use reqwest::header::{AUTHORIZATION, HeaderValue};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::json;
use uuid::Uuid;

use super::Upstream;
use crate::attribute_ids as id;
use crate::live::entry::Fact;
use crate::live::gate::Failure;
use crate::pip::{Delegation, Grants, Lookup, Party, PartyKind};
use crate::queries::{AuthorizedParty, may_act_for};
use crate::{Holder, PartyId, UserId};

const PARTY_QUERY: [(&str, &str); 7] = [
    ("includeRoles", "false"),
    ("includeAccessPackages", "false"),
    ("includeResources", "false"),
    ("includeInstances", "false"),
    ("includePartiesViaKeyRoles", "true"),
    ("includeSubParties", "true"),
    ("includeInactiveParties", "true"),
];

const REVOKED_LAST: u8 = 3;
const TO_ORGANIZATION: u8 = 2;

#[derive(Deserialize)]
struct Held {
    roles: Vec<String>,
    accesspackages: Vec<String>,
}

#[derive(Deserialize)]
struct Change {
    delegationchangetype: u8,
    instanceid: Option<Box<str>>,
    coveredbyuserid: Option<UserId>,
    coveredbypartyid: Option<PartyId>,
    touuid: Option<Uuid>,
    touuidtype: Option<u8>,
    blobstoragepolicypath: Box<str>,
    blobstorageversionid: Option<Box<str>>,
}

#[derive(Deserialize)]
struct WireParty {
    partyid: PartyId,
    partyuuid: Option<Uuid>,
    #[serde(rename = "type")]
    kind: String,
    name: Option<String>,
    organizationnumber: Option<String>,
    personid: Option<String>,
    unittype: Option<String>,
    isdeleted: Option<bool>,
    onlyhierarchyelementwithnoaccess: bool,
    subunits: Option<Vec<WireParty>>,
}

impl From<WireParty> for AuthorizedParty {
    fn from(wire: WireParty) -> Self {
        let kind = match wire.kind.to_ascii_lowercase().as_str() {
            "person" => PartyKind::Person,
            "organization" => PartyKind::Organization,
            _ => PartyKind::SelfIdentified,
        };
        Self {
            party: Party { id: wire.partyid, uuid: wire.partyuuid, kind },
            name: wire.name,
            org_number: wire.organizationnumber,
            person_id: wire.personid,
            unit_type: wire.unittype,
            is_deleted: wire.isdeleted.unwrap_or_default(),
            has_access: !wire.onlyhierarchyelementwithnoaccess,
            subunits: wire.subunits.into_iter().flatten().map(Self::from).collect(),
        }
    }
}

impl Upstream {
    pub(super) async fn grants(&self, to: Uuid, from: Uuid) -> Lookup<Fact> {
        let (to, from) = (to.to_string(), from.to_string());
        let path = ["policyinformation", "roles-and-accesspackages"];
        let held: Held = self
            .access_management
            .get(&path, &[("to", &to), ("from", &from)])
            .read(|it| it.json())
            .await?;
        let mut urns = [held.roles, held.accesspackages].concat();
        urns.sort_unstable();
        urns.dedup();
        let values = |id: &'static str| {
            urns.iter()
                .filter_map(move |urn| urn.strip_prefix(id)?.strip_prefix(':'))
                .map(Box::from)
        };
        Ok(Fact::Grants(Grants {
            roles: values(id::ROLE).collect(),
            access_packages: values(id::ACCESS_PACKAGE).collect(),
            other_roles: id::OTHER_ROLES
                .into_iter()
                .flat_map(|id| values(id).map(move |value| (id, value)))
                .collect(),
        }))
    }

    pub(super) async fn delegations(
        &self,
        holder: Holder,
        party: PartyId,
        resource: &str,
    ) -> Lookup<Fact> {
        let pair = |id: &str, value: String| json!({"Id": id, "Value": value});
        let subject = match holder {
            Holder::User(user) => pair(id::USER_ID, user.to_string()),
            Holder::Party(party) => pair(id::PARTY_ID, party.to_string()),
            Holder::SystemUser(uuid) => pair(id::SYSTEM_USER, uuid.to_string()),
        };
        let resource = match resource.strip_prefix("app_").and_then(|rest| rest.split_once('_')) {
            Some((org, app)) => vec![pair(id::ORG, org.into()), pair(id::APP, app.into())],
            None => vec![pair(id::RESOURCE, resource.into())],
        };
        let body = json!({"Subject": subject, "Party": pair(id::PARTY_ID, party.to_string()), "Resource": resource});
        let call =
            self.access_management.post(&["policyinformation", "getdelegationchanges"], &[], &body);
        let changes: Vec<Change> = call.read(|answer| answer.json()).await?;
        let standing =
            changes.into_iter().filter(|change| change.delegationchangetype != REVOKED_LAST);
        let rows = standing.map(|change| Delegation {
            holder: (change.coveredbypartyid.map(Holder::Party))
                .or(change.coveredbyuserid.map(Holder::User))
                .unwrap_or(holder),
            organization: change.touuid.filter(|_| change.touuidtype == Some(TO_ORGANIZATION)),
            instance: change.instanceid.filter(|it| !it.is_empty()),
            policy: change.blobstoragepolicypath,
            version: change.blobstorageversionid,
        });
        Ok(Fact::Delegations(rows.collect()))
    }

    /// The parties of the user whose token this is. Never cached.
    pub async fn authorized_parties(&self, token: Option<&str>) -> Lookup<Vec<AuthorizedParty>> {
        let parties: Option<Vec<WireParty>> =
            self.as_caller(&["authorizedparties"], token, &[]).await?;
        Ok(parties.into_iter().flatten().map(AuthorizedParty::from).collect())
    }

    /// Whether the user whose token this is may choose to act for `party`. Never cached.
    pub async fn is_authorized_party(&self, token: Option<&str>, party: PartyId) -> Lookup<bool> {
        let found: Option<WireParty> =
            self.as_caller(&["authorizedparty", &party.to_string()], token, &[400]).await?;
        Ok(may_act_for(found.map(AuthorizedParty::from).as_slice(), party))
    }

    async fn as_caller<T: DeserializeOwned>(
        &self,
        path: &[&str],
        token: Option<&str>,
        none: &[u16],
    ) -> Lookup<Option<T>> {
        let bearer = token.and_then(|token| HeaderValue::try_from(format!("Bearer {token}")).ok());
        let call = self
            .access_management
            .get(path, &PARTY_QUERY)
            .with(bearer.map(|it| (AUTHORIZATION, it)));
        call.read(|answer| match answer.status.as_u16() {
            401 | 403 => Err(Failure::status(answer.status).of_one_caller()),
            _ => answer.json_unless(none),
        })
        .await
    }
}
