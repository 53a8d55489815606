//! Counts what the generated requests really reach, so that agreement means something.

use std::collections::BTreeMap;
use std::fmt;

use crate::generate::algorithms;
use crate::standard::target::{all_of, one_match, target};
use crate::standard::{Decision, Evaluation, Outcome};
use crate::tree::{AllOf, AnyOf, Child, DataType, Expression, Function, Kind, Match, Request};

#[derive(Default)]
pub(crate) struct Coverage {
    requests: u64,
    /// For each shape, the least percentage of requests that must reach it, and how many did.
    shapes: BTreeMap<String, (f64, u64)>,
}

impl Coverage {
    pub(crate) fn record(&mut self, request: &Request, outcome: &Outcome, run: &Evaluation) {
        self.requests += 1;
        self.results(outcome, run);
        self.children(request, run);
        self.targets(request, run);
    }

    fn note(&mut self, shape: impl ToString, least_percent: f64, is_reached: bool) {
        self.shapes.entry(shape.to_string()).or_insert((least_percent, 0)).1 +=
            u64::from(is_reached);
    }

    fn results(&mut self, outcome: &Outcome, run: &Evaluation) {
        use Decision::*;
        for decision in [Permit, Deny, NotApplicable] {
            self.note(format!("result {decision:?}"), 10.0, outcome.decision == decision);
        }
        self.note("result Indeterminate", 10.0, outcome.decision.is_indeterminate());
        for decision in [IndeterminateD, IndeterminateP, IndeterminateDP] {
            self.note(format!("result {decision:?}"), 1.0, outcome.decision == decision);
        }
        let has = |is_advice| outcome.directives.iter().any(|(it, _)| it.is_advice == is_advice);
        self.note("result with obligations", 3.0, has(false));
        self.note("result with advice", 3.0, has(true));
        self.note("result with missing-attribute", 3.0, outcome.errors.missing_attribute);
        self.note("result with processing-error", 3.0, outcome.errors.processing);
        self.note("ended by a missing reference", 0.05, run.is_ended);
        self.note("an obligation or advice fails", 3.0, run.failed_directives > 0);
        self.note("several policies apply", 5.0, run.applicable.len() > 1);
    }

    fn children(&mut self, request: &Request, run: &Evaluation) {
        let all = run.trace.iter().map(|&(parent, at, it)| (parent, at, &parent.children[at], it));
        let counted: Vec<_> = all.filter(|(.., it)| *it != Decision::NotApplicable).collect();
        for kind in [Kind::Policy, Kind::PolicySet] {
            let own = || counted.iter().filter(|(parent, ..)| parent.kind == kind);
            for algorithm in algorithms(kind) {
                let is_used = own().any(|(parent, ..)| parent.algorithm == algorithm);
                self.note(format!("{kind:?} combines by {algorithm:?}"), 0.2, is_used);
            }
            for first in [64, 128] {
                let is_late = own().any(|(_, place, ..)| *place >= first);
                self.note(format!("{kind:?} has a child past {first} that counts"), 0.1, is_late);
            }
            let is_in_doubt = own().any(|(parent, ..)| target(&parent.target, request).is_err());
            self.note(format!("{kind:?} has an Indeterminate target"), 1.0, is_in_doubt);
        }
        let mut note = |shape, least, test: &dyn Fn(&Child) -> bool| {
            self.note(shape, least, counted.iter().any(|(_, _, child, _)| test(child)));
        };
        note("a reference counts", 3.0, &|it| matches!(it, Child::Reference(_)));
        note(
            "a nested set counts",
            3.0,
            &|it| matches!(it, Child::Policy(policy) if policy.kind == Kind::PolicySet),
        );
        note(
            "Rule has an Indeterminate target",
            5.0,
            &|it| matches!(it, Child::Rule(rule) if target(&rule.target, request).is_err()),
        );
        note(
            "a condition with a variable counts",
            1.0,
            &|it| matches!(it, Child::Rule(rule) if rule.condition.iter().any(has_variable)),
        );
    }

    fn targets(&mut self, request: &Request, run: &Evaluation) {
        let targets = run.trace.iter().filter_map(|&(parent, at, _)| match &parent.children[at] {
            Child::Rule(rule) => Some(&rule.target),
            Child::Policy(policy) => Some(&policy.target),
            Child::Reference(_) => None,
        });
        let is_met = |part: &[AnyOf]| target(part, request) == Ok(true);
        let (met, unmet): (Vec<_>, Vec<_>) = targets.partition(|it| is_met(it));
        self.note("several AnyOf match", 3.0, met.iter().any(|it| it.len() > 1));
        self.note("over 8 AnyOf match", 0.3, met.iter().any(|it| it.len() > 8));
        let fails_late = unmet.iter().any(|it| it.len() > 8 && is_met(&it[..8]));
        self.note("only an AnyOf past the 8th fails", 0.3, fails_late);

        let all = met.iter().flat_map(|it| it.iter().flatten());
        let held: Vec<&AllOf> = all.filter(|it| all_of(it, request) == Ok(true)).collect();
        let is_mixed =
            |it: &AllOf| it.iter().any(|m| m.designator.name.0 != it[0].designator.name.0);
        self.note("an AllOf of several categories holds", 1.0, held.iter().any(|it| is_mixed(it)));

        let mut note = |shape, least, test: &dyn Fn(&Match) -> bool| {
            self.note(shape, least, held.iter().copied().flatten().any(test));
        };
        note("a match with an issuer holds", 0.5, &|it| it.designator.issuer.is_some());
        note("an anyURI match holds", 1.0, &|it| it.value.data_type == DataType::AnyUri);
        note("an integer match holds", 1.0, &|it| it.value.data_type == DataType::Integer);
        note("a match outside ASCII holds only by folding", 0.5, &|it| {
            let exact = Match { function: Function::Equal(it.value.data_type), ..it.clone() };
            !it.value.text.is_ascii() && one_match(&exact, request) == Ok(false)
        });
    }

    fn percent(&self, count: u64) -> f64 {
        100.0 * count as f64 / self.requests as f64
    }

    /// The shapes that too few requests reached.
    pub(crate) fn gaps(&self) -> Vec<&String> {
        let rare = self.shapes.iter().filter(|(_, (least, count))| self.percent(*count) < *least);
        rare.map(|(shape, _)| shape).collect()
    }
}

fn has_variable(expression: &Expression) -> bool {
    match expression {
        Expression::Variable(_) => true,
        Expression::Apply(_, arguments) => arguments.iter().any(has_variable),
        Expression::Value(_) | Expression::Designator(_) => false,
    }
}

impl fmt::Display for Coverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{} requests, of which:", self.requests)?;
        self.shapes.iter().try_for_each(|(shape, (least, count))| {
            writeln!(f, "{:6.2}% (at least {least:5.2}%)  {shape}", self.percent(*count))
        })
    }
}
