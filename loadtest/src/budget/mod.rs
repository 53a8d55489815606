//! Budgets: the rules that a run must keep.

mod answers;
mod connections;
mod growth;
mod judge;
mod limit;
mod measurement;
mod rule;
mod samples;
mod step;

use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::Spanned;

pub(crate) use answers::Answers;
pub(crate) use connections::Pool;
pub(crate) use growth::{NO_GROWTH, TREND_PARTS};
pub(crate) use limit::Limit;
use rule::Metric;
pub(crate) use rule::{Quantity, Statistic};
pub use rule::{Rule, RuleError};
pub(crate) use samples::ENOUGH_SAMPLES;

/// A set of rules. With none, [`Budgets::judge`] still checks answers, errors and the rate.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Budgets {
    rules: Vec<Rule>,
}

/// A rule such as `p99-regression<20% for save-form`.
pub(crate) struct RegressionRule {
    pub(crate) quantity: Quantity,
    pub(crate) scenario: Option<String>,
    /// As a share.
    pub(crate) allowed: f64,
}

/// Why budgets cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum BudgetError {
    /// A bad rule.
    #[error("the budget {rule:?}: {cause}")]
    Rule {
        /// As written.
        rule: String,
        /// What is wrong with it.
        cause: RuleError,
    },
    /// A rule for a scenario that the load does not have.
    #[error("the budget {rule:?} names no scenario of this load, which has {known}")]
    Scenario {
        /// As written.
        rule: String,
        /// The scenarios that there are.
        known: String,
    },
    /// A file that cannot be read.
    #[error("{}: {cause}", path.display())]
    Unreadable {
        /// The file.
        path: PathBuf,
        /// Why not.
        cause: String,
    },
    /// A fault in a file.
    #[error("{}:{line}: {cause}", path.display())]
    Invalid {
        /// The file.
        path: PathBuf,
        /// Counted from 1.
        line: usize,
        /// What is wrong there.
        cause: String,
    },
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    budgets: Vec<Spanned<String>>,
}

impl Budgets {
    /// Reads rules such as `p99<2ms`.
    pub fn parse(rules: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self, BudgetError> {
        let mut budgets = Self::default();
        for text in rules {
            let text = text.as_ref();
            budgets.push(
                text.parse().map_err(|cause| BudgetError::Rule { rule: text.to_owned(), cause })?,
            );
        }
        Ok(budgets)
    }

    /// Reads a TOML file that holds `budgets = ["p99<2ms"]`.
    pub fn read(path: &Path) -> Result<Self, BudgetError> {
        let unreadable = |cause: String| BudgetError::Unreadable { path: path.to_owned(), cause };
        let bytes = std::fs::read(path).map_err(|error| unreadable(error.to_string()))?;
        let text = pdp_xacml::decode(&bytes).map_err(|error| unreadable(error.to_string()))?;
        let invalid = |offset: usize, cause: String| {
            let line = 1 + text.bytes().take(offset).filter(|byte| *byte == b'\n').count();
            BudgetError::Invalid { path: path.to_owned(), line, cause }
        };
        let file: File = toml::from_str(&text).map_err(|error| {
            invalid(error.span().map_or(0, |span| span.start), error.message().to_owned())
        })?;
        let mut budgets = Self::default();
        for rule in file.budgets {
            budgets.extend(
                Self::parse([rule.get_ref()])
                    .map_err(|error| invalid(rule.span().start, error.to_string()))?,
            );
        }
        Ok(budgets)
    }

    /// Adds the rules of `other`.
    pub fn extend(&mut self, other: Self) {
        other.rules.into_iter().for_each(|rule| self.push(rule));
    }

    fn push(&mut self, rule: Rule) {
        if !self.rules.contains(&rule) {
            self.rules.push(rule);
        }
    }

    /// Refuses a rule that names none of `scenarios`.
    pub(crate) fn check_scenarios(&self, scenarios: &[String]) -> Result<(), BudgetError> {
        let is_unknown =
            |rule: &&Rule| rule.scenario.as_ref().is_some_and(|it| !scenarios.contains(it));
        self.rules.iter().find(is_unknown).map_or(Ok(()), |rule| {
            Err(BudgetError::Scenario { rule: rule.text.clone(), known: scenarios.join(", ") })
        })
    }

    /// The strictest `regression` rule, as a fraction.
    pub fn allowed_regression(&self) -> Option<f64> {
        self.rules
            .iter()
            .filter(|rule| rule.metric == Metric::Regression(None))
            .map(|rule| rule.limit / 100.0)
            .reduce(f64::min)
    }

    /// The regression rules that name a measure.
    pub(crate) fn regression_rules(&self) -> Vec<RegressionRule> {
        let named = |rule: &Rule| {
            let Metric::Regression(Some(quantity)) = rule.metric else { return None };
            Some(RegressionRule {
                quantity,
                scenario: rule.scenario.clone(),
                allowed: rule.limit / 100.0,
            })
        };
        self.rules.iter().filter_map(named).collect()
    }

    /// Takes out the `rps` rules, and tells whether there were any.
    pub fn remove_rate_rules(&mut self) -> bool {
        self.rules.extract_if(.., |rule| rule.metric == Metric::Rate).count() > 0
    }

    /// Whether any rule is about latency.
    pub fn has_latency_rule(&self) -> bool {
        self.rules.iter().any(|rule| matches!(rule.metric, Metric::Latency(_)))
    }
}
