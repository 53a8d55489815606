//! Collects the requests of any source into a workload.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use jiff::Timestamp;
use pdp_context::Format;

use super::{Check, Destination, Entry, Expect, LastGood, Route, Workload, WorkloadError};

/// A request as a source gives it.
pub(super) struct Draft<'a> {
    pub(super) scenario: &'a str,
    /// Its line in its file, or 0.
    pub(super) line: usize,
    pub(super) destination: Destination,
    pub(super) body: String,
    pub(super) check: Check,
    pub(super) weight: f64,
    /// When it was logged.
    pub(super) times: Vec<Timestamp>,
}

impl<'a> Draft<'a> {
    pub(super) fn new(
        scenario: &'a str,
        line: usize,
        destination: Destination,
        body: String,
        check: Check,
    ) -> Self {
        Self { scenario, line, destination, body, check, weight: 1.0, times: Vec::new() }
    }
}

#[derive(Default)]
pub(super) struct Builder<'a> {
    chosen: &'a [String],
    /// Every scenario of the source, with its index in `scenarios` if it is chosen.
    known: BTreeMap<String, Option<usize>>,
    scenarios: Vec<String>,
    entries: Vec<Entry>,
    cumulative: Vec<f64>,
    /// Requests with the same right answer share it.
    answers: HashSet<Arc<Expect>>,
    times: Vec<(Timestamp, usize)>,
    remarks: Vec<String>,
}

impl<'a> Builder<'a> {
    /// Keeps the `chosen` scenarios; all of them if none is, or `mix`.
    pub(super) fn new(chosen: &'a [String]) -> Self {
        Self { chosen, ..Self::default() }
    }

    pub(super) fn add(&mut self, draft: Draft<'_>) {
        let Some(scenario) = self.scenario(draft.scenario) else { return };
        let (expect, check) = match draft.check {
            Check::Expect(expect) => {
                let shared = self.share(expect);
                (Arc::clone(&shared), Check::Expect(shared))
            }
            other => (self.share(Arc::new(Expect(Vec::new()))), other),
        };
        let index = self.entries.len();
        self.times.extend(draft.times.into_iter().map(|time| (time, index)));
        self.cumulative.push(self.cumulative.last().unwrap_or(&0.0) + draft.weight);
        self.entries.push(Entry {
            scenario,
            line: draft.line,
            route: match draft.destination.route() {
                pdp_context::Route::Decision => Route::Decision,
                _ => Route::Authorize,
            },
            format: Format::sniff(draft.body.as_bytes()),
            body: draft.body.into(),
            expect,
            destination: draft.destination,
            check,
            last_good: LastGood::default(),
        });
    }

    pub(super) fn remark(&mut self, sentence: impl Into<String>) {
        self.remarks.push(sentence.into());
    }

    /// Says how many there are of `what`, if there are any.
    pub(super) fn remark_on(&mut self, what: &str, count: usize) {
        if count > 0 {
            self.remark(format!("{what}: {count}."));
        }
    }

    pub(super) fn finish(mut self, path: &Path) -> Result<Workload, WorkloadError> {
        if self.known.is_empty() {
            let why: String = self
                .remarks
                .iter()
                .map(|remark| format!(". {}", remark.trim_end_matches('.')))
                .collect();
            return Err(WorkloadError::new(path, None, format!("it holds no request{why}")));
        }
        require_known(path, self.chosen, |name| self.known.contains_key(name), self.known.keys())?;
        let is_unchecked = |entry: &&Entry| matches!(entry.check, Check::Form(_));
        let unchecked: Vec<_> =
            self.entries.iter().filter(is_unchecked).map(|it| it.line).collect();
        let (count, total) = (unchecked.len(), self.entries.len());
        match unchecked.first() {
            None => {}
            Some(_) if count == total => self.remark("The source gives no expected answers."),
            Some(0) => self.remark(format!("{count} of {total} requests have no expected answer.")),
            Some(line) => self.remark(format!(
                "{count} of {total} requests have no expected answer, the first on line {line}."
            )),
        }
        self.times.sort_unstable();
        let first = self.times.first().map(|(time, _)| *time).unwrap_or_default();
        let after_first =
            |(time, index): (Timestamp, usize)| (time.duration_since(first).unsigned_abs(), index);
        Ok(Workload {
            entries: self.entries,
            cumulative: self.cumulative,
            scenarios: self.scenarios,
            background_tasks: Vec::new(),
            expects_outages: false,
            recording: self.times.into_iter().map(after_first).collect(),
            remarks: self.remarks,
        })
    }

    fn scenario(&mut self, name: &str) -> Option<usize> {
        if let Some(index) = self.known.get(name) {
            return *index;
        }
        let index = is_chosen(self.chosen, |it| it == name).then_some(self.scenarios.len());
        self.scenarios.extend(index.map(|_| name.to_owned()));
        self.known.insert(name.to_owned(), index);
        index
    }

    fn share(&mut self, expect: Arc<Expect>) -> Arc<Expect> {
        if let Some(known) = self.answers.get(&expect) {
            return Arc::clone(known);
        }
        self.answers.insert(Arc::clone(&expect));
        expect
    }
}

/// Whether `chosen` takes everything, or has a name that `matches`.
pub(super) fn is_chosen(chosen: &[String], matches: impl Fn(&str) -> bool) -> bool {
    chosen.is_empty() || chosen.iter().any(|name| name == "mix" || matches(name))
}

/// Refuses a chosen name that does not exist, and lists the `known` ones.
pub(super) fn require_known<'k>(
    path: &Path,
    chosen: &[String],
    exists: impl Fn(&str) -> bool,
    known: impl Iterator<Item = &'k String>,
) -> Result<(), WorkloadError> {
    let Some(unknown) = chosen.iter().find(|&name| name != "mix" && !exists(name)) else {
        return Ok(());
    };
    let known = Vec::from_iter(known.map(String::as_str)).join(", ");
    Err(WorkloadError::new(path, None, format!("it has no scenario {unknown:?}, only {known}")))
}
