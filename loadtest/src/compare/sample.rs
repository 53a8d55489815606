//! What one server did in a round.

use std::collections::BTreeMap;

use crate::results::{Histogram, Run};

/// The samples of the whole load, under `None`, and of each scenario.
pub(super) type Samples = BTreeMap<Option<String>, [Sample; 2]>;

#[derive(Debug, Clone, Default)]
pub(super) struct Sample {
    pub(super) cpu: Spent,
    /// Elapsed time in a closed loop beside the other server, and in one without it.
    pub(super) closed: Spent,
    pub(super) alone: Spent,
    pub(super) latency: Histogram,
}

/// Time, and the requests that it was spent on.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Spent {
    pub(super) seconds: f64,
    pub(super) requests: f64,
}

impl Spent {
    pub(super) fn elapsed_in(run: &Run) -> Self {
        Self { seconds: run.elapsed, requests: requests(run) }
    }

    pub(super) fn seconds_each(self) -> f64 {
        self.seconds / self.requests
    }

    fn plus(self, other: Self) -> Self {
        Self { seconds: self.seconds + other.seconds, requests: self.requests + other.requests }
    }
}

impl Sample {
    pub(super) fn of_closed_loop(run: &Run) -> Self {
        let closed = Spent::elapsed_in(run);
        Self { closed, cpu: Spent { seconds: 0.0, ..closed }, ..Self::default() }
    }

    pub(super) fn add(&mut self, other: &Self) {
        self.cpu = self.cpu.plus(other.cpu);
        self.closed = self.closed.plus(other.closed);
        self.alone = self.alone.plus(other.alone);
        self.latency.add(&other.latency);
    }
}

pub(super) fn requests(run: &Run) -> f64 {
    run.scenarios.values().map(|tally| tally.requests as f64).sum()
}

/// How heavy each side's requests in `runs` were, against those of both sides together.
///
/// One side gets a few more large batches than the other by chance, which would look like a cost of
/// several percent. Both are weighed by the same cost of each scenario, so no regression is hidden.
pub(super) fn mix_weights(scenarios: &Samples, runs: [&[&Run]; 2]) -> [f64; 2] {
    let [baseline, candidate] = runs.map(|runs| {
        let tallies = runs.iter().flat_map(|run| &run.scenarios);
        tallies.fold(Spent::default(), |sum, (name, tally)| {
            let cost = scenarios.get(&Some(name.clone())).map(|[a, b]| a.cpu.plus(b.cpu));
            let requests = tally.requests as f64;
            sum.plus(Spent {
                seconds: requests * cost.unwrap_or_default().seconds_each(),
                requests,
            })
        })
    });
    let both = baseline.plus(candidate).seconds_each();
    let weights = [baseline, candidate].map(|side| side.seconds_each() / both);
    if weights.iter().all(|weight| weight.is_normal()) { weights } else { [1.0; 2] }
}
