//! Reports of a run: text, JSON and JUnit XML.

mod json;
mod junit;
mod text;

use serde::Serialize;

pub use json::json;
pub(crate) use json::json_with;
pub use junit::junit;
pub(crate) use junit::junit_with;
pub use text::text;

use crate::runner::{JsonRun, Record, Run, Verdict};
use crate::suite::Erratum;

/// The number of cases with each outcome.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
pub struct Tally {
    /// All cases.
    pub total: usize,
    /// Those that passed, also as JSON.
    pub passed: usize,
    /// Those that failed in either form.
    pub failed: usize,
    /// Those that did not run.
    pub skipped: usize,
    /// The JSON forms of the XML cases.
    pub as_json: JsonTally,
}

/// The number of JSON runs with each outcome.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
pub struct JsonTally {
    /// Those that passed.
    pub passed: usize,
    /// Those that failed.
    pub failed: usize,
    /// The XML cases that JSON cannot express.
    pub inexpressible: usize,
}

impl Tally {
    /// Counts `records`.
    pub fn of(records: &[Record<'_>]) -> Self {
        let mut tally = Self { total: records.len(), ..Self::default() };
        for record in records {
            match record.verdict {
                Verdict::Passed => tally.passed += 1,
                Verdict::Failed(_) => tally.failed += 1,
                Verdict::Skipped(_) => tally.skipped += 1,
            }
            match record.as_json {
                Some(JsonRun::Passed) => tally.as_json.passed += 1,
                Some(JsonRun::Failed) => tally.as_json.failed += 1,
                Some(JsonRun::Inexpressible) => tally.as_json.inexpressible += 1,
                None => {}
            }
        }
        tally
    }

    /// Whether some case ran and none failed.
    pub fn is_good(&self) -> bool {
        self.passed > 0 && self.failed == 0
    }
}

fn groups<'r>(run: &'r Run<'_>) -> impl Iterator<Item = (&'r str, &'r [Record<'r>])> {
    let groups = run.records.chunk_by(|a, b| a.case.group == b.case.group);
    groups.filter_map(|records| Some((records.first()?.case.group.as_str(), records)))
}

/// The errata of the cases that ran, each with the names of those cases.
fn errata<'r>(run: &'r Run<'_>) -> Vec<(&'static Erratum, Vec<&'r str>)> {
    let ran = run.records.iter().filter(|record| !matches!(record.verdict, Verdict::Skipped(_)));
    collate(ran.flat_map(|it| it.case.errata.iter().map(|erratum| (*erratum, &*it.case.name))))
}

/// The values of each key, with the keys in the order that they first come.
fn collate<K: PartialEq, V>(pairs: impl Iterator<Item = (K, V)>) -> Vec<(K, Vec<V>)> {
    let mut all: Vec<(K, Vec<V>)> = Vec::new();
    for (key, value) in pairs {
        match all.iter_mut().find(|(known, _)| *known == key) {
            Some((_, values)) => values.push(value),
            None => all.push((key, vec![value])),
        }
    }
    all
}
