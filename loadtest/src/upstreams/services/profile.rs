//! Profile: users.

use pdp_context::UserId;
use serde::Deserialize;
use serde_json::json;

use super::register;
use crate::upstreams::answer::{Answer, Outcome, Refusal};
use crate::upstreams::question::Question;
use crate::upstreams::world::{NumberKind, Parties};

#[derive(Deserialize)]
struct Lookup {
    userid: Option<UserId>,
    ssn: Option<String>,
}

pub(super) fn user(parties: &Parties, question: &Question<'_>) -> Outcome {
    let party = match question.json()? {
        Lookup { userid: Some(user), .. } => parties.own_party(user),
        Lookup { ssn: Some(ssn), .. } if !ssn.trim().is_empty() => {
            parties.by_number(NumberKind::Person, &ssn)
        }
        _ => return Err(Refusal::bad_request("give `userId` or `ssn`")),
    };
    let party = party.ok_or_else(|| Refusal::not_found("user"))?;
    // Profile gives the id 0 to everyone who has no user.
    let user = parties.user(party.id).unwrap_or(UserId(0));
    Ok(Answer::json(&json!({ "userId": user, "party": register::describe(party, None) })))
}
