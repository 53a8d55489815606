//! The access-list check.

use hyper::Request;
use hyper::body::Incoming;
use hyper::header::CONTENT_TYPE;
use pdp_context::queries::AccessListQuestion;

use super::problem::Problem;
use super::reply::{self, Reply};
use super::state::State;
use super::{body, loaded, media};

/// A request holds three short attributes. This limit is far above that, and still quick to read.
const MAX_BODY_BYTES: usize = 32 * 1024;

pub(super) async fn check(
    state: &State,
    request: &mut Request<Incoming>,
) -> Result<Reply, Problem> {
    media::require_json(request.headers().get(CONTENT_TYPE))?;
    let pdp = &loaded(state)?.pdp;
    let body = body::read(state, request.body_mut(), MAX_BODY_BYTES).await?;
    let question = AccessListQuestion::read(&body).map_err(Problem::bad_request)?;
    reply::json(&pdp.query(|facts| question.clone().answer(facts)).await?)
}
