//! The verdict on a run together with its stages.

use super::Budgets;
use super::judge::Extent;
use super::rule::Metric;
use crate::results::{ConnectionLimit, Measurement, Notes, Run};
use crate::verdict::{Check, Judgement, Verdict};

impl Budgets {
    /// Judges the whole run, and then each stage, so that a long calm stage cannot hide a spike.
    pub(crate) fn judge_measurement(&self, Measurement { run, notes }: &Measurement) -> Judgement {
        let mut judgement = self.judge_within(run, notes.connection_limit, Extent::Whole);
        self.add_stages(&mut judgement, notes);
        judgement
    }

    fn add_stages(&self, judgement: &mut Judgement, notes: &Notes) {
        for (stage, number) in notes.stages.iter().zip(1..) {
            if stage.run.asked_rate() == Some(0.0) {
                continue;
            }
            let Judgement { verdict, reasons, .. } =
                self.judge_part(&stage.run, notes.connection_limit);
            let observed =
                if verdict == Verdict::Pass { stage.name.clone() } else { reasons.join("; ") };
            judgement.add(Check {
                name: format!("stage {number} keeps the budget"),
                observed,
                verdict,
            });
        }
    }

    /// Judges a stage or a window. `rps` rules are for the whole run, and a scenario may be absent.
    pub(crate) fn judge_part(
        &self,
        run: &Run,
        connection_limit: Option<ConnectionLimit>,
    ) -> Judgement {
        let mut part = self.clone();
        part.rules.retain(|rule| {
            rule.metric != Metric::Rate
                && rule.scenario.as_ref().is_none_or(|name| run.scenarios.contains_key(name))
        });
        part.judge_within(run, connection_limit, Extent::Part)
    }
}
