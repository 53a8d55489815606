//! Profile: users.

use pdp_context::UserId;
use serde::Deserialize;
use serde_json::json;

use super::register;
use crate::upstreams::answer::{Answer, HttpError, Outcome};
use crate::upstreams::parameters::Parameters;
use crate::upstreams::world::{NumberKind, Parties};

#[derive(Deserialize)]
struct Lookup {
    userid: Option<UserId>,
    ssn: Option<String>,
}

pub(super) fn user(parties: &Parties, parameters: &Parameters<'_>) -> Outcome {
    let party = match parameters.json()? {
        Lookup { userid: Some(user), .. } => parties.own_party(user),
        Lookup { ssn: Some(ssn), .. } if !ssn.trim().is_empty() => {
            parties.by_number(NumberKind::Person, &ssn)
        }
        _ => return Err(HttpError::bad_request("give `userId` or `ssn`")),
    };
    let party = party.ok_or_else(|| HttpError::not_found("user"))?;
    // Profile gives the id 0 to everyone who has no user.
    let user = parties.user(party.id).unwrap_or(UserId(0));
    Ok(Answer::json(&json!({ "userId": user, "party": register::describe(party, None) })))
}
