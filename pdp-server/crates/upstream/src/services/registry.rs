//! The Resource Registry: resources, their policies, and access lists.

use pdp_flow::attribute_ids as id;
use pdp_flow::pip::Lookup;
use reqwest::StatusCode;
use serde::Deserialize;
use uuid::Uuid;

use super::Upstream;
use super::endpoint::{Answer, NO_SUCH_UUID, Probe};
use crate::failure::Failure;
use crate::lookup::{Fact, PartyRecord};

pub(super) const PROBE: Probe = Probe {
    call: |endpoint| endpoint.get(&["resource", NO_SUCH_UUID], &[]),
    is_healthy: Answer::says_no_such_thing,
};

#[derive(Deserialize)]
struct Resource {
    identifier: Option<String>,
    /// Required, so that an answer without it cannot switch an access list off.
    accesslistmode: String,
    hascompetentauthority: Option<Authority>,
}

#[derive(Deserialize)]
struct Authority {
    orgcode: Option<String>,
}

#[derive(Deserialize)]
struct Memberships {
    data: Vec<Membership>,
}

#[derive(Deserialize)]
struct Membership {
    party: String,
    resource: String,
    actionfilters: Option<Vec<Box<str>>>,
}

#[derive(Deserialize)]
struct AccessList {
    urn: String,
}

impl Upstream {
    pub(super) async fn resource(&self, id: &str) -> Lookup<Fact> {
        self.registry
            .get(&["resource", id], &[])
            .read(async |answer| {
                let Some(resource) = answer.json_unless::<Resource>(&[404])? else {
                    return Ok(Fact::Absent);
                };
                // The policy must see the id that its resource goes by, not another spelling.
                if resource.identifier.is_some_and(|own| !own.is_empty() && own != id) {
                    return Err(Failure::malformed("it is about another resource"));
                }
                let requires_access_list =
                    match resource.accesslistmode.to_ascii_lowercase().as_str() {
                        "enabled" => true,
                        "disabled" => false,
                        _ => return Err(Failure::malformed("accessListMode is unknown")),
                    };
                let owner = resource.hascompetentauthority.and_then(|it| it.orgcode);
                let owner = owner.filter(|org| !org.is_empty());
                Ok(Fact::Resource {
                    requires_access_list,
                    owner: owner.map(|org| org.to_lowercase().into()),
                })
            })
            .await
    }

    pub(super) async fn resource_policy(&self, id: &str) -> Lookup<Fact> {
        let bytes = self.registry.get(&["resource", id, "policy"], &[]).read(async |answer| {
            match answer.status {
                StatusCode::OK => Ok(Some(answer.body)),
                StatusCode::NOT_FOUND => Ok(None),
                other => Err(Failure::status(other)),
            }
        });
        let Some(bytes) = bytes.await? else { return Ok(Fact::Absent) };
        Fact::compile(format!("resourceregistry/{id}/policy"), bytes).await
    }

    pub(super) async fn access_lists(&self, member: &PartyRecord) -> Lookup<Fact> {
        let Some(member) = member.party.uuid else { return Ok(Fact::Absent) };
        let party = format!("{}:{member}", id::PARTY_UUID);
        let call = self.registry.get(&["access-lists", "get-by-member"], &[("party", &party)]);
        call.with(self.platform_token()?)
            .read(async |answer| {
                let lists: Vec<AccessList> = answer.json_unless(&[404])?.unwrap_or_default();
                let ids = lists
                    .iter()
                    .map(|list| list.urn.strip_prefix("urn:altinn:access-list:").map(Into::into));
                ids.collect::<Option<_>>()
                    .map(Fact::AccessLists)
                    .ok_or_else(|| Failure::malformed("a list's urn has another prefix"))
            })
            .await
    }

    pub(super) async fn memberships(&self, member: Uuid, resource: &str) -> Lookup<Fact> {
        let (party, resource) =
            (format!("{}:{member}", id::PARTY_UUID), format!("{}:{resource}", id::RESOURCE));
        let call = self
            .registry
            .get(&["access-lists", "memberships"], &[("party", &party), ("resource", &resource)]);
        let found: Memberships = call
            .with(self.platform_token()?)
            .read(async |answer| {
                let found: Memberships = answer.json()?;
                let is_ours = |it: &Membership| it.party.eq_ignore_ascii_case(&party);
                if found.data.iter().all(is_ours) {
                    Ok(found)
                } else {
                    Err(Failure::malformed("it is about another party"))
                }
            })
            .await?;
        let covering =
            found.data.into_iter().filter(|it| it.resource.eq_ignore_ascii_case(&resource));
        let filters: Option<Vec<_>> = covering.map(|it| it.actionfilters).collect();
        Ok(Fact::Actions(filters.map(|filters| filters.into_iter().flatten().collect())))
    }
}
