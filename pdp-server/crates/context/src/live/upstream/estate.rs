//! The service for estates of the deceased: estate roles.

use serde::Deserialize;
use serde_json::json;

use super::Upstream;
use super::endpoint::Probe;
use crate::live::entry::Fact;
use crate::pip::Lookup;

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
    pub(super) async fn estate_roles(&self, heir: &str, deceased: &str) -> Lookup<Fact> {
        let call = self.estate.post(&["pip"], &[], &json!({"from": deceased, "to": heir}));
        let found: Assignments =
            call.with(self.maskinporten_token().await?).read(async |it| it.json()).await?;
        let roles = found.roleassignments.into_iter().map(|it| it.role);
        Ok(Fact::EstateRoles(roles.filter(|role| !role.is_empty()).collect()))
    }
}
