//! The requests that a policy's targets describe.

use std::collections::BTreeSet;

use pdp_xacml::policy::{AnyOf, Child, Effect, Match, Rule};
use pdp_xacml::{Category, DataType, Library, Policy};

use crate::diff::sketch::{Sketch, Term};

/// How deep references are followed. The engine gives up earlier.
const MAX_DEPTH: usize = 256;

/// Gathers the sketches of the versions of one policy.
pub(super) struct Targets {
    cap: usize,
    is_cut: bool,
    /// Counts against the cap too, since references can reach one rule in very many ways.
    visits: usize,
    permits: BTreeSet<Sketch>,
    denies: BTreeSet<Sketch>,
    /// In lower case, the values that are compared ignoring case, and those that are not.
    folded: BTreeSet<Term>,
    exact: BTreeSet<Term>,
    has_blind_spot: bool,
}

/// What the targets gave.
pub(super) struct Sketches {
    pub(super) all: BTreeSet<Sketch>,
    /// Whether the cap left some out.
    pub(super) is_cut: bool,
    /// Whether a condition or a match has a say that no sketch is made to probe.
    pub(super) has_blind_spot: bool,
}

impl Targets {
    pub(super) fn new(cap: usize) -> Self {
        Self {
            cap,
            is_cut: false,
            visits: 0,
            permits: BTreeSet::new(),
            denies: BTreeSet::new(),
            folded: BTreeSet::new(),
            exact: BTreeSet::new(),
            has_blind_spot: false,
        }
    }

    pub(super) fn add(&mut self, policy: &Policy, library: &Library) {
        self.walk(policy, library, &mut Vec::new());
    }

    pub(super) fn finish(self) -> Sketches {
        // Only a request that a Permit rule matches too shows whom a Deny rule shuts out.
        let (permits, denies) = (&self.permits, &self.denies);
        let overlaps = denies.iter().flat_map(|deny| {
            let same_action = |permit: &&Sketch| match (permit.action(), deny.action()) {
                (Some(a), Some(b)) => a.eq_ignore_ascii_case(b),
                _ => true,
            };
            permits.iter().filter(same_action).map(|permit| permit.with(deny.terms().cloned()))
        });
        let own = permits.iter().chain(denies);
        let respelt = own.clone().filter_map(|sketch| self.respelt(sketch));
        // A policy that does not load has no targets, but must still be asked.
        let empty = self.permits.is_empty().then(Sketch::default);
        let mut wanted = own.cloned().chain(empty).chain(respelt).chain(overlaps);
        let all = wanted.by_ref().take(self.cap).collect();
        let is_cut = self.is_cut || wanted.next().is_some();
        Sketches { all, is_cut, has_blind_spot: self.has_blind_spot }
    }

    fn walk<'p>(&mut self, policy: &'p Policy, library: &'p Library, path: &mut Vec<&'p Policy>) {
        if path.iter().any(|&outer| std::ptr::eq(outer, policy)) {
            return;
        }
        self.visits += 1;
        if self.visits > self.cap || path.len() > MAX_DEPTH {
            self.is_cut = true;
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
        self.has_blind_spot |= rule.condition.is_some();
        let all: Vec<_> = enclosing.iter().copied().chain(&rule.target.any_of).collect();
        self.add_combinations(rule.effect, &all);

        // Altinn's engine reads only the rule's own target, and only three categories of it.
        let is_read = |any_of: &&AnyOf| categories(any_of).into_iter().any(is_read_by_altinn);
        let own: Vec<_> = rule.target.any_of.iter().filter(is_read).collect();
        if own.len() < all.len() {
            self.add_combinations(rule.effect, &own);
        }
        // It is also content with one of several AnyOf of a category.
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
        let mut sketches = BTreeSet::from([Sketch::default()]);
        for any_of in target {
            let alternatives: Vec<Vec<_>> = (any_of.all_of.iter())
                .map(|all_of| all_of.matches.iter().filter_map(|m| self.term(m)).collect())
                .collect();
            let mut longer = sketches.iter().flat_map(|sketch| {
                alternatives.iter().map(|terms| sketch.with(terms.iter().cloned()))
            });
            let next = longer.by_ref().take(room).collect();
            self.is_cut |= longer.next().is_some();
            sketches = next;
        }
        match effect {
            Effect::Permit => self.permits.extend(sketches),
            Effect::Deny => self.denies.extend(sketches),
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
        self.has_blind_spot |= designator.is_none() || !is_equality;
        let term = designator.map(|d| Term::new(d.category(), d.id(), literal, d.issuer()))?;
        let seen = if ignores_case { &mut self.folded } else { &mut self.exact };
        seen.insert(term.with_value(term.value.to_lowercase()));
        Some(term)
    }

    /// The sketch in another letter case, for the values that only some matches fold.
    fn respelt(&self, sketch: &Sketch) -> Option<Sketch> {
        let respell = |term: &Term| {
            let lower = term.with_value(term.value.to_lowercase());
            match self.folded.contains(&lower) && self.exact.contains(&lower) {
                true if lower == *term => term.with_value(term.value.to_uppercase()),
                true => lower,
                false => term.clone(),
            }
        };
        Some(sketch.terms().map(respell).collect()).filter(|other| other != sketch)
    }
}

fn categories(any_of: &AnyOf) -> BTreeSet<Category<'_>> {
    any_of.matches().filter_map(Match::designator).map(|designator| designator.category()).collect()
}

fn is_read_by_altinn(category: Category<'_>) -> bool {
    matches!(category, Category::AccessSubject | Category::Action | Category::Resource)
}
