//! Ends a run early, when its budget is broken or its server is dead.

use std::ops::ControlFlow;
use std::time::Duration;

use serde::Serialize;

use crate::budget::Budgets;
use crate::figures::rate;
use crate::results::Measurement;
use crate::run::Watch;
use crate::verdict::{Check, Verdict};

/// The name of the check that an abort adds.
pub(crate) const ABORT_CHECK: &str = "the run was not aborted";
/// One bad window may be noise. This many in a row are not.
const FAILED_WINDOWS: usize = 2;
/// After this many windows in a row without a pass, more load would tell nothing.
const DOUBTFUL_WINDOWS: usize = 5;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Trigger {
    /// A wrong answer, or two windows in a row that break the budget
    Budget,
    /// Two windows in a row with only errors
    Dead,
}

/// Where and why a run was aborted.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Abort {
    /// The start of the first bad window, in seconds after the start of the run.
    at: f64,
    /// The requests a second that were asked of all shards in that window.
    rate: f64,
    /// The same for the last window before it that kept the budget.
    last_good_rate: Option<f64>,
    verdict: Verdict,
    reason: String,
}

pub(crate) struct Watchdog<'a> {
    triggers: &'a [Trigger],
    budgets: &'a Budgets,
    window_length: Duration,
    last_good_rate: Option<f64>,
    /// The windows since the last one that kept the budget.
    bad: Vec<Abort>,
    /// The windows since the last one with a decision.
    silent: Vec<Abort>,
    pub(crate) abort: Option<Abort>,
}

impl<'a> Watchdog<'a> {
    pub(crate) fn new(triggers: &'a [Trigger], budgets: &'a Budgets, window: Duration) -> Self {
        let (bad, silent) = Default::default();
        Self {
            triggers,
            budgets,
            window_length: window,
            last_good_rate: None,
            bad,
            silent,
            abort: None,
        }
    }

    fn broken_budget(&self, has_wrong_answer: bool) -> Option<Abort> {
        let failed = self.bad.iter().rev().take_while(|it| it.verdict == Verdict::Fail).count();
        match self.bad.as_slice() {
            [.., last] if has_wrong_answer => Some(last.clone()),
            bad if failed >= FAILED_WINDOWS => bad.get(bad.len() - failed).cloned(),
            bad if bad.len() >= DOUBTFUL_WINDOWS => {
                bad.iter().find(|it| it.verdict == Verdict::Inconclusive).cloned()
            }
            _ => None,
        }
    }
}

impl Watch for Watchdog<'_> {
    fn window_length(&self) -> Duration {
        self.window_length
    }

    fn look(&mut self, start: Duration, window: &Measurement) -> ControlFlow<()> {
        let Measurement { run, notes } = window;
        let tallies = || run.scenarios.values();
        let shards = run.shards.first().map_or(1.0, |it| f64::from(it.count));
        let asked = run.asked_rate().unwrap_or(run.rate()) * shards;
        // A slow server looks like a dead one until its requests time out.
        if tallies().all(|it| it.requests == 0) {
            return ControlFlow::Continue(());
        }
        let last_good_rate = self.last_good_rate;
        let here = |verdict, reason| Abort {
            at: start.as_secs_f64(),
            rate: asked,
            last_good_rate,
            verdict,
            reason,
        };
        let judgement = self.budgets.judge_part(run, notes.connection_limit);
        if judgement.verdict == Verdict::Pass {
            self.last_good_rate = Some(asked);
            self.bad.clear();
        } else {
            self.bad.push(here(judgement.verdict, judgement.reasons.join("; ")));
        }
        if tallies().any(|it| it.requests > it.errors()) {
            self.silent.clear();
        } else {
            self.silent.push(here(Verdict::Fail, "no request got a decision".into()));
        }

        let is_on = |trigger| self.triggers.contains(&trigger);
        if is_on(Trigger::Dead) && self.silent.len() >= FAILED_WINDOWS {
            self.abort = self.silent.first().cloned();
        } else if is_on(Trigger::Budget) {
            self.abort = self.broken_budget(tallies().any(|it| it.wrong > 0));
        }
        if self.abort.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

impl Abort {
    pub(crate) fn check(&self) -> Check {
        let Self { at, reason, .. } = self;
        let held = self.last_good_rate.map(|it| format!("; the budget last held at {}", rate(it)));
        let observed = format!(
            "from {at:.1} s, at {} requests a second, {reason}{}",
            rate(self.rate),
            held.unwrap_or_default()
        );
        Check { name: ABORT_CHECK.into(), observed, verdict: self.verdict }
    }
}
