//! `CombinedDecision`: many results as one (Multiple Decision Profile, section 3).

use std::collections::BTreeSet;

use super::{AppliedPolicy, Decision, Outcome, Status, StatusCode};
use crate::Arena;
use crate::policy::PolicyKind;

/// Folds results into the one that a request with `CombinedDecision` gets.
#[derive(Debug)]
pub struct Combined<'a> {
    arena: &'a Arena,
    decision: Option<Decision>,
    /// The first reason why the results have no decision in common.
    conflict: Option<&'a str>,
    policies: Option<BTreeSet<(&'a str, &'a str, PolicyKind)>>,
}

impl<'a> Combined<'a> {
    /// No results yet. What must outlive a result is copied into `arena`.
    pub fn new(arena: &'a Arena) -> Self {
        Self { arena, decision: None, conflict: None, policies: None }
    }

    /// Adds a result.
    pub fn push(&mut self, outcome: &Outcome<'_>) {
        let differs =
            self.decision.replace(outcome.decision).is_some_and(|d| d != outcome.decision);
        let conflict = if outcome.decision == Decision::Indeterminate {
            outcome.status.message.or(Some("a decision is Indeterminate"))
        } else if !outcome.obligations.is_empty() || !outcome.advice.is_empty() {
            Some("a decision with obligations or advice cannot be combined")
        } else {
            differs.then_some("the decisions differ, so they cannot be combined")
        };
        self.conflict = self.conflict.or_else(|| Some(self.arena.copy(conflict?)));
        if let Some(applied) = outcome.policies {
            let policies = self.policies.get_or_insert_default();
            for policy in applied {
                let known: &BTreeSet<(&str, &str, PolicyKind)> = policies;
                if !known.contains(&(policy.id, policy.version, policy.kind)) {
                    policies.insert((
                        self.arena.copy(policy.id),
                        self.arena.copy(policy.version),
                        policy.kind,
                    ));
                }
            }
        }
    }

    /// The one result.
    pub fn finish(self) -> Outcome<'a> {
        let mut outcome = match (self.decision, self.conflict) {
            (Some(decision), None) => Outcome::new(decision),
            (_, conflict) => {
                let cause = conflict.unwrap_or("there is no decision to combine");
                Outcome::indeterminate(Status::new(StatusCode::ProcessingError, cause))
            }
        };
        outcome.policies = self.policies.map(|set| {
            let list =
                set.into_iter().map(|(id, version, kind)| AppliedPolicy { kind, id, version });
            &*self.arena.bump().alloc_slice_fill_iter(list)
        });
        outcome
    }
}
