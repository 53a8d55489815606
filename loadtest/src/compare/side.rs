//! One server's rounds.

use crate::results::{MAX_EXAMPLES, Run, Second};

/// What one server did in one round.
#[derive(Debug, Clone, Copy)]
pub(super) struct Sample {
    /// The CPU seconds per request, if the server's CPU clock was read.
    pub(super) cpu: Option<f64>,
    pub(super) rate: f64,
    pub(super) median: f64,
}

impl Sample {
    pub(super) fn of(run: &Run, cpu_seconds: Option<f64>) -> Self {
        let total = run.total();
        Self {
            cpu: cpu_seconds.map(|seconds| seconds / total.requests.max(1) as f64),
            rate: run.rate(),
            median: total.latency.percentile(50.0) as f64,
        }
    }
}

/// Adds `round` to `whole`, as if it had followed without a pause.
pub(super) fn append(whole: &mut Run, round: Run) {
    for (index, second) in (whole.duration as usize..).zip(&round.timeline) {
        whole.timeline.resize_with(whole.timeline.len().max(index + 1), Second::default);
        if let Some(own) = whole.timeline.get_mut(index) {
            own.completed += second.completed;
            own.failed += second.failed;
            own.latency.add(&second.latency);
        }
    }
    let share = round.duration / (whole.duration + round.duration);
    whole.generator.busy += (round.generator.busy - whole.generator.busy) * share;
    whole.generator.delay.add(&round.generator.delay);
    // Round to the nanosecond, so that ten rounds of 0.1 s add up to exactly 1 s.
    whole.duration = ((whole.duration + round.duration) * 1e9).round() / 1e9;
    whole.elapsed += round.elapsed;
    whole.unsent += round.unsent;
    whole.interrupted |= round.interrupted;
    for (own, others) in
        [(&mut whole.scenarios, round.scenarios), (&mut whole.chores, round.chores)]
    {
        others.into_iter().for_each(|(name, tally)| own.entry(name).or_default().add(&tally));
    }
    whole.examples.extend(round.examples);
    whole.examples.truncate(MAX_EXAMPLES);
}
