//! Tells a generator with too few connections from a server that queues.
//!
//! Both use up every connection. But a server that queues answers no more for getting more of them.

use super::judge::tally_for;
use super::rule::{Metric, Rule};
use super::{Answers, Budgets};
use crate::results::{ConnectionLimit, Run, Tally};

/// In a single run, a server queues if its median service time has grown by this factor.
const QUEUEING_FACTOR: f64 = 1.5;
/// In a search, it queues if its answers grow with less than this power of the requests in flight.
const SATURATED_GROWTH: f64 = 0.3;

/// The generator's connections in the steps of a search.
pub(crate) struct Pool {
    /// Their number, if no more can be opened.
    pub(crate) limit: Option<usize>,
    passes: Vec<Usage>,
}

#[derive(Clone, Copy)]
struct Usage {
    answers_per_second: f64,
    /// The mean number of requests in flight, by Little's law.
    in_flight: f64,
}

impl Usage {
    fn of(run: &Run) -> Self {
        let total = run.total();
        let answers_per_second = service(&total).count() as f64 / run.elapsed;
        Self { answers_per_second, in_flight: answers_per_second * total.service.mean() / 1e6 }
    }
}

impl Pool {
    pub(crate) fn new(limit: Option<usize>) -> Self {
        Self { limit, passes: Vec::new() }
    }

    pub(crate) fn note_pass(&mut self, run: &Run) {
        self.passes.push(Usage::of(run));
    }

    /// Whether a step that passed got nearly as many answers with far fewer requests in flight.
    fn shows_saturation(&self, run: &Run) -> bool {
        let now = Usage::of(run);
        self.passes.iter().any(|pass| {
            let more = now.in_flight / pass.in_flight;
            more >= 2.0
                && now.answers_per_second < pass.answers_per_second * more.powf(SATURATED_GROWTH)
        })
    }
}

/// Says so if the rate needs more connections than `limit`, although the server answers about as
/// fast as at the start.
pub(super) fn too_few_connections(run: &Run, limit: ConnectionLimit) -> Option<String> {
    let median = service(&run.total()).percentile(50.0);
    shortage(run, limit.connections, 0.9)
        .filter(|_| median <= QUEUEING_FACTOR * limit.first_service_us as f64)
}

impl Budgets {
    /// Says so if a wait for connections may be why a step did not pass.
    pub(super) fn connection_shortage(&self, run: &Run, pool: &Pool) -> Option<String> {
        // No number of connections helps if the service time alone breaks a rule.
        let is_too_slow = |rule: &Rule| {
            let Metric::Latency(statistic) = rule.metric else { return false };
            let tally = tally_for(rule, run);
            service(&tally).count() > 0 && !rule.holds(service(&tally).statistic(statistic))
        };
        // Where service times vary, some requests wait long before all connections are in use.
        shortage(run, pool.limit?, 0.5)
            .filter(|_| !pool.shows_saturation(run) && !self.rules.iter().any(is_too_slow))
    }
}

/// Says so if the rate needs at least `share` of the connections.
fn shortage(run: &Run, limit: usize, share: f64) -> Option<String> {
    let needed = run.asked_rate()? * run.total().service.mean() / 1e6;
    (needed >= share * limit as f64)
        .then(|| format!("may open {limit} connections, and this rate needs about {needed:.0}"))
}

fn service(tally: &Tally) -> Answers<'_> {
    Answers::among(&tally.service, tally)
}
