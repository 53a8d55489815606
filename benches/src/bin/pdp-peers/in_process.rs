//! Decisions on a parsed request per second, against Cedar's and regorus's. Each engine looks the
//! user's roles up itself.

use std::hint::black_box;
use std::time::{Duration, Instant};

use pdp_benches::{Pair, pin};
use pdp_xacml::Arena;

use crate::arguments::Arguments;
use crate::cedar::Cedar;
use crate::error::Error;
use crate::model::Model;
use crate::regorus::Regorus;
use crate::{rounds, xacml};

const ROUND: Duration = Duration::from_millis(100);

/// Against Cedar, and against regorus. The calling thread stays pinned to a core afterwards.
pub(crate) fn compare(model: &Model, arguments: &Arguments) -> Result<[Pair; 2], Error> {
    pin(arguments.server_core).map_err(Error::cannot("pin the thread to its core"))?;

    let (mut ours, arena) = (xacml::Evaluator::new(model)?, Arena::default());
    let (cedar, mut regorus) = (Cedar::new(model)?, Regorus::new(model)?);
    let our_requests = ours.checked_requests(model, &arena)?;
    let (for_cedar, for_regorus) =
        (cedar.checked_requests(model)?, regorus.checked_requests(model)?);
    let expected: Vec<_> = model.questions.iter().map(|it| it.is_permitted()).collect();

    eprintln!("evaluations per second:");
    let mut our_rate = || rate("this PDP", &our_requests, &expected, |it| ours.permits(it));
    let cedars_rate = || rate("Cedar", &for_cedar, &expected, |it| cedar.permits(it));
    let regorus_rate = || rate("regorus", &for_regorus, &expected, |it| regorus.permits(it));
    Ok([
        rounds::compare(arguments.rounds, "Cedar", &mut our_rate, cedars_rate)?,
        rounds::compare(arguments.rounds, "regorus", &mut our_rate, regorus_rate)?,
    ])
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
