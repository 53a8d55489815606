//! One measure through the rounds, and what they show of it.

use super::interval::Interval;
use super::measures::Measure;
use super::sample::Sample;
use super::student;
use crate::budget::{Quantity, Statistic};
use crate::verdict::Verdict;

/// No server answers a request in less CPU time than this. A clock that shows less belongs to
/// another process, or has not ticked.
pub(super) const MIN_CPU_SECONDS: f64 = 1e-6;
/// The fewest requests that a median or a mean is taken of.
const FEWEST_REQUESTS: f64 = 5.0;

pub(super) struct Series {
    pub(super) measure: Measure,
    /// Rounds with too few requests for this measure, which wait to be pooled with the next.
    pending: [Sample; 2],
    /// The baseline's and the candidate's figures, in microseconds.
    pairs: Vec<[f64; 2]>,
}

/// What a series shows at one look.
pub(super) struct Finding<'a> {
    pub(super) measure: &'a Measure,
    pub(super) samples: usize,
    /// The geometric means of the baseline's and the candidate's figures.
    pub(super) micros: Option<[f64; 2]>,
    pub(super) interval: Option<Interval>,
}

impl Series {
    pub(super) fn new(measure: Measure) -> Self {
        Self { measure, pending: Default::default(), pairs: Vec::new() }
    }

    pub(super) fn add(&mut self, samples: &[Sample; 2]) {
        self.pending.iter_mut().zip(samples).for_each(|(pending, sample)| pending.add(sample));
        if let [Some(baseline), Some(candidate)] = self.pending.each_ref().map(|it| self.figure(it))
        {
            self.pairs.push([baseline, candidate]);
            self.pending = Default::default();
        }
    }

    fn figure(&self, sample: &Sample) -> Option<f64> {
        let micros = match self.measure.quantity {
            Quantity::Cpu => {
                let seconds = sample.cpu.seconds_each();
                (seconds >= MIN_CPU_SECONDS).then_some(seconds * 1e6)?
            }
            Quantity::Throughput => sample.closed.seconds_each() * 1e6,
            Quantity::ThroughputAlone => sample.alone.seconds_each() * 1e6,
            Quantity::Latency(statistic) => {
                let fewest = match statistic {
                    Statistic::Percentile(percent) => (100.0 / (100.0 - percent)).round(),
                    Statistic::Mean | Statistic::Max => 0.0,
                };
                let is_enough = sample.latency.count() as f64 >= fewest.max(FEWEST_REQUESTS);
                is_enough.then(|| statistic.of(&sample.latency))?
            }
        };
        (micros.is_finite() && micros > 0.0).then_some(micros)
    }

    /// `alarm_risk` is the risk that the low end is too high, and `pass_risk` that the high end is
    /// too low.
    pub(super) fn finding(&self, alarm_risk: f64, pass_risk: f64) -> Finding<'_> {
        let logs: Vec<_> =
            self.pairs.iter().map(|[baseline, candidate]| (candidate / baseline).ln()).collect();
        let mean = |side: fn(&[f64; 2]) -> f64| {
            (self.pairs.iter().map(|it| side(it).ln()).sum::<f64>() / logs.len() as f64).exp()
        };
        Finding {
            measure: &self.measure,
            samples: logs.len(),
            micros: (!logs.is_empty()).then(|| [mean(|it| it[0]), mean(|it| it[1])]),
            interval: student::interval(&logs, alarm_risk, pass_risk),
        }
    }
}

impl Finding<'_> {
    /// `None` if the measure has no bearing on the verdict.
    pub(super) fn verdict(&self) -> Option<Verdict> {
        let allowed = self.measure.allowed?;
        let looks_bad =
            self.micros.is_some_and(|[baseline, candidate]| candidate > baseline * (1.0 + allowed));
        let exceeds = |allowed| self.interval.and_then(|it| it.exceeds(allowed));
        match (exceeds(allowed), exceeds(allowed + self.measure.slack)) {
            (Some(true), _) => Some(Verdict::Regression),
            (_, Some(false)) => Some(Verdict::Pass),
            _ => (self.measure.is_required || looks_bad).then_some(Verdict::Inconclusive),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slack_lets_a_wide_interval_pass_and_excuses_no_regression() {
        let measure = Measure { slack: 0.2, ..Measure::cost_alone(Some(0.2)) };
        for ([low, estimate, high], expected) in [
            ([1.30, 1.38, 1.44], Verdict::Regression),
            ([0.80, 1.10, 1.50], Verdict::Pass),
            ([1.10, 1.45, 1.90], Verdict::Inconclusive),
        ] {
            let interval = Some(Interval { estimate, low, high });
            let finding = Finding { measure: &measure, samples: 9, micros: None, interval };
            assert_eq!(finding.verdict(), Some(expected), "{estimate}");
        }
    }
}
