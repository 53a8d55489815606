//! What the benchmarks, the floor and the comparison of the two servers all start from: the demo
//! world, and its answer to a request.

use pdp_context::directory::{Directory, OpenError};
use pdp_context::{Format, Pdp, Route, Unreadable};
use serde_json::Value;

/// Why a request is not fit to be timed.
#[derive(Debug, thiserror::Error)]
pub enum Unfit {
    /// The demo world does not load.
    #[error(transparent)]
    World(#[from] OpenError),
    /// The request is not JSON, or not of the right shape.
    #[error(transparent)]
    Unreadable(#[from] Unreadable),
    /// Timing it would measure a way out, not the way through.
    #[error("the demo world does not reach a decision on this request: {0}")]
    Undecided(String),
}

/// A PDP on the demo world.
pub fn demo_pdp() -> Result<Pdp, OpenError> {
    Ok(Pdp::new(Directory::in_memory(pdp_server::demo::files())?.snapshot()))
}

/// The body that `/authorize` answers to `request` in the demo world. No result is Indeterminate.
pub fn demo_answer(request: &[u8]) -> Result<Vec<u8>, Unfit> {
    let mut answer = Vec::new();
    demo_pdp()?.decide(Route::Authorize, Format::Json, request, &mut answer)?;
    match decisions(&answer) {
        Some(decisions) if decisions.iter().all(|it| it != "Indeterminate") => Ok(answer),
        _ => Err(Unfit::Undecided(String::from_utf8_lossy(&answer).into_owned())),
    }
}

/// The decisions in one of Altinn's JSON responses, or `None` if `answer` is not one.
pub fn decisions(answer: &[u8]) -> Option<Vec<String>> {
    let answer: Value = serde_json::from_slice(answer).ok()?;
    let results = answer.get("response")?.as_array()?;
    results.iter().map(|result| Some(result.get("decision")?.as_str()?.to_owned())).collect()
}
