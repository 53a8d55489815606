//! The service for estates of the deceased: estate roles.

use pdp_flow::pip::Lookup;
use serde::Deserialize;
use serde_json::json;

use super::Upstream;
use super::endpoint::Probe;
use crate::lookup::{Fact, PartyRecord};

pub(super) const PROBE: Probe = Probe {
    call: |endpoint| endpoint.post(&["pip"], &[], &json!({"from": "0", "to": "0"})),
    is_healthy: |answer| answer.json_unless::<Assignments>(&[400]).is_ok(),
};

#[derive(Deserialize)]
struct Assignments {
    roleassignments: Vec<Assignment>,
}

#[derive(Deserialize)]
struct Assignment {
    #[serde(rename = "urn:digitaltdodsbo:rolecode")]
    role: Box<str>,
}

impl Upstream {
    pub(super) async fn estate_roles(
        &self,
        heir: &PartyRecord,
        deceased: &PartyRecord,
    ) -> Lookup<Fact> {
        let Some((heir, deceased)) = heir.person_id.as_deref().zip(deceased.person_id.as_deref())
        else {
            return Ok(Fact::Values([].into()));
        };
        let call = self.estate.post(&["pip"], &[], &json!({"from": deceased, "to": heir}));
        let found: Assignments =
            call.with(self.maskinporten_token().await?).read(async |it| it.json()).await?;
        let roles = found.roleassignments.into_iter().map(|it| it.role);
        Ok(Fact::Values(roles.filter(|role| !role.is_empty()).collect()))
    }
}
