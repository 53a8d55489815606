//! Counts what the cases really reach, so that agreement means something.

use std::collections::BTreeMap;
use std::fmt;

use crate::departure::Departure;
use crate::expression::{ARITHMETIC, AXES, COMPARISONS, TYPES, Type};
use crate::xmllint::Answer;

const CALLS: &str = "last position count id local-name namespace-uri name string concat starts-with \
    contains substring-before substring-after substring string-length normalize-space translate \
    boolean not true false lang number sum floor ceiling round \
    node text comment processing-instruction";
/// Of the cases of each type, the least percentage whose answer must not be blank.
const LEAST_PERCENT: usize = 30;
/// The least number of cases with an answer that is not blank, for each construct.
const LEAST_CASES: usize = 10;

#[derive(Default)]
pub(crate) struct Coverage {
    cases: BTreeMap<Type, usize>,
    /// The expressions whose answer is not blank: an empty set or string, false, or NaN.
    telling: Vec<(Type, String)>,
    /// The cases in which libxml2 needs its workaround.
    departures: BTreeMap<Departure, usize>,
}

impl Coverage {
    pub(crate) fn record(
        &mut self,
        text: &str,
        gives: Type,
        answer: &Answer,
        shown: Vec<Departure>,
    ) {
        *self.cases.entry(gives).or_default() += 1;
        shown.into_iter().for_each(|it| *self.departures.entry(it).or_default() += 1);
        let is_blank = match answer {
            Answer::Nodes(nodes) => nodes.is_empty(),
            Answer::Boolean(value) => !value,
            Answer::Number(number) => number == "NaN",
            Answer::String(length, _) => *length == 0,
        };
        if !is_blank {
            self.telling.push((gives, text.to_owned()));
        }
    }

    fn percent(&self, of: Type) -> usize {
        100 * self.telling.iter().filter(|(gives, _)| *gives == of).count() / self.cases[&of]
    }

    /// The types and the constructs that too few cases say anything about.
    pub(crate) fn gaps(&self) -> Vec<String> {
        let axes = AXES.iter().chain(&["namespace"]).map(|axis| format!("{axis}::"));
        let operators = COMPARISONS.iter().chain(&ARITHMETIC).chain(&["|", "and", "or"]);
        let calls = CALLS.split(' ').map(|name| format!("{name}("));
        let constructs = axes.chain(operators.map(|it| format!(" {it} "))).chain(calls);
        let uses = |text: &str, construct: &str| {
            let mut heads = text.match_indices(construct).map(|(at, _)| text.split_at(at).0);
            let is_in_name = |head: &str| head.ends_with(|c: char| c.is_alphabetic() || c == '-');
            heads.any(|head| construct.starts_with(' ') || !is_in_name(head))
        };
        let rare = constructs.filter(|it| {
            self.telling.iter().filter(|(_, text)| uses(text, it)).count() < LEAST_CASES
        });
        let blank = TYPES.into_iter().filter(|&it| self.percent(it) < LEAST_PERCENT);
        rare.chain(blank.map(|it| format!("{it:?}"))).collect()
    }
}

impl fmt::Display for Coverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (&gives, count) in &self.cases {
            let percent = self.percent(gives);
            writeln!(f, "{count:7} give {gives:?}, {percent}% of them not empty, false or NaN")?;
        }
        let mut departures = self.departures.iter();
        departures
            .try_for_each(|(it, count)| writeln!(f, "{count:7} show libxml2's departure {it:?}"))
    }
}
