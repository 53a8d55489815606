//! Rules, policies, policy sets and references (7.11 to 7.15).

use super::{Checked, Evaluator, Fault, Verdict};
use crate::StatusCode::ProcessingError;
use crate::policy::{Child, Reference, Rule};
use crate::{MAX_NESTING, MAX_REFERENCE_DEPTH, Policy, Quoted, Unresolved};

impl<'a> Evaluator<'a, '_> {
    /// The verdict of a child that its parent's index named as a candidate.
    pub(super) fn candidate(&mut self, child: &'a Child) -> Verdict<'a> {
        match child {
            Child::Rule(rule) => self.rule(rule, Checked::Indexed),
            Child::Policy(policy) => self.policy(policy, Checked::Indexed),
            Child::Reference(reference) => self
                .follow(reference, |this, policy| Ok(this.policy(policy, Checked::Nothing)))
                .unwrap_or_else(|fault| Verdict::Indeterminate(None, fault)),
        }
    }

    pub(super) fn rule(&mut self, rule: &'a Rule, checked: Checked) -> Verdict<'a> {
        let applies = match (self.target(&rule.target, checked), &rule.condition) {
            (Ok(true), Some(condition)) => self.expression(condition).map(|value| value.is_true()),
            (matched, _) => matched,
        };
        match applies {
            Ok(true) => match self.decide(rule.effect, &rule.directives, self.directives.len()) {
                Ok(()) => Verdict::Decided(rule.effect),
                Err(fault) => Verdict::Indeterminate(Some(rule.effect), fault),
            },
            Ok(false) => Verdict::NotApplicable,
            Err(fault) => Verdict::Indeterminate(Some(rule.effect), fault),
        }
    }

    pub(super) fn policy(&mut self, policy: &'a Policy, checked: Checked) -> Verdict<'a> {
        let matched = self.target(&policy.target, checked);
        if let Ok(false) = matched {
            return Verdict::NotApplicable;
        }
        let mark = self.directives.len();
        if let Err(fault) = self.enter(policy) {
            return Verdict::Indeterminate(None, fault);
        }
        let combined = self.combine(policy);
        self.depth -= 1;
        // Each arm builds its verdict anew: moving one that was just written stalls the CPU.
        let (could, fault) = match (matched, combined) {
            (_, Verdict::NotApplicable) => {
                self.directives.truncate(mark);
                return Verdict::NotApplicable;
            }
            (Ok(_), Verdict::Decided(effect)) => {
                match self.decide(effect, &policy.directives, mark) {
                    Err(fault) => (Some(effect), fault),
                    Ok(()) => {
                        if self.request.list_policies {
                            self.applied.push(policy);
                        }
                        return Verdict::Decided(effect);
                    }
                }
            }
            (Ok(_), Verdict::Indeterminate(could, fault)) => (could, fault),
            // Table 7: the children say what the failing target could have hidden.
            (Err(fault), Verdict::Decided(effect)) => (Some(effect), fault),
            (Err(fault), Verdict::Indeterminate(could, _)) => (could, fault),
        };
        self.directives.truncate(mark);
        Verdict::Indeterminate(could, fault)
    }

    /// Runs `body` with the variables of `policy` in scope.
    pub(super) fn inside<T>(
        &mut self,
        policy: &'a Policy,
        body: impl FnOnce(&mut Self) -> Result<T, Fault<'a>>,
    ) -> Result<T, Fault<'a>> {
        self.enter(policy)?;
        let result = body(self);
        self.depth -= 1;
        result
    }

    /// Goes one level deeper, into the scope of the variables of `policy`.
    #[inline]
    fn enter(&mut self, policy: &'a Policy) -> Result<(), Fault<'a>> {
        self.spend(1 + policy.variables.len())?;
        if self.depth == MAX_NESTING {
            let cause = format_args!("policy sets nest over {MAX_NESTING} deep");
            return Err(self.abort(ProcessingError, cause));
        }
        // Only a Policy has variables, and no policy is inside one, so none need restoring.
        if !policy.variables.is_empty() {
            self.variables = &policy.variables;
            self.values = self.arena.bump().alloc_slice_fill_copy(policy.variables.len(), None);
        }
        self.depth += 1;
        Ok(())
    }

    /// Runs `body` on the policy that `reference` names.
    pub(super) fn follow<T>(
        &mut self,
        reference: &'a Reference,
        body: impl FnOnce(&mut Self, &'a Policy) -> Result<T, Fault<'a>>,
    ) -> Result<T, Fault<'a>> {
        self.spend(1 + self.followed.len())?;
        let (kind, id) = (reference.kind, Quoted(&reference.id));
        let policy = self.library.resolve(reference).map_err(|why| {
            let explained = self.library.explain(reference, why);
            let cause = format_args!("cannot follow the reference to {kind} {id}: {explained}");
            match why {
                Unresolved::Missing => *self.unresolved.insert(self.fault(ProcessingError, cause)),
                Unresolved::MaybeRefused | Unresolved::Ambiguous => {
                    self.abort(ProcessingError, cause)
                }
            }
        })?;
        if self.followed.iter().any(|&open| std::ptr::eq(open, policy)) {
            let cause = format_args!("{kind} {id} refers to itself through a cycle of references");
            return Err(self.abort(ProcessingError, cause));
        }
        if self.followed.len() == MAX_REFERENCE_DEPTH {
            let cause =
                format_args!("references nest over {MAX_REFERENCE_DEPTH} deep at {kind} {id}");
            return Err(self.abort(ProcessingError, cause));
        }
        self.followed.push(policy);
        let result = body(self, policy);
        self.followed.pop();
        result
    }

    pub(super) fn one_of_roots(&mut self, roots: &[&'a Policy]) -> Verdict<'a> {
        let (mut chosen, mut failed) = (None, None);
        for &root in roots {
            match self.target(&root.target, Checked::Nothing) {
                Ok(true) => {
                    if let Some(other) = chosen.replace(root) {
                        return self.both_apply(other, root);
                    }
                }
                Ok(false) => {}
                Err(fault) => failed = failed.or(Some(fault)),
            }
        }
        match (chosen, failed) {
            (Some(root), _) => self.policy(root, Checked::Everything),
            (None, Some(fault)) => Verdict::Indeterminate(None, fault),
            (None, None) => Verdict::NotApplicable,
        }
    }

    pub(super) fn both_apply(&self, a: &Policy, b: &Policy) -> Verdict<'a> {
        let (a, b) = (Quoted(a.id()), Quoted(b.id()));
        let cause = format_args!("only one policy may apply, but both {a} and {b} do");
        Verdict::Indeterminate(None, self.fault(ProcessingError, cause))
    }
}
