//! One budget, in the syntax of Goose's thresholds.

use std::str::FromStr;

use crate::results::Histogram;

/// A rule such as `p99<2ms for save-form`.
#[derive(Debug, Clone, PartialEq)]
pub struct Rule {
    pub(super) text: String,
    pub(super) metric: Metric,
    operator: Operator,
    /// In microseconds, percent, or requests a second.
    pub(super) limit: f64,
    pub(super) scenario: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Metric {
    Latency(Statistic),
    ErrorRate,
    Rate,
    Wrong,
    /// A comparison's allowance: for one quantity, or the base of all.
    Regression(Option<Quantity>),
}

/// What a comparison measures.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Quantity {
    Cpu,
    Throughput,
    /// Of one server while the other rests. No rule names it.
    ThroughputAlone,
    Latency(Statistic),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Statistic {
    Percentile(f64),
    Mean,
    Max,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Operator {
    Under,
    AtMost,
    Over,
    AtLeast,
}

/// Why a text is not a rule.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum RuleError {
    /// No comparison.
    #[error("expected <, <=, > or >=, as in p99<2ms")]
    Operator,
    /// An unknown left side.
    #[error(
        "expected avg, max, error-rate, rps, wrong, regression, a percentile above p0 and below p100, or cpu-regression, rps-regression, p50-regression and the like"
    )]
    Metric,
    /// A right side that does not suit the left.
    #[error("expected {0} after the operator")]
    Value(&'static str),
    /// A limit that nothing meets.
    #[error("it can never pass")]
    Impossible,
    /// The rule sets a lower limit on a metric that takes only an upper limit.
    #[error("this metric takes only an upper limit: use < or <=")]
    Floor,
    /// An allowance of wrong answers.
    #[error("no wrong answer is ever allowed: write wrong<=0")]
    Wrong,
    /// A regression for one scenario.
    #[error(
        "a regression rule applies to the whole load: remove the \"for\", or name a measure, as in cpu-regression"
    )]
    Scenario,
}

impl Statistic {
    /// In microseconds.
    pub(crate) fn of(self, times: &Histogram) -> f64 {
        match self {
            Self::Percentile(percent) => times.percentile(percent) as f64,
            Self::Mean => times.mean(),
            Self::Max => times.max() as f64,
        }
    }
}

impl Rule {
    pub(super) fn holds(&self, observed: f64) -> bool {
        match self.operator {
            Operator::Under => observed < self.limit,
            Operator::AtMost => observed <= self.limit,
            Operator::Over => observed > self.limit,
            Operator::AtLeast => observed >= self.limit,
        }
    }

    fn validate(self) -> Result<Self, RuleError> {
        let is_floor = matches!(self.operator, Operator::Over | Operator::AtLeast);
        match self.metric {
            Metric::ErrorRate | Metric::Wrong | Metric::Regression(_) if is_floor => {
                Err(RuleError::Floor)
            }
            _ if !is_floor && !self.holds(0.0) => Err(RuleError::Impossible),
            Metric::ErrorRate if self.limit > 100.0 => Err(RuleError::Value("at most 100%")),
            Metric::Wrong if self.holds(1.0) => Err(RuleError::Wrong),
            Metric::Regression(None) if self.scenario.is_some() => Err(RuleError::Scenario),
            _ => Ok(self),
        }
    }
}

impl FromStr for Rule {
    type Err = RuleError;

    fn from_str(text: &str) -> Result<Self, RuleError> {
        let text = text.trim();
        let (comparison, scenario) = text
            .split_once(" for ")
            .map_or((text, None), |(it, name)| (it, Some(name.trim().to_owned())));
        let operators = [
            ("<=", Operator::AtMost),
            (">=", Operator::AtLeast),
            ("<", Operator::Under),
            (">", Operator::Over),
        ];
        let ((name, value), operator) = (operators.into_iter())
            .find_map(|(sign, operator)| Some((comparison.split_once(sign)?, operator)))
            .ok_or(RuleError::Operator)?;
        let metric = metric(name.trim()).ok_or(RuleError::Metric)?;
        let (units, expected): (&[(&str, i32)], _) = match metric {
            Metric::Latency(_) => (
                &[("us", 0), ("µs", 0), ("ms", 3), ("s", 6), ("", 3)],
                "a time such as 500us, 2ms or 1s",
            ),
            Metric::ErrorRate | Metric::Regression(_) => {
                (&[("%", 0), ("", 0)], "a percentage such as 0.1%")
            }
            Metric::Rate | Metric::Wrong => (&[("", 0)], "a number"),
        };
        let limit = units
            .iter()
            .find_map(|(unit, power)| number(value.trim().strip_suffix(unit)?.trim_end(), *power));
        let limit = limit.ok_or(RuleError::Value(expected))?;
        Self { text: text.to_owned(), metric, operator, limit, scenario }.validate()
    }
}

fn metric(name: &str) -> Option<Metric> {
    if let Some(quantity) = name.strip_suffix("-regression") {
        let quantity = match (quantity, plain_metric(quantity)) {
            ("cpu", _) => Quantity::Cpu,
            (_, Some(Metric::Rate)) => Quantity::Throughput,
            (_, Some(Metric::Latency(statistic))) => Quantity::Latency(statistic),
            _ => return None,
        };
        return Some(Metric::Regression(Some(quantity)));
    }
    plain_metric(name)
}

fn plain_metric(name: &str) -> Option<Metric> {
    Some(match name {
        "avg" => Metric::Latency(Statistic::Mean),
        "max" => Metric::Latency(Statistic::Max),
        "error-rate" => Metric::ErrorRate,
        "rps" => Metric::Rate,
        "wrong" => Metric::Wrong,
        "regression" => Metric::Regression(None),
        _ => {
            let percent =
                number(name.strip_prefix('p')?, 0).filter(|it| *it > 0.0 && *it < 100.0)?;
            Metric::Latency(Statistic::Percentile(percent))
        }
    })
}

/// A plain decimal times ten to the `power`. Scaled as text, so that 1.001ms is exactly 1001us.
fn number(text: &str, power: i32) -> Option<f64> {
    let is_plain = text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    format!("{text}e{power}").parse().ok().filter(|it: &f64| is_plain && it.is_finite())
}
