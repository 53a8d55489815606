//! One server's closed loops together, with any other part in which something went wrong.

use crate::results::{MAX_EXAMPLES, Measurement, Run, Second};

pub(super) struct Totals(pub(super) Measurement);

impl Totals {
    pub(super) fn new(closed_loop: Measurement) -> Self {
        Self(closed_loop)
    }

    pub(super) fn add_if_failed(&mut self, part: Measurement) {
        if has_failed(&part.run) {
            self.0.notes.add(&part.notes);
            append(&mut self.0.run, part.run);
        }
    }
}

/// Whether an error, a wrong answer or a signal has made further load pointless.
pub(super) fn has_failed(run: &Run) -> bool {
    let mut tallies = run.scenarios.values().chain(run.chores.values());
    run.interrupted || tallies.any(|it| it.wrong + it.errors() > 0)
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
