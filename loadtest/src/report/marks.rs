//! The budgets that are drawn on plots.

use super::chart::Mark;
use crate::budget::{Limit, Rule};
use crate::verdict::Check;

/// The rules among some checks that a plot can show.
pub(crate) struct Marks(Vec<(Rule, Limit)>);

impl Marks {
    pub(crate) fn of<'a>(checks: impl IntoIterator<Item = &'a Check>) -> Self {
        let mut rules = Vec::new();
        for rule in checks.into_iter().filter_map(|check| check.name.parse::<Rule>().ok()) {
            if !rules.iter().any(|(known, _)| *known == rule) {
                rules.extend(rule.plotted_limit().map(|limit| (rule, limit)));
            }
        }
        Self(rules)
    }

    /// The scenarios that have a rule of their own.
    pub(crate) fn scenarios(&self) -> std::collections::BTreeSet<&str> {
        self.0.iter().filter_map(|(rule, _)| rule.scenario_name()).collect()
    }

    fn limits(&self, scenario: Option<&str>) -> impl Iterator<Item = (String, Limit)> {
        let own = self.0.iter().filter(move |(rule, _)| rule.scenario_name() == scenario);
        own.map(|(rule, limit)| (rule.comparison().to_owned(), *limit))
    }

    /// Each latency rule, up to its percentile if it has one.
    pub(super) fn by_percentile(&self, scenario: Option<&str>) -> Vec<Mark> {
        let mark = |(label, limit)| match limit {
            Limit::Percentile { percent, micros } => {
                Some(Mark { label, y: micros, until: Some(-(1.0 - percent / 100.0_f64).log10()) })
            }
            Limit::Mean(y) | Limit::Max(y) => Some(Mark { label, y, until: None }),
            Limit::Rate(_) => None,
        };
        self.limits(scenario).filter_map(mark).collect()
    }

    /// Each latency rule, right across a plot.
    pub(crate) fn latency(&self, scenario: Option<&str>) -> Vec<Mark> {
        self.by_percentile(scenario).into_iter().map(|it| Mark { until: None, ..it }).collect()
    }

    /// Each `rps` rule. Shards are held to their `share` of it.
    pub(super) fn rate(&self, scenario: Option<&str>, share: f64) -> Vec<Mark> {
        let suffix =
            if share < 0.999 { format!(", {:.0}% of it", share * 100.0) } else { "".into() };
        let mark = |(label, limit): (String, _)| match limit {
            Limit::Rate(rate) => {
                Some(Mark { label: label + &suffix, y: rate * share, until: None })
            }
            _ => None,
        };
        self.limits(scenario).filter_map(mark).collect()
    }

    /// The percentiles to draw: p50, p99, and any that a rule for the whole load names. 100 is `max`.
    pub(super) fn percentiles(&self) -> Vec<f64> {
        let named = self.limits(None).filter_map(|(_, limit)| match limit {
            Limit::Percentile { percent, .. } => Some(percent),
            Limit::Max(_) => Some(100.0),
            Limit::Mean(_) | Limit::Rate(_) => None,
        });
        let mut all: Vec<_> = [50.0, 99.0].into_iter().chain(named).collect();
        all.sort_by(f64::total_cmp);
        all.dedup();
        all
    }
}
