//! Obligations and advice (7.18).

use super::{Checked, Evaluator, Fault};
use crate::Policy;
use crate::policy::{Child, DirectiveExpression, DirectiveKind, Effect};
use crate::response::Directive;

/// The steps charged for an assignment besides its text, so that the step limit also bounds the
/// size of a response.
const ASSIGNMENT_STEPS: usize = 128;

impl<'a> Evaluator<'a, '_> {
    /// Updates the obligations and advice when an element has decided `effect`. Those after `mark`
    /// came from its children, and are kept only if they have that effect. The element's `own` are
    /// then appended.
    #[inline]
    pub(super) fn decide(
        &mut self,
        effect: Effect,
        own: &'a [DirectiveExpression],
        mark: usize,
    ) -> Result<(), Fault<'a>> {
        let has_none = own.is_empty() && self.directives.len() == mark;
        if has_none { Ok(()) } else { self.gather(effect, own, mark) }
    }

    fn gather(
        &mut self,
        effect: Effect,
        own: &'a [DirectiveExpression],
        mark: usize,
    ) -> Result<(), Fault<'a>> {
        if self.directives.get(mark..).is_some_and(|rest| rest.iter().any(|d| d.0 != effect)) {
            let children = self.directives.split_off(mark);
            self.directives.extend(children.into_iter().filter(|directive| directive.0 == effect));
        }
        self.add_directives(effect, own).inspect_err(|_| self.directives.truncate(mark))
    }

    /// Adds what `policy`, and the policies and rules in it that match, demand on Permit.
    pub(super) fn directives_on_permit(&mut self, policy: &'a Policy) -> Result<(), Fault<'a>> {
        let if_matching = |this: &mut Self, inner: &'a Policy| {
            let matches = this.target(&inner.target, Checked::Nothing)?;
            if matches { this.directives_on_permit(inner) } else { Ok(()) }
        };
        self.inside(policy, |this| {
            for child in &policy.children {
                match child {
                    Child::Rule(rule) => {
                        this.spend(1)?;
                        if rule.effect == Effect::Permit
                            && !rule.directives.is_empty()
                            && this.target(&rule.target, Checked::Nothing)?
                        {
                            this.add_directives(Effect::Permit, &rule.directives)?;
                        }
                    }
                    Child::Policy(inner) => if_matching(this, inner)?,
                    Child::Reference(reference) => this.follow(reference, if_matching)?,
                }
            }
            this.add_directives(Effect::Permit, &policy.directives)
        })
    }

    fn add_directives(
        &mut self,
        effect: Effect,
        expressions: &'a [DirectiveExpression],
    ) -> Result<(), Fault<'a>> {
        self.directives.reserve(expressions.len());
        for expression in expressions.iter().filter(|expression| expression.effect == effect) {
            let directive = self.directive(expression)?;
            self.directives.push((effect, expression.kind, directive));
        }
        Ok(())
    }

    fn directive(
        &mut self,
        expression: &'a DirectiveExpression,
    ) -> Result<Directive<'a>, Fault<'a>> {
        self.spend(ASSIGNMENT_STEPS)?;
        let mut assignments = self.arena.vec(expression.assignments.len());
        for assignment in &expression.assignments {
            if let Some(constant) = assignment.constant() {
                self.spend(ASSIGNMENT_STEPS + constant.bytes())?;
                assignments.push(constant);
                continue;
            }
            for value in self.expression(&assignment.expression)?.values() {
                let assigned = assignment.assign(value.to_lexical(self.arena));
                self.spend(ASSIGNMENT_STEPS + assigned.bytes())?;
                assignments.push(assigned);
            }
        }
        Ok(Directive {
            id: &expression.id,
            assignments: assignments.into_bump_slice(),
            serialized: expression.serialized.as_deref(),
        })
    }

    #[inline]
    pub(super) fn directives_of(&self, kind: DirectiveKind) -> &'a [Directive<'a>] {
        let of_kind = || self.directives.iter().filter(|d| d.1 == kind).map(|d| d.2);
        let mut directives = self.arena.vec(of_kind().count());
        of_kind().for_each(|directive| directives.push(directive));
        directives.into_bump_slice()
    }
}
