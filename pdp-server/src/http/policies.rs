//! Apps' policies: uploading one, and reading what they grant.

use std::sync::Arc;

use hyper::Request;
use hyper::body::Incoming;
use hyper::header::CONTENT_TYPE;
use pdp_context::queries;
use pdp_xacml::Quoted;

use super::problem::Problem;
use super::reply::{self, Reply};
use super::state::State;
use super::{body, loaded, media, query};

/// The listing is open to anyone, so its requests are kept small.
const MAX_LISTING_BYTES: usize = 256 << 10;

pub(super) async fn upload(
    state: &State,
    request: &mut Request<Incoming>,
) -> Result<Reply, Problem> {
    let uploads = &loaded(state)?.uploads;
    let org = query::text(request.uri(), "org")?.into_owned();
    let app = query::text(request.uri(), "app")?.into_owned();
    let policy = body::read(state, request.body_mut(), state.max_body_bytes).await?;
    uploads.accept(org, app, policy.to_vec()).await?;
    Ok(Reply::default())
}

pub(super) fn roles_with_access(state: &State, parameters: &[String]) -> Result<Reply, Problem> {
    let [org, app] = parameters else { return Err(Problem::Aborted("routing")) };
    let policies = &loaded(state)?.pdp.snapshot().policies;
    let file = policies.app(org, app).ok_or_else(|| {
        let (org, app) = (Quoted(org), Quoted(app));
        Problem::Missing(format!("there is no policy for org {org} and app {app}"))
    })?;
    let stored = file.as_ref().map_err(|_| Problem::RefusedPolicy)?;
    reply::json(&queries::roles_with_access(stored.policy(), policies.library()))
}

pub(super) async fn list(state: &State, request: &mut Request<Incoming>) -> Result<Reply, Problem> {
    media::require_json(request.headers().get(CONTENT_TYPE))?;
    let pdp = Arc::clone(&loaded(state)?.pdp);
    let body = body::read(state, request.body_mut(), MAX_LISTING_BYTES).await?;
    // Even a short body can ask for much work, which must not hold up decisions.
    let turn = Arc::clone(&state.listings).acquire_owned().await;
    let turn = turn.map_err(|_| Problem::Aborted("listing"))?;
    body::require_room(state)?;
    let listing = tokio::task::spawn_blocking(move || {
        let _turn = turn;
        queries::list_resource_policies(&pdp.snapshot().policies, &body)
    });
    let listing = listing.await.map_err(|_| Problem::Aborted("listing"))?;
    Ok(reply::new(&reply::JSON, listing.map_err(Problem::bad_request)?))
}
