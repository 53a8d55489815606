//! Evaluations of a parsed request per second, against Cedar's.

use std::hint::black_box;
use std::time::{Duration, Instant};

use pdp_benches::{Pair, pin};
use pdp_xacml::Arena;

use crate::arguments::Arguments;
use crate::cedar::Cedar;
use crate::error::Error;
use crate::model::Model;
use crate::{rounds, xacml};

const ROUND: Duration = Duration::from_millis(250);

/// Measures both engines. The calling thread stays pinned to a core afterwards.
pub(crate) fn compare(model: &Model, arguments: &Arguments) -> Result<Pair, Error> {
    pin(arguments.server_core).map_err(Error::cannot("pin the thread to its core"))?;

    let (mut ours, cedar, arena) = (xacml::Evaluator::new()?, Cedar::new(model)?, Arena::default());
    let our_requests = ours.checked_requests(model, &arena)?;
    let its_requests = cedar.checked_requests(model)?;
    let expected: Vec<_> = model.questions.iter().map(|it| it.is_permitted()).collect();

    eprintln!("evaluations per second:");
    rounds::compare(
        arguments.rounds,
        "Cedar",
        || rate("pdp-xacml", &our_requests, &expected, |request| ours.permits(request)),
        || rate("Cedar", &its_requests, &expected, |request| cedar.permits(request)),
    )
}

/// Decides the whole mix again and again for a round, and checks every decision.
fn rate<R>(
    engine: &str,
    requests: &[R],
    expected: &[bool],
    mut permits: impl FnMut(&R) -> Option<bool>,
) -> Result<f64, Error> {
    let (start, mut decisions) = (Instant::now(), 0);
    while start.elapsed() < ROUND {
        for (request, &expected) in requests.iter().zip(expected) {
            if permits(black_box(request)) != Some(expected) {
                return Err(Error::WrongAnswer(format!("{engine} changed a decision when timed")));
            }
        }
        decisions += requests.len();
    }
    Ok(decisions as f64 / start.elapsed().as_secs_f64())
}
