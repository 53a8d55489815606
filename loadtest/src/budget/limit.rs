//! A rule as a plot shows it.

use super::rule::{Metric, Rule, Statistic};

/// What a rule limits, and to which value. Times are in microseconds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Limit {
    Percentile { percent: f64, micros: f64 },
    Mean(f64),
    Max(f64),
    Rate(f64),
}

impl Rule {
    /// `None` for a rule on neither latency nor rate.
    pub(crate) fn plotted_limit(&self) -> Option<Limit> {
        match self.metric {
            Metric::Latency(Statistic::Percentile(percent)) => {
                Some(Limit::Percentile { percent, micros: self.limit })
            }
            Metric::Latency(Statistic::Mean) => Some(Limit::Mean(self.limit)),
            Metric::Latency(Statistic::Max) => Some(Limit::Max(self.limit)),
            Metric::Rate => Some(Limit::Rate(self.limit)),
            _ => None,
        }
    }

    /// The rule as written, without its scenario.
    pub(crate) fn comparison(&self) -> &str {
        self.text.split_once(" for ").map_or(&self.text, |(comparison, _)| comparison)
    }

    pub(crate) fn scenario_name(&self) -> Option<&str> {
        self.scenario.as_deref()
    }
}
