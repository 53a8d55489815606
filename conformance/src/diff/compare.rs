//! How two answers to one request differ.

use std::collections::BTreeMap;

use pdp_context::Route;
use pdp_xacml::{AttributeValue, Category};
use serde::Serialize;

use super::attribute_set::{AttributeSet, Term};
use super::label::Label;
use super::question::Question;
use super::side::SideAnswer;
use crate::answer::{Decision, Directive, Outcome};
use crate::{client, names};

const LEVEL_CATEGORY: &str = "urn:altinn:minimum-authenticationlevel";

/// The kind of a difference, with the most serious first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Kind {
    /// Only the new side permits.
    Gained,
    /// Only the old side permits.
    Lost,
    /// The decision is the same, but the obligations or the advice differ.
    Obligations,
    /// Neither side permits, but the decision or its status differs.
    Other,
}

/// One decision that differs.
#[derive(Debug, Serialize)]
pub(super) struct Difference {
    pub(super) kind: Kind,
    #[serde(flatten)]
    pub(super) label: Label,
    pub(super) old: Verdict,
    pub(super) new: Verdict,
    /// For [`Kind::Obligations`], what was added and removed.
    pub(super) changes: Vec<String>,
    /// `route` and `request` let a user replay this entry as an input line.
    route: &'static str,
    request: String,
}

/// What one side decided.
#[derive(Debug, Serialize)]
pub(super) struct Verdict {
    /// The decision, or "HTTP 400" or "no result" if there was none.
    pub(super) decision: &'static str,
    pub(super) status: Option<String>,
    pub(super) message: Option<String>,
    obligations: Vec<String>,
    advice: Vec<String>,
}

/// What the comparison of one request found.
#[derive(Default)]
pub(super) struct Findings {
    pub(super) same: usize,
    /// Of `same`, those that are an error on both sides.
    pub(super) undecided: usize,
    pub(super) differences: Vec<Difference>,
}

type Pair<'a> = (Option<&'a Outcome>, Option<&'a Outcome>);

pub(super) fn compare(question: &Question, old: &SideAnswer, new: &SideAnswer) -> Findings {
    if matches!((old, new), (SideAnswer::Refusal, SideAnswer::Refusal)) {
        return Findings { same: 1, undecided: 1, differences: Vec::new() };
    }
    let (before, after) = (results(old), results(new));
    let keyed = by_attributes(before, after).filter(|_| question.route == Route::Standard);
    let is_keyed = keyed.is_some();
    let pairs = keyed.unwrap_or_else(|| {
        (0..before.len().max(after.len())).map(|at| (before.get(at), after.get(at))).collect()
    });

    let mut findings = Findings::default();
    let mut individuals = None;
    for (place, &pair) in pairs.iter().enumerate() {
        let Some(kind) = kind(pair) else {
            findings.same += 1;
            let is_error = pair.0.is_some_and(|it| it.decision == Decision::Indeterminate);
            findings.undecided += usize::from(is_error);
            continue;
        };
        let individuals = individuals.get_or_insert_with(|| question.individuals());
        let asked = match individuals.get(place) {
            Some(asked) if !is_keyed && individuals.len() == pairs.len() => asked.clone(),
            _ => identify(individuals, pair.0.or(pair.1).map(returned).unwrap_or_default()),
        };
        findings.differences.push(Difference {
            kind,
            label: Label::of(&asked),
            old: Verdict::of(pair.0, old),
            new: Verdict::of(pair.1, new),
            changes: match pair {
                (Some(old), Some(new)) if kind == Kind::Obligations => changes(old, new),
                _ => Vec::new(),
            },
            route: client::path(question.route),
            request: question.body.clone(),
        });
    }
    findings
}

fn results(answer: &SideAnswer) -> &[Outcome] {
    match answer {
        SideAnswer::Results(results) => results,
        SideAnswer::Refusal => &[],
    }
}

/// The standard promises no order, so results are paired by the attributes that they return,
/// where those tell them all apart.
fn by_attributes<'a>(old: &'a [Outcome], new: &'a [Outcome]) -> Option<Vec<Pair<'a>>> {
    let mut pairs = BTreeMap::<_, Pair<'a>>::new();
    let is_distinct = old.len().max(new.len()) > 1
        && old.iter().chain(new).all(|result| !result.attributes.is_empty())
        && old.iter().all(|it| pairs.entry(returned(it)).or_default().0.replace(it).is_none())
        && new.iter().all(|it| pairs.entry(returned(it)).or_default().1.replace(it).is_none());
    is_distinct.then(|| pairs.into_values().collect())
}

fn returned(result: &Outcome) -> AttributeSet {
    let terms = result.attributes.iter().map(|attribute| {
        let category = Category::from_id(attribute.category.as_deref().unwrap_or_default());
        let text = attribute.value.canonical().unwrap_or_else(|| attribute.value.text.clone());
        Term::new(category, &attribute.id, AttributeValue::string(&text), None)
    });
    terms.collect()
}

/// Finds the individual request that a result answers, from the attributes that the result returns.
fn identify(individuals: &[AttributeSet], returned: AttributeSet) -> AttributeSet {
    let has = |attribute_set: &AttributeSet, wanted: &Term| {
        attribute_set
            .terms()
            .any(|term| term.is(wanted.category(), &wanted.id) && term.value == wanted.value)
    };
    let fitting = individuals
        .iter()
        .filter(|attribute_set| returned.terms().all(|term| has(attribute_set, term)));
    let mut asked: AttributeSet = fitting.flat_map(AttributeSet::terms).cloned().collect();
    if asked == AttributeSet::default() {
        asked = individuals.iter().flat_map(AttributeSet::terms).cloned().collect();
    }
    let is_returned = |term: &Term| returned.value(term.category(), &term.id).is_some();
    asked.without(is_returned).with(returned.terms().cloned())
}

fn kind(pair: Pair<'_>) -> Option<Kind> {
    let permits = |side: Option<&Outcome>| side.is_some_and(|it| it.decision == Decision::Permit);
    match pair {
        (old, new) if !permits(old) && permits(new) => Some(Kind::Gained),
        (old, new) if permits(old) && !permits(new) => Some(Kind::Lost),
        (Some(old), Some(new)) if old.decision == new.decision => {
            if changes(old, new).is_empty() {
                (old.status != new.status).then_some(Kind::Other)
            } else {
                Some(Kind::Obligations)
            }
        }
        _ => Some(Kind::Other),
    }
}

fn changes(old: &Outcome, new: &Outcome) -> Vec<String> {
    let mut lines = level_changes(old, new);
    for (noun, old, new) in
        [("obligation", &old.obligations, &new.obligations), ("advice", &old.advice, &new.advice)]
    {
        lines.extend(missing(old, new).map(|directive| format!("- {noun} {directive}")));
        lines.extend(missing(new, old).map(|directive| format!("+ {noun} {directive}")));
    }
    lines
}

/// The members of `these` that have no counterpart of their own in `those`.
fn missing<'a>(
    these: &'a [Directive],
    those: &'a [Directive],
) -> impl Iterator<Item = &'a Directive> {
    let mut unused: Vec<_> = those.iter().collect();
    these.iter().filter(move |directive| {
        let place = unused.iter().position(|other| other.is_equivalent(directive));
        place.map(|place| unused.swap_remove(place)).is_none()
    })
}

fn level_changes(old: &Outcome, new: &Outcome) -> Vec<String> {
    let kinds = [("", "authentication level"), ("-org", "service owners' authentication level")];
    let lines = kinds.into_iter().filter_map(|(suffix, name)| {
        let level = |result: &Outcome| {
            (result.obligations.iter().flat_map(|obligation| &obligation.assignments))
                .filter(|it| {
                    it.category.as_deref().and_then(|c| c.strip_prefix(LEVEL_CATEGORY))
                        == Some(suffix)
                })
                .filter_map(|it| it.value.text.trim().parse::<i64>().ok())
                .max()
        };
        match (level(old), level(new)) {
            (Some(a), Some(b)) if b < a => Some(format!("{name} lowered from {a} to {b}")),
            (Some(a), Some(b)) if b > a => Some(format!("{name} raised from {a} to {b}")),
            (Some(a), None) => Some(format!("{name} {a} no longer required")),
            (None, Some(b)) => Some(format!("{name} {b} now required")),
            _ => None,
        }
    });
    lines.collect()
}

impl Verdict {
    fn of(result: Option<&Outcome>, answer: &SideAnswer) -> Self {
        let texts = |list: &[Directive]| list.iter().map(Directive::to_string).collect();
        let instead = if matches!(answer, SideAnswer::Refusal) { "HTTP 400" } else { "no result" };
        Self {
            decision: result.map_or(instead, |it| it.decision.name()),
            status: result.map(|it| names::short_status(&it.status).to_owned()),
            message: result.and_then(|it| it.message.clone()),
            obligations: result.map(|it| texts(&it.obligations)).unwrap_or_default(),
            advice: result.map(|it| texts(&it.advice)).unwrap_or_default(),
        }
    }
}
