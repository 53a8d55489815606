//! The parties that the calling user can act for.

use hyper::Uri;
use pdp_context::queries::{AuthorizedParty, may_act_for};
use pdp_context::{PartyId, UserId};

use super::caller::Caller;
use super::problem::Problem;
use super::reply::{self, Reply};
use super::{loaded, query};
use crate::state::State;

pub(super) fn list(state: &State, caller: &Caller, uri: &Uri) -> Result<Reply, Problem> {
    let user = query::id(uri, "userId")?;
    let parties = parties_of(state, caller, user)?;
    if parties.is_empty() {
        return Err(Problem::Missing(format!("user {user} has no parties")));
    }
    reply::json(&parties)
}

pub(super) fn validate(
    state: &State,
    caller: &Caller,
    uri: &Uri,
    parameters: &[String],
) -> Result<Reply, Problem> {
    let party = query::parse_id("partyId", parameters.first().map_or("", String::as_str))?;
    let user = query::id(uri, "userId")?;
    if party == PartyId(0) {
        return Err(Problem::Missing("partyId is 0".into()));
    }
    reply::json(&may_act_for(&parties_of(state, caller, user)?, party))
}

fn parties_of(
    state: &State,
    caller: &Caller,
    user: UserId,
) -> Result<Vec<AuthorizedParty>, Problem> {
    if user == UserId(0) {
        return Err(Problem::Missing("userId is absent or 0".into()));
    }
    caller.require_user(user)?;
    Ok(loaded(state)?.pdp.snapshot().tables.parties_of(user))
}
