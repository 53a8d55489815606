//! The estate service: roles in the estates of the deceased.

use pdp_context::Holder;
use serde::Deserialize;
use serde_json::{Value, json};

use super::register;
use crate::upstreams::answer::{Answer, Outcome};
use crate::upstreams::parameters::Parameters;
use crate::upstreams::world::{Facts, NumberKind};

#[derive(Deserialize)]
struct Lookup {
    from: String,
    to: String,
}

pub(super) fn estate_roles(facts: &Facts, parameters: &Parameters<'_>) -> Outcome {
    let Lookup { from, to } = parameters.json()?;
    let person = |number| register::by_number(&facts.parties, NumberKind::Person, number);
    let assignments: Value = (person(&from)?.zip(person(&to)?).into_iter())
        .flat_map(|(deceased, heir)| facts.held(Holder::Party(heir.id), deceased.id))
        .flat_map(|held| &held.estate_roles)
        .map(|role| json!({ "urn:digitaltdodsbo:rolecode": role }))
        .collect();
    Ok(Answer::json(&json!({ "roleAssignments": assignments })))
}
