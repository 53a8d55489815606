//! The differences between what a case expects and what a target did.

use std::fmt::Display;

use crate::answer::{Answer, Attribute, Directive, Outcome, PolicyReference};
use crate::expectation::{ExpectedDirective, ExpectedPolicy, ExpectedResult, Matching, Results};
use crate::pairing::Unpaired;

/// How `answer` falls short of `expected`, one line for each difference.
pub fn differences(expected: &Results, answer: &Answer) -> Vec<String> {
    let comparison = Comparison {
        is_strict: expected.matching == Matching::Strict,
        may_list_more_policies: expected.may_list_more_policies,
    };
    let fits = |want: &ExpectedResult, got: &Outcome| comparison.result(want, got).is_empty();
    let (wanted, got) = (&expected.results, &answer.results);
    if let (Some(alternative), [only]) = (&expected.alternative, got.as_slice())
        && fits(alternative, only)
    {
        return Vec::new();
    }
    if wanted.len() != got.len() {
        return vec![format!("expected {}; got {}", summary(wanted), summary(got))];
    }
    let pairs: Vec<_> = match expected.matching {
        Matching::Unordered => {
            let Unpaired { left, right } = Unpaired::in_any_order(wanted, got, fits);
            left.into_iter().zip(right).collect()
        }
        Matching::Ordered | Matching::Strict => {
            wanted.iter().enumerate().zip(got.iter().enumerate()).collect()
        }
    };
    let lines = pairs.into_iter().flat_map(|((_, want), (index, result))| {
        let lead = if got.len() > 1 { format!("result {}: ", index + 1) } else { String::new() };
        comparison.result(want, result).into_iter().map(move |line| format!("{lead}{line}"))
    });
    lines.collect()
}

/// The results in a few words.
pub(crate) fn summary(results: &[impl Display]) -> String {
    const SHOWN: usize = 8;
    let shown: Vec<_> = results.iter().take(SHOWN).map(ToString::to_string).collect();
    match results.len() {
        1 => shown.concat(),
        count @ ..=SHOWN => format!("{count} results: {}", shown.join(", ")),
        count => format!("{count} results: {}, …", shown.join(", ")),
    }
}

#[derive(Clone, Copy)]
struct Comparison {
    is_strict: bool,
    may_list_more_policies: bool,
}

impl Comparison {
    fn result(self, want: &ExpectedResult, got: &Outcome) -> Vec<String> {
        let mut lines = Vec::new();
        if want.decision != got.decision || want.status.as_ref().is_some_and(|it| *it != got.status)
        {
            lines.push(format!("expected {want}, got {got}"));
        }
        let directive = |want: &_, got: &_| self.directive(want, got);
        if let Some(wanted) = &want.obligations {
            describe("obligation", self.unpaired(wanted, &got.obligations, directive), &mut lines);
        }
        if let Some(wanted) = &want.advice {
            describe("advice", self.unpaired(wanted, &got.advice, directive), &mut lines);
        }
        if let Some(wanted) = &want.attributes {
            describe("attribute", self.attributes(wanted, &got.attributes), &mut lines);
        }
        if let Some(wanted) = &want.policies {
            let mut unpaired = Unpaired::in_any_order(wanted, &got.policies, is_policy);
            if self.may_list_more_policies {
                unpaired.right.clear();
            }
            describe("policy id", unpaired, &mut lines);
        }
        lines
    }

    fn directive(self, want: &ExpectedDirective, got: &Directive) -> bool {
        let fits = |wanted| self.attributes(wanted, &got.assignments).is_empty();
        want.id == got.id && want.assignments.as_deref().is_none_or(fits)
    }

    fn attributes<'a>(
        self,
        wanted: &'a [Attribute],
        got: &'a [Attribute],
    ) -> Unpaired<'a, Attribute, Attribute> {
        self.unpaired(wanted, got, |want, got| {
            want == got && (!self.is_strict || want.value.text == got.value.text)
        })
    }

    fn unpaired<'a, L, R>(
        self,
        wanted: &'a [L],
        got: &'a [R],
        fits: impl Fn(&L, &R) -> bool,
    ) -> Unpaired<'a, L, R> {
        match self.is_strict {
            true => Unpaired::in_order(wanted, got, fits),
            false => Unpaired::in_any_order(wanted, got, fits),
        }
    }
}

fn is_policy(want: &ExpectedPolicy, got: &PolicyReference) -> bool {
    match want {
        ExpectedPolicy::Id(id) => *id == got.id,
        ExpectedPolicy::Reference(reference) => reference == got,
    }
}

fn describe(what: &str, unpaired: Unpaired<'_, impl Display, impl Display>, out: &mut Vec<String>) {
    for (index, missing) in unpaired.left {
        out.push(format!("missing {what} {}: {missing}", index + 1));
    }
    for (index, unexpected) in unpaired.right {
        out.push(format!("unexpected {what} {}: {unexpected}", index + 1));
    }
}
