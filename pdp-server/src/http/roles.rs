//! The roles that the calling user has for a party.

use hyper::Uri;
use pdp_context::live::Facts;
use pdp_context::queries::roles_for;
use pdp_context::{PartyId, UserId};

use super::caller::Caller;
use super::problem::Problem;
use super::reply::{self, Reply};
use super::state::State;
use super::{loaded, query};

pub(super) async fn list(state: &State, caller: &Caller, uri: &Uri) -> Result<Reply, Problem> {
    let user = query::id(uri, "coveredByUserId")?;
    let party = query::id(uri, "offeredByPartyId")?;
    caller.require_user(user)?;
    if user == UserId(0) || party == PartyId(0) {
        let cause = "coveredByUserId and offeredByPartyId must both be given, and not be 0";
        return Err(Problem::BadRequest(cause.into()));
    }
    let answer = |facts: &Facts<'_>| match roles_for(facts, user, party)? {
        roles if roles.is_empty() => {
            Err(Problem::Missing(format!("user {user} has no roles for party {party}")))
        }
        roles => reply::json(&roles),
    };
    loaded(state)?.pdp.query(answer).await
}
