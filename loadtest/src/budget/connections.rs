//! Tells a generator with too few connections from a server that queues.
//!
//! Both use up every connection. A server that queues also takes longer over each request.

use super::judge::tally_for;
use super::rule::{Metric, Rule};
use super::{Answers, Budgets};
use crate::results::{ConnectionLimit, Run, Tally};

/// A server queues if its median service time has grown by this factor.
const QUEUEING_FACTOR: f64 = 1.5;

/// The generator's connections in a step of a search.
#[derive(Clone, Copy)]
pub(crate) struct Pool {
    /// Their number, if no more can be opened.
    pub(crate) limit: Option<usize>,
    /// The server's median service time without a queue, in microseconds, if that is known.
    pub(crate) usual_service: Option<f64>,
}

/// Says so if the rate needs more connections than `limit`, although the server answers about as
/// fast as at the start.
pub(super) fn too_few_connections(run: &Run, limit: ConnectionLimit) -> Option<String> {
    shortage(run, limit.connections, 0.9, Some(limit.first_service_us as f64))
}

impl Budgets {
    /// Says so if a wait for connections may be why a step did not pass.
    pub(super) fn connection_shortage(&self, run: &Run, pool: Pool) -> Option<String> {
        // No number of connections helps if the service time alone breaks a rule.
        let is_too_slow = |rule: &Rule| {
            let Metric::Latency(statistic) = rule.metric else { return false };
            let tally = tally_for(rule, run);
            service(&tally).count() > 0 && !rule.holds(service(&tally).statistic(statistic))
        };
        // Where service times vary, some requests wait long before all connections are in use.
        shortage(run, pool.limit?, 0.5, pool.usual_service)
            .filter(|_| !self.rules.iter().any(is_too_slow))
    }
}

/// Says so if the rate needs at least `share` of the connections, and no queue is seen at the server.
fn shortage(run: &Run, limit: usize, share: f64, usual_service: Option<f64>) -> Option<String> {
    let total = run.total();
    let needed = run.asked_rate()? * total.service.mean() / 1e6;
    let median = service(&total).percentile(50.0);
    let is_queueing = usual_service.is_some_and(|usual| median > QUEUEING_FACTOR * usual);
    (needed >= share * limit as f64 && !is_queueing)
        .then(|| format!("may open {limit} connections, and this rate needs about {needed:.0}"))
}

fn service(tally: &Tally) -> Answers<'_> {
    Answers::among(&tally.service, tally)
}
