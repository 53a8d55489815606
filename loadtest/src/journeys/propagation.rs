//! A step that changes the world, and the time until the change counts in the PDP's answers.

use std::time::Instant;

use goose::prelude::TransactionResult;

use super::changes::{Edit, Row};
use super::rig::is_stopping;
use super::step::{Step, check, error, failure};
use crate::figures::time;
use crate::recorder::{Outcome, Times, micros};
use crate::world::for_journeys::{Item, Login};

/// While a change has not counted, the pause before asking again is this share of the time so far.
const PAUSE_SHARE: u32 = 10;

/// A change, and the question whose answer shows that it counts.
pub(super) struct Change<'a> {
    pub(super) edit: Edit,
    pub(super) row: Row,
    pub(super) action: &'static str,
    pub(super) before: (&'a Login, &'a Item),
    pub(super) after: (&'a Login, &'a Item),
}

impl Step {
    /// Changes a row of the simulator, if there is one.
    pub(super) async fn edit(&self, edit: Edit, row: &Row) -> TransactionResult {
        let Some(changes) = &self.rig.changes else { return Ok(()) };
        let began = Instant::now();
        let done = changes.apply(&self.rig.pdp, edit, row).await;
        let outcome = match &done {
            Ok(()) => Outcome::Right(0),
            Err(cause) => failure(cause, None),
        };
        let times = Times::unplanned(began, Instant::now());
        self.rig.ledger().recorder.background_task("change", times, &outcome);
        done.map_err(|cause| error(&cause))
    }

    /// Makes a change, and asks until the answer is the new one. Only the old answer is waited out.
    pub(super) async fn change(&self, change: Change<'_>) -> TransactionResult {
        let Change { edit, row, action, before, after: (login, item) } = change;
        let old = self.world().answer(before.0, before.1, action);
        let new = self.world().answer(login, item, action);
        if self.rig.changes.is_none() || old == new {
            self.edit(edit, &row).await?;
            return self.ask(login, item, action).await;
        }
        let (questions, deadline) =
            (self.questions(login, &[*item], action), self.rig.change_deadline);
        let is_promised = !self.rig.tolerates_stale_answers
            && self.rig.changes.as_ref().is_some_and(|it| it.invalidates(&row));
        // The throttle's wait must not count as the PDP's.
        self.rig.take_turn().await;
        let began = Instant::now();
        self.edit(edit, &row).await?;
        while !is_stopping() {
            let (times, answer) = self.rig.ask(&questions).await;
            let waited = times.answered - began;
            let is_stale = answer.as_ref().is_ok_and(|it| *it == [old]);
            let mut outcome = check(&[new], answer);
            if is_stale || outcome.is_good() {
                let mut ledger = self.rig.ledger();
                let counts = ledger.changes.entry(self.name.to_string()).or_default();
                counts.stale_answers += u64::from(is_stale);
                if waited > deadline {
                    counts.missed_deadlines += 1;
                    let [deadline, waited] = [deadline, waited].map(|it| time(micros(it) as f64));
                    let got = if is_stale { format!("still {old}") } else { "it".into() };
                    outcome = Outcome::Wrong(format!(
                        "expected {new} within {deadline} of the change, got {got} after {waited}"
                    ));
                } else if is_stale && is_promised {
                    counts.missed_deadlines += 1;
                    outcome = Outcome::Wrong(format!(
                        "expected {new} once /admin/invalidate had answered, got still {old}; if replicas need time, give --change-deadline"
                    ));
                } else if !is_stale {
                    counts.times.record(micros(waited));
                }
            }
            if !is_stale || is_promised || waited > deadline {
                return self.record(Some(&questions), times, &outcome);
            }
            // A stale answer counts as no decision, but a slow one must show in the latency.
            self.record(None, times, &Outcome::Right(0))?;
            tokio::time::sleep((waited / PAUSE_SHARE).min((deadline - waited) / 2)).await;
        }
        Err(error("the run was stopped"))
    }
}
