//! The service for estates of the deceased: estate roles.

use serde::Deserialize;
use serde_json::json;

use super::Upstream;
use crate::live::entry::Fact;
use crate::pip::Lookup;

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
            call.with(self.maskinporten_token().await?).read(|it| it.json()).await?;
        Ok(Fact::EstateRoles(found.roleassignments.into_iter().map(|it| it.role).collect()))
    }
}
