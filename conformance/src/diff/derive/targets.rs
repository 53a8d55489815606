//! The requests that a policy's targets describe.

use std::collections::BTreeSet;

use pdp_xacml::policy::{AnyOf, Child, Effect, Match, Rule};
use pdp_xacml::{Category, DataType, Library, Policy};

use crate::diff::attribute_set::{AttributeSet, Term};

/// How deep references are followed. The engine gives up earlier.
const MAX_DEPTH: usize = 256;

/// Collects the requests that the old and the new version of one policy describe.
pub(super) struct Targets {
    cap: usize,
    is_truncated: bool,
    /// The number of policies visited. It is capped too, because references can reach one rule by
    /// very many paths.
    visits: usize,
    permits: BTreeSet<AttributeSet>,
    denies: BTreeSet<AttributeSet>,
    /// In lower case, the values that are compared ignoring case, and those that are not.
    folded: BTreeSet<Term>,
    exact: BTreeSet<Term>,
    has_untested_logic: bool,
}

/// The requests that were derived from a policy's targets.
pub(super) struct DerivedRequests {
    pub(super) all: BTreeSet<AttributeSet>,
    /// Whether the cap left some out.
    pub(super) is_truncated: bool,
    /// Whether the policy has a condition or a match that no derived request is designed to test.
    pub(super) has_untested_logic: bool,
}

impl Targets {
    pub(super) fn new(cap: usize) -> Self {
        Self {
            cap,
            is_truncated: false,
            visits: 0,
            permits: BTreeSet::new(),
            denies: BTreeSet::new(),
            folded: BTreeSet::new(),
            exact: BTreeSet::new(),
            has_untested_logic: false,
        }
    }

    pub(super) fn add(&mut self, policy: &Policy, library: &Library) {
        self.walk(policy, library, &mut Vec::new());
    }

    pub(super) fn finish(self) -> DerivedRequests {
        // A Deny rule changes a decision only where a Permit rule matches too, so combine the two.
        let (permits, denies) = (&self.permits, &self.denies);
        let overlaps = denies.iter().flat_map(|deny| {
            let same_action = |permit: &&AttributeSet| match (permit.action(), deny.action()) {
                (Some(a), Some(b)) => a.eq_ignore_ascii_case(b),
                _ => true,
            };
            permits.iter().filter(same_action).map(|permit| permit.with(deny.terms().cloned()))
        });
        let own = permits.iter().chain(denies);
        let in_other_case =
            own.clone().filter_map(|attribute_set| self.in_other_case(attribute_set));
        // A policy that does not load has no targets, but must still be asked.
        let empty = self.permits.is_empty().then(AttributeSet::default);
        let mut wanted = own.cloned().chain(empty).chain(in_other_case).chain(overlaps);
        let all = wanted.by_ref().take(self.cap).collect();
        let is_truncated = self.is_truncated || wanted.next().is_some();
        DerivedRequests { all, is_truncated, has_untested_logic: self.has_untested_logic }
    }

    fn walk<'p>(&mut self, policy: &'p Policy, library: &'p Library, path: &mut Vec<&'p Policy>) {
        if path.iter().any(|&outer| std::ptr::eq(outer, policy)) {
            return;
        }
        self.visits += 1;
        if self.visits > self.cap || path.len() > MAX_DEPTH {
            self.is_truncated = true;
            return;
        }
        path.push(policy);
        let enclosing: Vec<_> = path.iter().flat_map(|outer| &outer.target().any_of).collect();
        // An algorithm such as permit-unless-deny decides on the policy's target alone.
        self.add_combinations(Effect::Permit, &enclosing);
        for child in policy.children() {
            match child {
                Child::Rule(rule) => self.add_rule(rule, &enclosing),
                Child::Policy(inner) => self.walk(inner, library, path),
                Child::Reference(reference) => {
                    if let Ok(inner) = library.resolve(reference) {
                        self.walk(inner, library, path);
                    }
                }
            }
        }
        path.pop();
    }

    fn add_rule(&mut self, rule: &Rule, enclosing: &[&AnyOf]) {
        self.has_untested_logic |= rule.condition.is_some();
        let all: Vec<_> = enclosing.iter().copied().chain(&rule.target.any_of).collect();
        self.add_combinations(rule.effect, &all);

        // Altinn's engine reads only the rule's own target, and only three categories of it.
        let is_read = |any_of: &&AnyOf| categories(any_of).into_iter().any(is_read_by_altinn);
        let own: Vec<_> = rule.target.any_of.iter().filter(is_read).collect();
        if own.len() < all.len() {
            self.add_combinations(rule.effect, &own);
        }
        // Altinn's engine also needs only one of several AnyOf of the same category to match.
        for (place, kept) in all.iter().enumerate() {
            let kind = categories(kept);
            let others = all.iter().enumerate();
            let alone = others.filter(|&(i, other)| i == place || categories(other) != kind);
            let alone: Vec<_> = alone.map(|(_, &any_of)| any_of).collect();
            if alone.len() < all.len() {
                self.add_combinations(rule.effect, &alone);
            }
        }
    }

    /// Adds each way to pick one `AllOf` from every `AnyOf`.
    fn add_combinations(&mut self, effect: Effect, target: &[&AnyOf]) {
        let room = self.cap.saturating_sub(self.permits.len() + self.denies.len());
        let mut attribute_sets = BTreeSet::from([AttributeSet::default()]);
        for any_of in target {
            let alternatives: Vec<Vec<_>> = (any_of.all_of.iter())
                .map(|all_of| all_of.matches.iter().filter_map(|m| self.term(m)).collect())
                .collect();
            let mut longer = attribute_sets.iter().flat_map(|attribute_set| {
                alternatives.iter().map(|terms| attribute_set.with(terms.iter().cloned()))
            });
            let next = longer.by_ref().take(room).collect();
            self.is_truncated |= longer.next().is_some();
            attribute_sets = next;
        }
        match effect {
            Effect::Permit => self.permits.extend(attribute_sets),
            Effect::Deny => self.denies.extend(attribute_sets),
        }
    }

    /// The value that satisfies an equality, and that is the boundary of an ordering.
    fn term(&mut self, test: &Match) -> Option<Term> {
        let (name, literal) = (test.function.name(), test.literal.lexical());
        let ignores_case = name.ends_with("-equal-ignore-case");
        let designator = test.designator().filter(|designator| {
            designator.data_type() == literal.data_type
                && literal.data_type != DataType::XPathExpression
        });
        let is_equality = ignores_case || (name.ends_with("-equal") && !name.contains("-than"));
        self.has_untested_logic |= designator.is_none() || !is_equality;
        let term = designator.map(|d| Term::new(d.category(), d.id(), literal, d.issuer()))?;
        let seen = if ignores_case { &mut self.folded } else { &mut self.exact };
        seen.insert(term.with_value(term.value.to_lowercase()));
        Some(term)
    }

    /// The same request with the letter case changed in each value that some matches compare
    /// exactly and others ignoring case.
    fn in_other_case(&self, attribute_set: &AttributeSet) -> Option<AttributeSet> {
        let respell = |term: &Term| {
            let lower = term.with_value(term.value.to_lowercase());
            match self.folded.contains(&lower) && self.exact.contains(&lower) {
                true if lower == *term => term.with_value(term.value.to_uppercase()),
                true => lower,
                false => term.clone(),
            }
        };
        Some(attribute_set.terms().map(respell).collect()).filter(|other| other != attribute_set)
    }
}

fn categories(any_of: &AnyOf) -> BTreeSet<Category<'_>> {
    any_of.matches().filter_map(Match::designator).map(|designator| designator.category()).collect()
}

fn is_read_by_altinn(category: Category<'_>) -> bool {
    matches!(category, Category::AccessSubject | Category::Action | Category::Resource)
}
