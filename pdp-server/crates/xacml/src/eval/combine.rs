//! The combining algorithms (appendix C).
//!
//! Each sees only the candidates of the index. The other children are NotApplicable, which changes
//! the result of no algorithm.

use super::{Checked, Evaluator, Fault, Verdict};
use crate::Policy;
use crate::policy::{Algorithm, Child, Effect, PolicyKind};

/// What the children gave, when none gave the overriding effect.
#[derive(Default)]
struct Tally<'a> {
    /// Whether one gave the other effect.
    other: bool,
    /// The first error that could have hidden the overriding effect.
    hides_winner: Option<Fault<'a>>,
    /// The first error that could have hidden the other effect.
    hides_other: Option<Fault<'a>>,
}

impl<'a> Evaluator<'a, '_> {
    pub(super) fn combine(&mut self, policy: &'a Policy) -> Verdict<'a> {
        let attributes = self.request.attributes();
        if let Err(fault) = self.spend(policy.index.weight(self.request.weight())) {
            return Verdict::Indeterminate(None, fault);
        }
        let candidates = policy.index.candidates(attributes, self.arena);
        let children = candidates.filter_map(|place| policy.children.get(place));
        match (policy.algorithm, policy.kind()) {
            (Algorithm::Overrides(winner), _) => self.overrides(winner, children),
            (Algorithm::Unless(exception), _) => self.unless(exception, children),
            (Algorithm::FirstApplicable, _) => self.first_applicable(children),
            (Algorithm::OnlyOneApplicable, _) => self.only_one_applicable(children),
            (Algorithm::LegacyOverrides(winner), PolicyKind::Policy) => {
                match self.overrides(winner, children) {
                    // The legacy algorithm differs only here: a failing rule with the overriding
                    // effect could have hidden either effect.
                    Verdict::Indeterminate(Some(could), fault) if could == winner => {
                        Verdict::Indeterminate(None, fault)
                    }
                    verdict => verdict,
                }
            }
            (Algorithm::LegacyOverrides(Effect::Deny), PolicyKind::PolicySet) => {
                self.legacy_deny_overrides(children)
            }
            (Algorithm::LegacyOverrides(Effect::Permit), PolicyKind::PolicySet) => {
                self.legacy_permit_overrides(children)
            }
        }
    }

    /// Evaluates `children` up to the first that gives `winner`; `None` if one did.
    fn tally(
        &mut self,
        winner: Effect,
        children: impl Iterator<Item = &'a Child>,
    ) -> Option<Tally<'a>> {
        let mut tally = Tally::default();
        for child in children {
            match self.candidate(child) {
                Verdict::Decided(effect) if effect == winner => return None,
                Verdict::Decided(_) => tally.other = true,
                Verdict::NotApplicable => {}
                Verdict::Indeterminate(could, fault) => {
                    if could != Some(winner.opposite()) {
                        tally.hides_winner.get_or_insert(fault);
                    }
                    if could != Some(winner) {
                        tally.hides_other.get_or_insert(fault);
                    }
                }
            }
        }
        Some(tally)
    }

    fn overrides(
        &mut self,
        winner: Effect,
        children: impl Iterator<Item = &'a Child>,
    ) -> Verdict<'a> {
        let Some(tally) = self.tally(winner, children) else { return Verdict::Decided(winner) };
        match (tally.hides_winner, tally.other, tally.hides_other) {
            (Some(fault), false, None) => Verdict::Indeterminate(Some(winner), fault),
            (Some(fault), ..) => Verdict::Indeterminate(None, fault),
            (None, true, _) => Verdict::Decided(winner.opposite()),
            (None, false, Some(fault)) => Verdict::Indeterminate(Some(winner.opposite()), fault),
            (None, false, None) => Verdict::NotApplicable,
        }
    }

    fn unless(
        &mut self,
        exception: Effect,
        children: impl Iterator<Item = &'a Child>,
    ) -> Verdict<'a> {
        let earlier = self.unresolved.take();
        let tally = self.tally(exception, children);
        let unresolved = self.unresolved;
        self.unresolved = unresolved.or(earlier);
        if tally.is_none() {
            return Verdict::Decided(exception);
        }
        // A policy that is missing might have denied, so its absence must not turn into Permit.
        if exception == Effect::Deny {
            self.fatal = self.fatal.or(unresolved);
        }
        Verdict::Decided(exception.opposite())
    }

    fn first_applicable(&mut self, children: impl Iterator<Item = &'a Child>) -> Verdict<'a> {
        for child in children {
            match self.candidate(child) {
                Verdict::NotApplicable => {}
                // C.1: this algorithm does not track the extended Indeterminate, so the result is
                // Indeterminate{DP}.
                Verdict::Indeterminate(_, fault) => return Verdict::Indeterminate(None, fault),
                decided => return decided,
            }
        }
        Verdict::NotApplicable
    }

    fn only_one_applicable(&mut self, children: impl Iterator<Item = &'a Child>) -> Verdict<'a> {
        let mut chosen: Option<(&Child, &Policy)> = None;
        for child in children {
            let (policy, checked) = match child {
                Child::Policy(policy) => (&**policy, Checked::Indexed),
                Child::Reference(reference) => {
                    match self.follow(reference, |_, policy| Ok(policy)) {
                        Ok(policy) => (policy, Checked::Nothing),
                        Err(fault) => return Verdict::Indeterminate(None, fault),
                    }
                }
                Child::Rule(_) => continue,
            };
            match self.target(&policy.target, checked) {
                Ok(true) => {
                    if let Some((_, other)) = chosen.replace((child, policy)) {
                        return self.both_apply(other, policy);
                    }
                }
                Ok(false) => {}
                Err(fault) => return Verdict::Indeterminate(None, fault),
            }
        }
        self.first_applicable(chosen.map(|(child, _)| child).into_iter())
    }

    fn legacy_deny_overrides(&mut self, children: impl Iterator<Item = &'a Child>) -> Verdict<'a> {
        let mut verdict = Verdict::NotApplicable;
        for child in children {
            match self.candidate(child) {
                Verdict::Decided(Effect::Deny) | Verdict::Indeterminate(..) => {
                    return Verdict::Decided(Effect::Deny);
                }
                Verdict::Decided(Effect::Permit) => verdict = Verdict::Decided(Effect::Permit),
                Verdict::NotApplicable => {}
            }
        }
        verdict
    }

    fn legacy_permit_overrides(
        &mut self,
        children: impl Iterator<Item = &'a Child>,
    ) -> Verdict<'a> {
        match self.tally(Effect::Permit, children) {
            None => Verdict::Decided(Effect::Permit),
            Some(Tally { other: true, .. }) => Verdict::Decided(Effect::Deny),
            Some(tally) => (tally.hides_winner.or(tally.hides_other))
                .map_or(Verdict::NotApplicable, |fault| Verdict::Indeterminate(None, fault)),
        }
    }
}
