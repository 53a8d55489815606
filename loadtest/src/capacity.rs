//! Searches for the highest rate that keeps a budget.

use crate::report::CapacitySummary;
use crate::results::Run;
use crate::verdict::{Check, Judgement, Verdict};

/// The search ends when the lowest failing rate is within this factor of the highest passing rate.
const PRECISION: f64 = 1.05;
/// No lower rate is tried, unless the search starts there. Percentiles of so few requests say little.
const LOWEST_RATE: f64 = 10.0;

/// How to search.
#[derive(Debug, Clone, Copy)]
pub struct Settings {
    /// The first rate.
    pub start_rate: f64,
    /// No higher rate is tried.
    pub max_rate: f64,
    /// The most steps to run. A second try of a rate counts as a step.
    pub max_steps: usize,
    /// The rate that the server must keep up with.
    pub target_rate: Option<f64>,
    /// The cores that the server has.
    pub server_cores: Option<f64>,
}

/// One rate, tried once.
pub struct Step {
    /// What was measured.
    pub run: Run,
    /// Whether it kept the budget.
    pub judgement: Judgement,
    /// The cores that the server kept busy, if its clock can be read.
    pub cores_used: Option<f64>,
}

/// What a search found.
#[derive(Default)]
pub struct Search {
    /// In the order they were tried.
    pub steps: Vec<Step>,
    /// The highest rate that kept the budget, and the cores that it used.
    highest_pass: Option<(f64, Option<f64>)>,
    /// The lowest rate that did not pass in two tries.
    ceiling: Option<Ceiling>,
    /// The verdict and the reason, if a wrong answer or a signal ended the search early.
    abort: Option<(Verdict, String)>,
}

struct Ceiling {
    rate: f64,
    /// Whether the server is to blame, and not the generator.
    is_server_limit: bool,
    cause: String,
}

/// Doubles the rate until the budget breaks, then bisects. `step` tries one rate.
pub fn search<E>(
    settings: &Settings,
    mut step: impl FnMut(f64) -> Result<Step, E>,
) -> Result<Search, E> {
    let mut search = Search::default();
    // A rate that does not pass is tried twice, because noise can cause a failure but never a pass.
    // This holds the verdict of the first try.
    let mut first_try = None;
    while let Some(rate) =
        search.next_rate(settings).filter(|_| search.steps.len() < settings.max_steps)
    {
        let step = step(rate)?;
        let (wrong, verdict) = (step.run.total().wrong, step.judgement.verdict);
        match first_try.take() {
            _ if wrong > 0 => {
                search.abort = Some((
                    Verdict::Fail,
                    format!("{wrong} answers were wrong at {rate:.0} requests a second"),
                ))
            }
            _ if step.run.interrupted => {
                search.abort = Some((Verdict::Inconclusive, "the search was interrupted".into()))
            }
            _ if verdict == Verdict::Pass => search.highest_pass = Some((rate, step.cores_used)),
            None => first_try = Some(verdict),
            Some(first) => {
                let is_server_limit = first == Verdict::Fail && verdict == Verdict::Fail;
                // If the server failed at a rate just above this one, the server still counts as
                // the limit.
                let is_close =
                    |above: &Ceiling| above.is_server_limit && above.rate <= rate * PRECISION;
                let is_server_limit =
                    is_server_limit || search.ceiling.as_ref().is_some_and(is_close);
                let inconclusive_step =
                    search.steps.last().filter(|_| first == Verdict::Inconclusive);
                let cause = inconclusive_step.unwrap_or(&step).judgement.reasons.join("; ");
                search.ceiling = Some(Ceiling { rate, is_server_limit, cause });
            }
        }
        search.steps.push(step);
    }
    Ok(search)
}

impl Search {
    fn next_rate(&self, settings: &Settings) -> Option<f64> {
        if self.abort.is_some() {
            return None;
        }
        let (low, high) = (
            self.highest_pass.map(|highest_pass| highest_pass.0),
            self.ceiling.as_ref().map(|it| it.rate),
        );
        // Try the target rate before any higher rate, so that the verdict rests on a measurement.
        let target = settings
            .target_rate
            .filter(|&it| it > low.unwrap_or(0.0) && it < high.unwrap_or(f64::INFINITY));
        let next = match (low, high) {
            (None, None) => settings.start_rate.min(settings.max_rate),
            (Some(low), None) if low < settings.max_rate => (low * 2.0).min(settings.max_rate),
            (Some(_), None) => return None,
            (None, Some(high)) if high > LOWEST_RATE => (high / 4.0).max(LOWEST_RATE),
            (Some(low), Some(high)) if high > low * PRECISION => (low * high).sqrt(),
            (_, Some(_)) => return target,
        };
        Some(target.map_or(next, |target| target.min(next)))
    }

    /// The rate found, what it means for the target, and the verdict.
    pub fn conclude(&self, settings: &Settings) -> (CapacitySummary, Judgement) {
        let Settings { target_rate, server_cores, .. } = *settings;
        let is_wrong = matches!(self.abort, Some((Verdict::Fail, _)));
        let highest_pass = self.highest_pass.filter(|_| !is_wrong);
        let rate = highest_pass.map(|highest_pass| highest_pass.0);
        let broke_at = self.ceiling.as_ref().filter(|it| it.is_server_limit).map(|it| it.rate);
        let is_settled =
            broke_at.is_some() && self.abort.is_none() && self.next_rate(settings).is_none();

        let verdict = match (&self.abort, target_rate) {
            (Some((verdict, _)), _) => *verdict,
            (None, Some(target)) if rate.is_some_and(|rate| rate >= target) => Verdict::Pass,
            (None, Some(target)) if broke_at.is_some_and(|rate| rate <= target) => Verdict::Fail,
            (None, None) if is_settled && rate.is_some() => Verdict::Pass,
            (None, None) if is_settled => Verdict::Fail,
            (None, _) => Verdict::Inconclusive,
        };
        let observed = match rate {
            Some(rate) if is_settled => format!("{rate:.0} requests a second"),
            Some(rate) => format!("at least {rate:.0} requests a second"),
            None => "no rate".into(),
        };
        let mut reasons: Vec<_> = self.abort.iter().map(|abort| abort.1.clone()).collect();
        if !is_wrong {
            reasons.push(format!("{observed} kept the budget"));
            reasons.extend(self.stop_reason(settings));
        }
        if let (Some(target), Verdict::Fail, false) = (target_rate, verdict, is_wrong) {
            reasons.push(format!("that is short of the target of {target:.0}"));
        }

        let cores = server_cores.or(highest_pass.and_then(|highest_pass| highest_pass.1));
        let cores_needed =
            cores.zip(rate).zip(target_rate).map(|((cores, rate), target)| cores * target / rate);
        reasons.extend(
            target_rate
                .filter(|_| rate.is_some())
                .map(|target| sizing(target, cores_needed, server_cores, is_settled)),
        );
        let name = target_rate.map_or("a highest rate keeps the budget".into(), |target| {
            format!("{target:.0} requests a second keep the budget")
        });
        let summary = CapacitySummary {
            rate,
            is_lower_bound: rate.is_some() && !is_settled,
            server_cores: cores,
            target_rate,
            cores_needed,
        };
        (summary, Judgement { verdict, checks: vec![Check { name, observed, verdict }], reasons })
    }

    /// Why the search went no higher.
    fn stop_reason(&self, settings: &Settings) -> Option<String> {
        Some(match &self.ceiling {
            _ if self.abort.is_some() => return None,
            _ if self.next_rate(settings).is_some() => "the search used up its --max-steps".into(),
            None => "the search reached its --max-rate".into(),
            Some(Ceiling { rate, is_server_limit: true, cause }) => {
                format!("{rate:.0} requests a second broke the budget twice: {cause}")
            }
            Some(Ceiling { rate, cause, .. }) => {
                format!("{rate:.0} requests a second could not be measured reliably: {cause}")
            }
        })
    }
}

fn sizing(
    target: f64,
    cores_needed: Option<f64>,
    server_cores: Option<f64>,
    is_settled: bool,
) -> String {
    let bound = if is_settled { "" } else { "at most " };
    let Some(needed) = cores_needed else {
        return "the server does not report its CPU time: give --server-cores to see how many cores the target rate needs".into();
    };
    let basis = server_cores
        .map_or("the CPU time used at that rate, with no headroom".into(), |cores| {
            format!("the server's {cores} cores")
        });
    format!(
        "{target:.0} requests a second need {bound}{needed:.2} cores. This is based on {basis}, and assumes that the rate grows in proportion to the cores"
    )
}
