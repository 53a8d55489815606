//! Whether a run has enough samples for its rules.

use super::Answers;
use super::judge::tally_for;
use super::rule::{Metric, Rule, Statistic};
use crate::results::Run;

/// The name of the check.
pub(crate) const ENOUGH_SAMPLES: &str = "enough samples";
/// A percentile needs this many samples beyond it. By the rule of three, a run with none of them
/// slow then shows the rule with 95% confidence.
const TAIL_SAMPLES: u64 = 3;

/// A rule that has too few samples to be judged.
pub(crate) struct Scarcity {
    pub(crate) rule: String,
    pub(crate) present: u64,
    pub(crate) needed: u64,
}

impl Scarcity {
    pub(super) fn of(rule: &Rule, run: &Run) -> Option<Self> {
        let tally = tally_for(rule, run);
        let answers = Answers::of(&tally);
        let (present, needed) = match rule.metric {
            Metric::Latency(Statistic::Percentile(percent)) => {
                let present = answers.count();
                // So many slow answers, or nothing but errors, break the rule in a short run too.
                let is_broken = match present.checked_sub(TAIL_SAMPLES) {
                    Some(others) => {
                        !rule.holds(answers.at_rank(others + 1))
                            && !rule.holds(answers.percentile(percent))
                    }
                    None => present == 0 && tally.requests >= TAIL_SAMPLES,
                };
                let needed = (TAIL_SAMPLES as f64 * 100.0 / (100.0 - percent)).round() as u64;
                (present, if is_broken { 0 } else { needed })
            }
            Metric::Latency(_) | Metric::ErrorRate | Metric::Wrong => (tally.requests, 1),
            _ => return None,
        };
        (present < needed).then(|| Self { rule: rule.text.clone(), present, needed })
    }

    /// About how many times as long the run must be.
    pub(crate) fn factor(&self) -> f64 {
        self.needed as f64 / (self.present as f64).max(0.5)
    }
}
