//! From a search to its verdict.

use super::{Ceiling, Search, Settings};
use crate::figures;
use crate::report::CapacitySummary;
use crate::verdict::{Check, Judgement, Verdict};

impl Search {
    /// The rate found, what it means for the target, and the verdict.
    pub fn conclude(&self, settings: &Settings) -> (CapacitySummary, Judgement) {
        let Settings { target_rate, server_cores, .. } = *settings;
        let is_wrong = matches!(self.abort, Some((Verdict::Fail, _)));
        let found = self.holds.as_ref().map_or(self.highest_pass, |holds| holds.held);
        let found = found.filter(|_| !is_wrong);
        let rate = found.map(|it| it.rate);
        let steps_end = self.ceilings.last().filter(|_| self.next_rate(settings).is_none());
        let limit = self.failed_holds().last().or(steps_end);
        let is_settled = self.abort.is_none() && limit.is_some_and(|it| it.is_server_limit);
        let has_broken = |target: f64| {
            let mut ceilings = self.failed_holds().iter().chain(self.ceilings.last());
            ceilings.any(|it| it.is_server_limit && it.rate <= target)
        };

        let verdict = match (&self.abort, target_rate) {
            (Some((verdict, _)), _) => *verdict,
            (None, Some(target)) if rate.is_some_and(|rate| rate >= target) => Verdict::Pass,
            (None, Some(target)) if has_broken(target) => Verdict::Fail,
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
            reasons.push(self.finding(&observed));
            reasons.extend(self.errors_in_hold());
            let first_try = self.holds.as_ref().and_then(|holds| holds.failed_first_try());
            reasons.extend(first_try.map(|it| {
                let why = it.judgement.reasons.join("; ");
                format!("a first, shorter hold of that rate did not pass: {why}")
            }));
        }
        if self.abort.is_none() {
            reasons.push(self.why_steps_ended(settings));
            reasons.extend(self.failed_holds().last().map(|it| it.describe("did not hold")));
        }
        if let (Some(target), Verdict::Fail, false) = (target_rate, verdict, is_wrong) {
            reasons.push(format!("that is short of the target of {target:.0}"));
        }

        let basis = found.filter(|_| verdict != Verdict::Inconclusive);
        let cores = server_cores.or(basis.and_then(|it| it.cores_used));
        let scale = basis.zip(target_rate);
        let cores_needed = cores.zip(scale).map(|(cores, (it, target))| cores * target / it.rate);
        reasons.extend(scale.map(|it| sizing(it.1, cores_needed, server_cores, is_settled)));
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

    fn failed_holds(&self) -> &[Ceiling] {
        self.holds.as_ref().map_or(&[], |holds| &holds.ceilings)
    }

    fn finding(&self, observed: &str) -> String {
        match (self.holds.as_ref().map(|holds| holds.decisive()), self.highest_pass) {
            (Some(Some(hold)), _) => {
                let seconds = figures::rate(hold.run.duration);
                format!("{observed} kept the budget for {seconds} s, and no queue grew")
            }
            (Some(None), Some(pass)) => format!(
                "no rate kept the budget in a hold, though short steps reached {:.0} requests a second",
                pass.rate
            ),
            _ => format!("{observed} kept the budget"),
        }
    }

    /// An `error-rate` rule lets a server keep a rate by shedding part of it.
    fn errors_in_hold(&self) -> Option<String> {
        let hold = self.holds.as_ref()?.decisive()?;
        let total = hold.run.total();
        (total.errors() > 0).then(|| {
            format!(
                "that rate includes {}% errors, which the budget allows: only {:.0} requests a second got an answer",
                figures::rate(100.0 * total.errors() as f64 / total.requests as f64),
                hold.goodput()
            )
        })
    }

    fn why_steps_ended(&self, settings: &Settings) -> String {
        match self.ceilings.last() {
            _ if self.next_rate(settings).is_some() => "the search used up its --max-steps".into(),
            None => "the search reached its --max-rate".into(),
            Some(ceiling) => ceiling.describe("broke the budget twice"),
        }
    }
}

impl Ceiling {
    /// `failure` is what to say if the server is to blame.
    fn describe(&self, failure: &str) -> String {
        let event = if self.is_server_limit { failure } else { "could not be measured reliably" };
        format!("{:.0} requests a second {event}: {}", self.rate, self.cause)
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
