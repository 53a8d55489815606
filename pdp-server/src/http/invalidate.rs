//! `POST /admin/invalidate`.

use hyper::Request;
use hyper::body::Incoming;
use pdp_context::live::Forget;
use pdp_context::{PartyId, UserId};
use serde::Deserialize;
use serde_json::json;
use uuid::Uuid;

use super::problem::Problem;
use super::reply::{self, Reply};
use super::state::State;
use super::{body, loaded};

const MAX_BODY_BYTES: usize = 4096;

/// A misspelt member is refused, or its caller would believe that a revocation counts.
#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct Named {
    party_id: Option<PartyId>,
    user_id: Option<UserId>,
    system_user: Option<Uuid>,
    resource: Option<String>,
}

pub(super) async fn answer(
    state: &State,
    request: &mut Request<Incoming>,
) -> Result<Reply, Problem> {
    let live = loaded(state)?.pdp.live();
    let body = body::read(state, request.body_mut(), MAX_BODY_BYTES).await?;
    let named: Named = match pdp_xacml::decode(&body).map_err(Problem::bad_request)?.trim() {
        "" => Named::default(),
        text if text.starts_with('{') => {
            serde_json::from_str(text).map_err(Problem::bad_request)?
        }
        _ => return Err(Problem::BadRequest("the body must be a JSON object, or empty".into())),
    };
    let mut things: Vec<_> = [
        named.party_id.map(Forget::Party),
        named.system_user.map(Forget::SystemUser),
        named.resource.map(Forget::Resource),
        named.user_id.map(Forget::User),
    ]
    .into_iter()
    .flatten()
    .collect();
    if things.is_empty() {
        things.push(Forget::Everything);
    }
    if let Some(live) = live {
        for thing in &things {
            live.invalidate(thing).await;
        }
    }
    reply::json(&json!({"cached": live.is_some()}))
}
