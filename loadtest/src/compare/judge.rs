//! From the rounds of a comparison to its ratios and its verdict.

use super::Comparison;
use super::interval::Interval;
use crate::report::Ratio;
use crate::results::Run;
use crate::verdict::{Check, Judgement, Verdict};

/// CPU time does not show a server that waits. So a pass also needs the latency and the throughput
/// to be within this factor of the allowed cost.
const MAX_SLOWDOWN_FACTOR: f64 = 1.5;

impl Comparison {
    fn measure(&self) -> &'static str {
        if self.by_cpu { "CPU time per request" } else { "time per request" }
    }

    fn latency(&self) -> Option<Interval> {
        self.ratio(|sample| Some(sample.median))
    }

    /// The candidate's figures divided by the baseline's. The verdict is based on the first.
    pub fn ratios(&self) -> Vec<Ratio> {
        let throughput = self.ratio(|sample| Some(sample.rate));
        let all = [
            (self.measure(), self.cost()),
            ("median latency", self.latency()),
            ("throughput", throughput),
        ];
        let ratio = |(name, interval): (&str, Option<Interval>)| {
            let Interval { estimate, low, high } = interval?;
            Some(Ratio { name: name.to_owned(), estimate, low, high, rounds: self.rounds.len() })
        };
        all.into_iter().filter_map(ratio).collect()
    }

    /// The verdict, with its reasons.
    pub fn judge(&self) -> Judgement {
        let (verdict, reason) = self.verdict_and_reason();
        let observed = self.cost().map_or("no ratio".into(), |it| {
            format!("{:.3} ({:.3} to {:.3})", it.estimate, it.low, it.high)
        });
        let name = format!(
            "{} likely within {:.1}% of the baseline, and surely within twice that",
            self.measure(),
            self.allowed * 100.0
        );
        let mut reasons = vec![reason];
        if let [Some(baseline), Some(candidate)] =
            [super::BASELINE, super::CANDIDATE].map(|side| self.median_cpu(side))
        {
            reasons.push(format!("a request took the baseline {baseline:.2} µs of CPU time and the candidate {candidate:.2} µs"));
        }
        Judgement { verdict, checks: vec![Check { name, observed, verdict }], reasons }
    }

    fn median_cpu(&self, side: usize) -> Option<f64> {
        let mut seconds: Vec<f64> =
            self.rounds.iter().filter_map(|round| round.get(side)?.cpu).collect();
        seconds.sort_by(f64::total_cmp);
        seconds.get(seconds.len() / 2).map(|seconds| seconds * 1e6)
    }

    fn verdict_and_reason(&self) -> (Verdict, String) {
        if let Some(faults) = faults(&self.candidate) {
            return (Verdict::Fail, format!("the candidate gave {faults}"));
        }
        if let Some(inconclusive_reason) = self.inconclusive_reason() {
            return (Verdict::Inconclusive, inconclusive_reason);
        }
        let (rounds, measure) = (self.rounds.len(), self.measure());
        let Some(cost) = self.cost() else {
            return (
                Verdict::Inconclusive,
                format!(
                    "{rounds} rounds are too few for a confidence interval: raise --max-duration"
                ),
            );
        };
        let [low, high] = [cost.low, cost.high].map(|ratio| (ratio - 1.0) * 100.0);
        let found = format!(
            "the candidate's {measure} differs by {low:+.1}% to {high:+.1}% over {rounds} rounds"
        );
        match (cost.exceeds(self.allowed), self.hidden_slowdown()) {
            (Some(true), _) => (
                Verdict::Regression,
                format!("{found}, and {:.1}% is allowed", self.allowed * 100.0),
            ),
            (_, Some(hidden_slowdown)) => {
                (Verdict::Inconclusive, format!("{found}, but {hidden_slowdown}"))
            }
            (Some(false), None) => (Verdict::Pass, found),
            (None, None) => (
                Verdict::Inconclusive,
                format!("{found}, and that range is too wide for a verdict: raise --max-duration"),
            ),
        }
    }

    /// Why no ratio can be trusted.
    fn inconclusive_reason(&self) -> Option<String> {
        if let Some(faults) = faults(&self.baseline) {
            Some(format!("the baseline gave {faults}, so there is nothing to compare with"))
        } else if self.baseline.interrupted || self.candidate.interrupted {
            Some("the comparison was interrupted".into())
        } else if let Some(error) = &self.clock_error {
            Some(error.to_string())
        } else {
            let advice = "a CPU clock did not follow its server's load: check the process ids, lengthen --round, or give --by-time";
            self.has_idle_clock().then(|| advice.into())
        }
    }

    /// Why the candidate may be slower although its cost ratio is good, if there is a reason.
    fn hidden_slowdown(&self) -> Option<String> {
        if self.by_cpu {
            let throughput = self.ratio(|sample| Some(sample.rate));
            if let Some(it) =
                throughput.filter(|it| it.high * MAX_SLOWDOWN_FACTOR * (1.0 + self.allowed) < 1.0)
            {
                return Some(format!(
                    "its throughput is {:.2} of the baseline's, so it may be waiting: try --by-time",
                    it.estimate
                ));
            }
            let latency = self
                .latency()
                .filter(|latency| latency.low > MAX_SLOWDOWN_FACTOR * (1.0 + self.allowed))?;
            Some(format!(
                "its median latency is {:.1} times the baseline's, so it may be waiting: try --by-time",
                latency.estimate
            ))
        } else {
            self.candidate.generator_limit().or_else(|| self.baseline.generator_limit())
        }
    }
}

fn faults(run: &Run) -> Option<String> {
    let mut total = run.total();
    run.chores.values().for_each(|task| total.add(task));
    (total.wrong + total.errors() > 0)
        .then(|| format!("{} wrong answers and {} errors", total.wrong, total.errors()))
}
