//! The parties that the calling user can act for.

use hyper::Uri;
use pdp_context::queries::may_act_for;
use pdp_context::{PartyId, UserId};

use super::caller::Caller;
use super::problem::Problem;
use super::reply::{self, Reply};
use super::state::State;
use super::{loaded, query};

/// Writing a longer list would hold up the decisions on this thread.
const INLINE_PARTIES: usize = 1000;

pub(super) async fn list(state: &State, caller: &Caller, uri: &Uri) -> Result<Reply, Problem> {
    let user = own_user(caller, query::id(uri, "userId")?)?;
    let pdp = &loaded(state)?.pdp;
    let parties = match pdp.live().and_then(|live| live.upstream()) {
        Some(upstream) => upstream.authorized_parties(caller.token()).await?,
        None => pdp.snapshot().tables.parties_of(user),
    };
    if parties.is_empty() {
        return Err(Problem::Missing(format!("user {user} has no parties")));
    }
    if parties.len() <= INLINE_PARTIES {
        return reply::json(&parties);
    }
    let writing = tokio::task::spawn_blocking(move || reply::json(&parties));
    writing.await.map_err(|_| Problem::Aborted("answer"))?
}

pub(super) async fn validate(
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
    let user = own_user(caller, user)?;
    let pdp = &loaded(state)?.pdp;
    reply::json(&match pdp.live().and_then(|live| live.upstream()) {
        Some(upstream) => upstream.is_authorized_party(caller.token(), party).await?,
        None => may_act_for(&pdp.snapshot().tables.parties_of(user), party),
    })
}

fn own_user(caller: &Caller, user: UserId) -> Result<UserId, Problem> {
    if user == UserId(0) {
        return Err(Problem::Missing("userId is absent or 0".into()));
    }
    caller.require_user(user).map(|()| user)
}
