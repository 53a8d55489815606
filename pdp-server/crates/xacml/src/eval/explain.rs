//! Explains a decision. It evaluates the policy a second time, so ordinary decisions pay nothing
//! for it.

use super::{Checked, Evaluator, Verdict};
use crate::policy::{Algorithm, AnyOf, Child, Effect, Match, Reference, Rule};
use crate::{Decision, Individual, Library, Policy};

/// What one element gave, and why.
#[derive(Debug)]
#[non_exhaustive]
pub struct Explanation<'a> {
    /// The rule or the policy.
    pub element: Element<'a>,
    /// What it gives by itself.
    pub decision: Decision,
    /// Whether its parent's decision is due to it.
    pub decisive: bool,
    /// The reason for the decision, if its children do not explain it.
    pub reason: Reason<'a>,
    /// Its children, also those that the algorithm had no need to evaluate.
    pub children: Vec<Explanation<'a>>,
}

/// What an [`Explanation`] is of.
#[derive(Debug, Clone, Copy)]
pub enum Element<'a> {
    /// A rule.
    Rule(&'a Rule),
    /// A policy or a policy set.
    Policy(&'a Policy),
    /// A reference that could not be followed.
    Reference(&'a Reference),
}

/// Why an element gave its decision.
#[derive(Debug)]
pub enum Reason<'a> {
    /// Its target matches, and so does a rule's condition.
    Applies,
    /// An `AnyOf` does not match. For each of its alternatives, the first match that fails.
    Target(Vec<&'a Match>),
    /// The rule's condition is false.
    Condition,
    /// An error, with its message.
    Error(&'a str),
}

impl Policy {
    /// Explains what [`Policy::evaluate`] gives, without using up the request's allowance of work.
    pub fn explain<'a>(
        &'a self,
        request: &Individual<'a>,
        library: &'a Library,
    ) -> Explanation<'a> {
        let spent = request.arena().replace_steps(0);
        let explanation = Evaluator::new(request, library).explain_policy(self);
        request.arena().replace_steps(spent);
        Explanation { decisive: true, ..explanation }
    }
}

impl<'a> Evaluator<'a, '_> {
    fn explain_policy(&mut self, policy: &'a Policy) -> Explanation<'a> {
        let verdict = self.policy(policy, Checked::Nothing);
        let mut explanation = self.explain(Element::Policy(policy), verdict, &policy.target.any_of);
        if !matches!(explanation.reason, Reason::Target(_)) {
            let children = self.inside(policy, |this| {
                Ok(policy.children.iter().map(|child| this.explain_child(child)).collect())
            });
            explanation.children = children.unwrap_or_default();
            mark_decisive(policy.algorithm, explanation.decision, &mut explanation.children);
        }
        explanation
    }

    fn explain_child(&mut self, child: &'a Child) -> Explanation<'a> {
        match child {
            Child::Policy(policy) => self.explain_policy(policy),
            Child::Reference(reference) => self
                .follow(reference, |this, policy| Ok(this.explain_policy(policy)))
                .unwrap_or_else(|fault| {
                    let verdict = Verdict::Indeterminate(None, fault);
                    self.explain(Element::Reference(reference), verdict, &[])
                }),
            Child::Rule(rule) => {
                let verdict = self.rule(rule, Checked::Nothing);
                let mut explanation =
                    self.explain(Element::Rule(rule), verdict, &rule.target.any_of);
                if let (Verdict::NotApplicable, Reason::Applies) = (verdict, &explanation.reason) {
                    explanation.reason = Reason::Condition;
                }
                explanation
            }
        }
    }

    fn explain(
        &mut self,
        element: Element<'a>,
        verdict: Verdict<'a>,
        target: &'a [AnyOf],
    ) -> Explanation<'a> {
        self.directives.clear();
        self.applied.clear();
        // Clear a fatal fault, so that the next element can still be explained.
        let (decision, reason) = match (self.fatal.take(), verdict) {
            (Some(fault), _) | (None, Verdict::Indeterminate(_, fault)) => {
                (Decision::Indeterminate, Reason::Error(fault.message.unwrap_or_default()))
            }
            (None, Verdict::Decided(effect)) => (effect.into(), Reason::Applies),
            (None, Verdict::NotApplicable) => (Decision::NotApplicable, self.mismatch(target)),
        };
        Explanation { element, decision, decisive: false, reason, children: Vec::new() }
    }

    fn mismatch(&mut self, target: &'a [AnyOf]) -> Reason<'a> {
        let Some(any_of) = target.iter().find(|a| matches!(self.any_of(a), Ok(false))) else {
            return Reason::Applies;
        };
        let failing = any_of.all_of.iter().filter_map(|all_of| {
            all_of.matches.iter().find(|one| matches!(self.one_match(one), Ok(false)))
        });
        Reason::Target(failing.collect())
    }
}

fn mark_decisive(algorithm: Algorithm, decision: Decision, children: &mut [Explanation<'_>]) {
    // If the effect is not the overriding one, every child that gives it is decisive.
    let all_count = match algorithm {
        Algorithm::Overrides(winner)
        | Algorithm::LegacyOverrides(winner)
        | Algorithm::Unless(winner) => decision == Effect::opposite(winner).into(),
        Algorithm::FirstApplicable | Algorithm::OnlyOneApplicable => false,
    };
    let agreeing = children
        .iter_mut()
        .filter(|c| c.decision == decision && decision != Decision::NotApplicable);
    agreeing.take(if all_count { usize::MAX } else { 1 }).for_each(|child| child.decisive = true);
}
