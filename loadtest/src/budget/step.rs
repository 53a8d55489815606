//! The verdict on one step or hold of a search for capacity.

use super::growth::growth;
use super::judge::Extent;
use super::samples::Scarcity;
use super::{Budgets, ENOUGH_SAMPLES, NO_GROWTH, Pool};
use crate::results::Measurement;
use crate::verdict::{Check, Judgement, Verdict};

impl Budgets {
    /// A rule with too few samples is not judged, and the one that lacks most is returned. A
    /// measurement with stages is a hold, in which no queue may grow.
    pub(crate) fn judge_step(
        &self,
        Measurement { run, notes }: &Measurement,
        pool: &Pool,
    ) -> (Judgement, Option<Scarcity>) {
        let (mut sampled, mut scarcities) = (Self::default(), Vec::new());
        for rule in &self.rules {
            match Scarcity::of(rule, run) {
                Some(scarcity) => scarcities.push(scarcity),
                None => sampled.rules.push(rule.clone()),
            }
        }
        let rise = growth(&notes.stages);
        let judge = |overload: Option<String>| {
            let is_reliable = overload.is_none() && !run.interrupted;
            let mut judgement = sampled.judge_given(run, overload, Extent::Whole);
            if !notes.stages.is_empty() {
                let (verdict, observed) = match rise.clone() {
                    Some(rise) if is_reliable => (Verdict::Fail, rise),
                    Some(rise) => (Verdict::Inconclusive, rise),
                    None => (Verdict::Pass, "no lasting rise in latency".into()),
                };
                judgement.add(Check { name: NO_GROWTH.into(), observed, verdict });
            }
            judgement
        };
        let mut judgement = judge(run.generator.overload());
        if judgement.verdict == Verdict::Fail
            && let Some(shortage) = sampled.connection_shortage(run, pool)
        {
            judgement = judge(Some(shortage));
        }
        let scarcity =
            scarcities.into_iter().max_by(|one, other| one.factor().total_cmp(&other.factor()));
        if let Some(Scarcity { rule, present, needed }) = &scarcity {
            judgement.add(Check {
                name: ENOUGH_SAMPLES.into(),
                observed: format!("{rule} needs {needed} and has {present}; see --max-step"),
                verdict: Verdict::Inconclusive,
            });
        }
        (judgement, scarcity)
    }
}
