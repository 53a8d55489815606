//! The decision routes.

use std::sync::Arc;

use bytes::Bytes;
use hyper::Request;
use hyper::body::Incoming;
use hyper::header::CONTENT_TYPE;
use pdp_context::{Format, Pdp, Route};

use super::problem::Problem;
use super::reply::{self, Reply};
use super::{body, loaded, media};
use crate::state::State;

/// A longer body takes long enough to decide that the requests behind it would notice.
const LARGE_BODY_BYTES: usize = 32 * 1024;
/// Holds one result with two obligations, and is still on the allocator's fastest path.
const ANSWER_CAPACITY: usize = 1024;

pub(super) async fn answer(
    state: &State,
    route: Route,
    request: &mut Request<Incoming>,
) -> Result<Reply, Problem> {
    let format = media::format(route, request.headers().get(CONTENT_TYPE))?;
    let pdp = &loaded(state)?.pdp;
    let body = body::read(request.body_mut(), state.max_body_bytes).await?;
    let answer = if body.len() <= LARGE_BODY_BYTES {
        decide(pdp, route, format, &body)
    } else {
        decide_aside(state, Arc::clone(pdp), route, format, body).await
    }?;
    let content_type = match (route, format) {
        (Route::Standard, Format::Json) => &reply::XACML_JSON,
        (Route::Standard, Format::Xml) => &reply::XACML_XML,
        (_, Format::Json) => &reply::JSON,
        (_, Format::Xml) => &reply::XML,
    };
    Ok(reply::new(content_type, answer))
}

fn decide(pdp: &Pdp, route: Route, format: Format, body: &[u8]) -> Result<Vec<u8>, Problem> {
    let mut answer = Vec::with_capacity(ANSWER_CAPACITY);
    pdp.decide(route, format, body, &mut answer)?;
    Ok(answer)
}

/// Decides on the blocking pool, once it is this request's turn.
async fn decide_aside(
    state: &State,
    pdp: Arc<Pdp>,
    route: Route,
    format: Format,
    body: Bytes,
) -> Result<Vec<u8>, Problem> {
    let turn = Arc::clone(&state.large_requests).acquire_owned().await;
    let turn = turn.map_err(|_| Problem::Aborted("decision"))?;
    let deciding = tokio::task::spawn_blocking(move || {
        // The work holds the permit, for it goes on even if the caller hangs up.
        let _turn = turn;
        decide(&pdp, route, format, &body)
    });
    deciding.await.map_err(|_| Problem::Aborted("decision"))?
}
