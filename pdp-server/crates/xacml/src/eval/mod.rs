//! Evaluation (section 7 of the standard).

mod call;
mod combine;
mod designator;
mod directive;
pub mod explain;
mod expression;
mod higher_order;
mod policy;
mod selector;
mod target;

use std::fmt;

use bumpalo::collections::Vec;

use crate::policy::{DirectiveKind, Effect, Variable};
use crate::response::{AppliedPolicy, Directive};
use crate::{Arena, Decision, Individual, Library, MAX_STEPS, Outcome, Policy, Status, StatusCode};
use expression::Evaluated;
use target::Checked;

/// Why something is Indeterminate.
type Fault<'a> = &'a Status<'a>;

/// The value of a rule, a policy or a policy set.
#[derive(Debug, Clone, Copy)]
enum Verdict<'a> {
    Decided(Effect),
    NotApplicable,
    /// The extended Indeterminate: the one effect that the error could have hidden, or `None` for
    /// either.
    Indeterminate(Option<Effect>, Fault<'a>),
}

impl Policy {
    /// Decides `request` by this policy. The outcome returns no attributes; those are the context
    /// handler's to add.
    pub fn evaluate<'a>(&'a self, request: &Individual<'a>, library: &'a Library) -> Outcome<'a> {
        let mut evaluator = Evaluator::new(request, library);
        let verdict = evaluator.policy(self, Checked::Nothing);
        evaluator.finish(verdict)
    }

    /// The Permit that this policy would give to a subject that it permits. It has the Permit
    /// obligations and advice of the policy itself, and of every policy and Permit rule inside it
    /// whose target matches in all but the access subject. Conditions are taken to hold.
    #[doc(hidden)]
    pub fn assume_permit<'a>(
        &'a self,
        request: &Individual<'a>,
        library: &'a Library,
    ) -> Outcome<'a> {
        let mut evaluator = Evaluator::new(request, library);
        evaluator.any_subject = true;
        let verdict = match evaluator.directives_on_permit(self) {
            Ok(()) => Verdict::Decided(Effect::Permit),
            Err(fault) => Verdict::Indeterminate(Some(Effect::Permit), fault),
        };
        evaluator.finish(verdict)
    }
}

/// Decides `request` by one of several root policies.
///
/// A lone root is evaluated as it is. Of several, the one whose target matches is used, and more
/// than one match is Indeterminate. A target that is Indeterminate counts only if none matches.
pub fn evaluate_roots<'a>(
    roots: &[&'a Policy],
    request: &Individual<'a>,
    library: &'a Library,
) -> Outcome<'a> {
    let mut evaluator = Evaluator::new(request, library);
    let verdict = match roots {
        [only] => evaluator.policy(only, Checked::Nothing),
        _ => evaluator.one_of_roots(roots),
    };
    evaluator.finish(verdict)
}

struct Evaluator<'a, 'r> {
    arena: &'a Arena,
    request: &'r Individual<'a>,
    library: &'a Library,
    /// The directives of the verdicts so far. Each enclosing policy drops those that it overrules.
    directives: Vec<'a, (Effect, DirectiveKind, Directive<'a>)>,
    applied: Vec<'a, &'a Policy>,
    /// The variables of the policy being evaluated, and the values that they have turned out to have.
    variables: &'a [Variable],
    values: &'a mut [Option<Evaluated<'a>>],
    /// The referenced policies being evaluated, outermost first.
    followed: Vec<'a, &'a Policy>,
    depth: usize,
    /// Whether every match on the access subject is taken to hold.
    any_subject: bool,
    /// The latest reference that could not be followed.
    unresolved: Option<Fault<'a>>,
    /// A fault that ends the whole decision, so that no combining algorithm can swallow it.
    fatal: Option<Fault<'a>>,
}

impl<'a, 'r> Evaluator<'a, 'r> {
    fn new(request: &'r Individual<'a>, library: &'a Library) -> Self {
        let arena = request.arena();
        Self {
            arena,
            request,
            library,
            directives: arena.vec(0),
            applied: arena.vec(0),
            variables: &[],
            values: &mut [],
            followed: arena.vec(0),
            depth: 0,
            any_subject: false,
            unresolved: None,
            fatal: None,
        }
    }

    #[cold]
    fn fault(&self, code: StatusCode, cause: impl fmt::Display) -> Fault<'a> {
        let message = self.arena.display(cause);
        // Count the message as work, because a policy can raise many errors. The next step checks
        // the limit.
        let _ = self.arena.spend(message.len());
        self.arena.bump().alloc(Status::new(code, message))
    }

    #[cold]
    fn abort(&mut self, code: StatusCode, cause: impl fmt::Display) -> Fault<'a> {
        let fault = self.fatal.unwrap_or_else(|| self.fault(code, cause));
        self.fatal = Some(fault);
        fault
    }

    /// Counts work, and fails once the decision is over its limit or has been ended.
    #[inline]
    fn spend(&mut self, steps: usize) -> Result<(), Fault<'a>> {
        if self.arena.spend(steps) && self.fatal.is_none() { Ok(()) } else { Err(self.overspent()) }
    }

    #[cold]
    fn overspent(&mut self) -> Fault<'a> {
        let cause = format_args!("the decision takes more than the limit of {MAX_STEPS} steps");
        self.abort(StatusCode::ProcessingError, cause)
    }

    fn finish(&mut self, verdict: Verdict<'a>) -> Outcome<'a> {
        if let Err(fatal) = self.spend(0) {
            return Outcome { aborted: true, ..Outcome::indeterminate(*fatal) };
        }
        let mut outcome = match verdict {
            Verdict::Decided(effect) if self.directives.is_empty() => Outcome::new(effect.into()),
            Verdict::Decided(effect) => Outcome {
                obligations: self.directives_of(DirectiveKind::Obligation),
                advice: self.directives_of(DirectiveKind::Advice),
                ..Outcome::new(effect.into())
            },
            Verdict::NotApplicable => Outcome::new(Decision::NotApplicable),
            Verdict::Indeterminate(_, fault) => Outcome::indeterminate(*fault),
        };
        if self.request.list_policies {
            let mut seen = hashbrown::HashSet::new_in(self.arena.bump());
            self.applied.retain(|policy| seen.insert(std::ptr::from_ref(*policy)));
            let listed = self.applied.iter().map(|policy| AppliedPolicy {
                kind: policy.kind(),
                id: policy.id(),
                version: self.arena.display(policy.version()),
            });
            outcome.policies = Some(self.arena.bump().alloc_slice_fill_iter(listed));
        }
        outcome
    }
}
