//! The reference evaluator: section 7 and appendix C of XACML 3.0, with no index and no cache.
//!
//! It departs from the standard only where the engine does on purpose: a `permit-unless-deny`
//! that would permit past a reference to no policy ends the decision.

mod combine;
mod expression;
mod reference;
pub(crate) mod target;

use crate::tree::{Algorithm, Child, Directive, Effect, Kind, Policy, Request, Rule, Value};
use Decision::*;
use expression::Context;

/// The decisions, with the extended Indeterminate of 7.10.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Decision {
    Permit,
    Deny,
    NotApplicable,
    IndeterminateD,
    IndeterminateP,
    IndeterminateDP,
}

impl Decision {
    fn of(effect: Effect) -> Self {
        if effect == Effect::Permit { Permit } else { Deny }
    }

    /// The Indeterminate that would have been this decision but for an error.
    fn in_doubt(self) -> Self {
        match self {
            Permit => IndeterminateP,
            Deny => IndeterminateD,
            other => other,
        }
    }

    pub(crate) fn is_indeterminate(self) -> bool {
        matches!(self, IndeterminateD | IndeterminateP | IndeterminateDP)
    }
}

/// The kinds of error behind an Indeterminate. The standard lets a PDP report any of them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Errors {
    pub(crate) missing_attribute: bool,
    pub(crate) processing: bool,
}

impl Errors {
    const MISSING: Self = Self { missing_attribute: true, processing: false };
    const PROCESSING: Self = Self { missing_attribute: false, processing: true };
}

impl FromIterator<Self> for Errors {
    fn from_iter<I: IntoIterator<Item = Self>>(errors: I) -> Self {
        errors.into_iter().fold(Self::default(), |a, b| Self {
            missing_attribute: a.missing_attribute || b.missing_attribute,
            processing: a.processing || b.processing,
        })
    }
}

/// The value of a rule, a policy or a policy set.
#[derive(Debug, Clone)]
pub(crate) struct Outcome<'a> {
    pub(crate) decision: Decision,
    pub(crate) errors: Errors,
    /// Each obligation and advice, with the values of each of its assignments.
    pub(crate) directives: Vec<(&'a Directive, Vec<Vec<Value>>)>,
}

impl Outcome<'_> {
    fn new(decision: Decision) -> Self {
        Self::failed(decision, Errors::default())
    }

    fn failed(decision: Decision, errors: Errors) -> Self {
        Self { decision, errors, directives: Vec::new() }
    }
}

/// One decision.
pub(crate) struct Evaluation<'a> {
    library: &'a [Policy],
    request: &'a Request,
    missing_references: usize,
    /// Whether the decision was ended, as the head of this module says.
    pub(crate) is_ended: bool,
    /// The policies that were fully applicable (5.48), whatever became of their decision.
    pub(crate) applicable: Vec<&'a Policy>,
    /// Each child that was evaluated, as its parent, its place there and its decision.
    pub(crate) trace: Vec<(&'a Policy, usize, Decision)>,
    pub(crate) failed_directives: usize,
}

impl<'a> Evaluation<'a> {
    pub(crate) fn run(
        root: &'a Policy,
        library: &'a [Policy],
        request: &'a Request,
    ) -> (Outcome<'a>, Self) {
        let mut evaluation = Self {
            library,
            request,
            missing_references: 0,
            is_ended: false,
            applicable: Vec::new(),
            trace: Vec::new(),
            failed_directives: 0,
        };
        let outcome = evaluation.policy(root);
        if evaluation.is_ended {
            evaluation.applicable.clear();
            return (Outcome::failed(IndeterminateDP, Errors::PROCESSING), evaluation);
        }
        (outcome, evaluation)
    }

    /// 7.9, and table 4 of 7.11.
    fn rule(&mut self, rule: &'a Rule, context: Context<'_>) -> Outcome<'a> {
        let effect = Decision::of(rule.effect);
        let condition = rule.condition.as_ref().map_or(Ok(true), |it| context.is_true(it));
        let outcome = match (target::target(&rule.target, self.request), condition) {
            (Ok(true), Ok(true)) => Outcome::new(effect),
            (Ok(true), Ok(false)) => Outcome::new(NotApplicable),
            (Ok(true), Err(errors)) => Outcome::failed(effect.in_doubt(), errors),
            (Ok(false), _) => Outcome::new(NotApplicable),
            (Err(errors), _) => Outcome::failed(effect.in_doubt(), errors),
        };
        self.with_directives(outcome, &rule.directives, context)
    }

    /// Tables 5, 6 and 7 of 7.12 to 7.14.
    fn policy(&mut self, policy: &'a Policy) -> Outcome<'a> {
        let outcome = match target::target(&policy.target, self.request) {
            Ok(true) => self.combine(policy),
            Ok(false) => Outcome::new(NotApplicable),
            Err(errors) => match self.combine(policy) {
                Outcome { decision: NotApplicable, .. } => Outcome::new(NotApplicable),
                Outcome { decision, errors: inner, .. } => {
                    Outcome::failed(decision.in_doubt(), Errors::from_iter([errors, inner]))
                }
            },
        };
        let outcome = self.with_directives(outcome, &policy.directives, self.context(policy));
        if matches!(outcome.decision, Permit | Deny) {
            self.applicable.push(policy);
        }
        outcome
    }

    fn context(&self, policy: &'a Policy) -> Context<'a> {
        Context { request: self.request, variables: &policy.variables }
    }

    /// The policy that a child of a policy set is or, by 7.15, names.
    fn resolve(&mut self, child: &'a Child) -> Result<&'a Policy, Errors> {
        let found = match child {
            Child::Policy(policy) => Some(policy),
            Child::Reference(it) => reference::resolve(it, self.library),
            Child::Rule(_) => panic!("a policy set holds no rules"),
        };
        self.missing_references += usize::from(found.is_none());
        found.ok_or(Errors::PROCESSING)
    }

    fn child(&mut self, parent: &'a Policy, place: usize) -> Outcome<'a> {
        let outcome = match &parent.children[place] {
            Child::Rule(rule) => self.rule(rule, self.context(parent)),
            child => match self.resolve(child) {
                Ok(policy) => self.policy(policy),
                Err(errors) => Outcome::failed(IndeterminateDP, errors),
            },
        };
        self.trace.push((parent, place, outcome.decision));
        outcome
    }

    fn only_one_applicable(&mut self, set: &'a Policy) -> Outcome<'a> {
        let targets = (set.children.iter())
            .map(|child| target::target(&self.resolve(child)?.target, self.request));
        match combine::only_one_applicable(targets) {
            Ok(Some(selected)) => match self.child(set, selected) {
                // C.1: this algorithm does not track the extended values.
                it if it.decision.is_indeterminate() => Outcome::failed(IndeterminateDP, it.errors),
                it => it,
            },
            Ok(None) => Outcome::new(NotApplicable),
            Err(errors) => Outcome::failed(IndeterminateDP, errors),
        }
    }

    fn combine(&mut self, policy: &'a Policy) -> Outcome<'a> {
        use Algorithm::*;
        let missing_before = self.missing_references;
        let mut evaluated = Vec::new();
        let decisions = (0..policy.children.len()).map(|place| {
            evaluated.push(self.child(policy, place));
            evaluated[place].decision
        });
        let effects = policy.children.iter().filter_map(|child| match child {
            Child::Rule(rule) => Some(rule.effect),
            _ => None,
        });
        let decision = match (policy.algorithm, policy.kind) {
            (DenyOverrides { .. }, _) => combine::deny_overrides(decisions),
            (PermitOverrides { .. }, _) => combine::permit_overrides(decisions),
            (DenyUnlessPermit, _) => combine::deny_unless_permit(decisions),
            (PermitUnlessDeny, _) => combine::permit_unless_deny(decisions),
            (FirstApplicable, _) => combine::first_applicable(decisions),
            (OnlyOneApplicable, _) => return self.only_one_applicable(policy),
            (LegacyDenyOverrides { .. }, Kind::Policy) => {
                combine::legacy_deny_overrides_rules(decisions.zip(effects))
            }
            (LegacyDenyOverrides { .. }, Kind::PolicySet) => {
                combine::legacy_deny_overrides_policies(decisions)
            }
            (LegacyPermitOverrides { .. }, Kind::Policy) => {
                combine::legacy_permit_overrides_rules(decisions.zip(effects))
            }
            (LegacyPermitOverrides { .. }, Kind::PolicySet) => {
                combine::legacy_permit_overrides_policies(decisions)
            }
        };
        self.is_ended |= (policy.algorithm, decision) == (PermitUnlessDeny, Permit)
            && self.missing_references > missing_before;
        if decision.is_indeterminate() {
            return Outcome::failed(decision, evaluated.iter().map(|it| it.errors).collect());
        }
        // 7.18: only from children that were evaluated, and only from those that agree.
        let agreeing = evaluated.into_iter().filter(|it| it.decision == decision);
        let directives = agreeing.flat_map(|it| it.directives).collect();
        Outcome { directives, ..Outcome::new(decision) }
    }

    /// 7.18.
    fn with_directives(
        &mut self,
        mut outcome: Outcome<'a>,
        directives: &'a [Directive],
        context: Context<'_>,
    ) -> Outcome<'a> {
        let (decision, mut errors) = (outcome.decision, Vec::new());
        for directive in directives.iter().filter(|it| Decision::of(it.effect) == decision) {
            match directive.assignments.iter().map(|it| context.evaluate(it)).collect() {
                Ok(values) => outcome.directives.push((directive, values)),
                Err(error) => errors.push(error),
            }
        }
        if errors.is_empty() {
            return outcome;
        }
        self.failed_directives += 1;
        Outcome::failed(decision.in_doubt(), errors.into_iter().collect())
    }
}
