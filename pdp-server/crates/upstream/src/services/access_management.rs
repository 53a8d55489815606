//! Access Management: roles, access packages and delegations.

use pdp_flow::attribute_ids as id;
use pdp_flow::pip::{Delegation, Grants, Lookup};
use pdp_flow::{Holder, PartyId, UserId};
use serde::Deserialize;
use serde_json::json;
use uuid::Uuid;

use super::Upstream;
use super::endpoint::{NO_SUCH_UUID, Probe};
use crate::lookup::Fact;

const ROLES: [&str; 2] = ["policyinformation", "roles-and-accesspackages"];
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

impl Upstream {
    pub(super) async fn grants(&self, to: Uuid, from: Uuid) -> Lookup<Fact> {
        let (to, from) = (to.to_string(), from.to_string());
        let held: Held = self
            .access_management
            .get(&ROLES, &[("to", &to), ("from", &from)])
            .read(async |it| it.json())
            .await?;
        let mut urns = [held.roles, held.accesspackages].concat();
        urns.sort_unstable();
        urns.dedup();
        let values = |id: &'static str| {
            urns.iter()
                .filter_map(move |urn| urn.strip_prefix(id)?.strip_prefix(':'))
                .filter(|value| !value.is_empty())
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
        let changes: Vec<Change> = call.read(async |answer| answer.json()).await?;
        let standing =
            changes.into_iter().filter(|change| change.delegationchangetype != REVOKED_LAST);
        let rows = standing.map(|change| Delegation {
            holder: [
                change.coveredbypartyid.map(Holder::Party),
                change.coveredbyuserid.map(Holder::User),
            ]
            .into_iter()
            .find_map(|covered| covered?.unless_placeholder())
            .unwrap_or(holder),
            organization: change
                .touuid
                .filter(|uuid| !uuid.is_nil() && change.touuidtype == Some(TO_ORGANIZATION)),
            instance: change.instanceid.filter(|it| !it.is_empty()),
            policy: change.blobstoragepolicypath,
            version: change.blobstorageversionid,
        });
        Ok(Fact::Delegations(rows.collect()))
    }
}

pub(super) const PROBE: Probe = Probe {
    call: |endpoint| endpoint.get(&ROLES, &[("to", NO_SUCH_UUID), ("from", NO_SUCH_UUID)]),
    is_healthy: |answer| answer.json_unless::<Held>(&[400, 404]).is_ok(),
};
