//! One try of one rate, and what it means for the search.

use crate::budget::{Answers, ENOUGH_SAMPLES, NO_GROWTH};
use crate::figures::causes;
use crate::results::Run;
use crate::verdict::{Check, Judgement, Verdict};

/// One rate, tried once.
pub struct Step {
    /// What was measured.
    pub run: Run,
    /// Whether it kept the budget.
    pub judgement: Judgement,
    /// The cores that the server kept busy, if its clock can be read.
    pub cores_used: Option<f64>,
}

impl Step {
    pub(super) fn has_passed(&self) -> bool {
        self.judgement.verdict == Verdict::Pass
    }

    pub(super) fn unmet_checks(&self) -> impl Iterator<Item = &Check> {
        self.judgement.checks.iter().filter(|check| check.verdict != Verdict::Pass)
    }

    pub(super) fn lacks_only_samples(&self) -> bool {
        self.unmet_checks().map(|check| check.name.as_str()).eq([ENOUGH_SAMPLES])
    }

    pub(super) fn has_growing_queue(&self) -> bool {
        self.unmet_checks().any(|it| it.name == NO_GROWTH && it.verdict == Verdict::Fail)
    }

    /// The answers without an error that the server gave each second.
    pub(super) fn goodput(&self) -> f64 {
        let (total, Run { duration, elapsed, .. }) = (self.run.total(), &self.run);
        let answers = Answers::of(&total);
        let [shortest, median] = [0.0, 50.0].map(|percent| answers.percentile(percent) / 1e6);
        // A steadily growing queue delays the last answer twice as much as the median one. That
        // bound keeps one straggler from counting as a backlog.
        let backlog = (elapsed - duration - shortest).min(2.0 * (median - shortest));
        answers.count() as f64 / (duration + backlog.max(0.0))
    }

    /// The verdict on the whole search and its reason, if no other rate is worth trying.
    pub(super) fn reason_to_abort(&self, rate: f64) -> Option<(Verdict, String)> {
        let mut total = self.run.total();
        let at = format!("at {rate:.0} requests a second");
        if total.wrong > 0 {
            return Some((Verdict::Fail, format!("{} answers were wrong {at}", total.wrong)));
        }
        if self.run.interrupted {
            return Some((Verdict::Inconclusive, "the search was interrupted".into()));
        }
        self.run.chores.values().for_each(|chore| total.add(chore));
        // A check on errors lists their causes. One that passed has them within its allowance.
        let is_allowed = |cause: &String| {
            let lists = |check: &Check| check.observed.contains(cause);
            self.judgement.checks.iter().any(lists) && !self.unmet_checks().any(lists)
        };
        (!self.has_passed() && !total.client_errors.keys().all(is_allowed)).then(|| {
            let errors = causes(total.client_errors.iter());
            let reason = format!(
                "client errors ended the search {at}, and are no limit of the server: {errors}"
            );
            (Verdict::Inconclusive, reason)
        })
    }
}
