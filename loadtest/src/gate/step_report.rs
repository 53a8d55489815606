//! The parts of a step's JSON report that the gate acts on.

use std::path::Path;

use serde::Deserialize;

use super::outcome::Status;
use crate::compare::ServerFigures;
use crate::verdict::{Check, Verdict};

const SHOWN_EXAMPLES: usize = 10;
const GENERATOR_CHECK: &str = "the generator kept up";

/// One struct reads every kind of report, so a field that a kind lacks is empty.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub(super) struct StepReport {
    verdict: Option<Verdict>,
    checks: Vec<Check>,
    reasons: Vec<String>,
    examples: Vec<Example>,
    cases: Vec<Case>,
    requests: u64,
    pub(super) checked_for_form_only: u64,
    /// A run's achieved rate, or the rate that a capacity search found.
    pub(super) rate: Option<f64>,
    pub(super) is_lower_bound: bool,
    /// The first is the overall CPU time for each request.
    pub(super) ratios: Vec<Ratio>,
    servers: Option<Servers>,
}

#[derive(Debug, Deserialize)]
struct Servers {
    baseline: ServerFigures,
}

#[derive(Debug, Deserialize)]
struct Example {
    scenario: String,
    difference: String,
}

#[derive(Debug, Deserialize)]
struct Case {
    group: String,
    name: String,
    outcome: CaseOutcome,
    differences: Vec<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum CaseOutcome {
    Passed,
    Failed,
    Skipped,
}

#[derive(Debug, Clone, Copy, Deserialize)]
pub(super) struct Ratio {
    pub(super) estimate: Option<f64>,
    pub(super) low: Option<f64>,
    pub(super) high: Option<f64>,
}

impl StepReport {
    pub(super) fn read(path: &Path) -> std::io::Result<Self> {
        Ok(serde_json::from_slice(&std::fs::read(path)?)?)
    }

    pub(super) fn status(&self) -> Status {
        self.verdict.map_or(Status::Unusable, status_of)
    }

    /// The report's own reasons, then its first wrong answers and failed cases.
    pub(super) fn reasons(&self) -> Vec<String> {
        let answers = self.examples.iter().map(|it| format!("{}: {}", it.scenario, it.difference));
        let failed = self.cases.iter().filter(|it| it.outcome == CaseOutcome::Failed);
        let total = Some(failed.clone().count())
            .filter(|count| *count > 0)
            .map(|count| format!("{count} of {} cases failed", self.cases.len()));
        let cases =
            failed.map(|it| format!("{}/{}: {}", it.group, it.name, it.differences.join("; ")));
        let examples = answers.chain(cases).take(SHOWN_EXAMPLES);
        self.reasons.iter().cloned().chain(total).chain(examples).collect()
    }

    pub(super) fn has_checked_no_decision(&self) -> bool {
        self.requests > 0 && self.checked_for_form_only >= self.requests
    }

    pub(super) fn baseline_cpu_us(&self) -> Option<f64> {
        self.servers.as_ref()?.baseline.cpu_us_per_request
    }

    pub(super) fn skipped_cases(&self) -> usize {
        self.cases.iter().filter(|it| it.outcome == CaseOutcome::Skipped).count()
    }

    /// Whether the run kept every check, and only its timings are in doubt.
    pub(super) fn is_only_late(&self) -> bool {
        let open: Vec<_> = self.checks.iter().filter(|it| it.verdict != Verdict::Pass).collect();
        matches!(*open, [only] if only.name == GENERATOR_CHECK)
    }
}

pub(super) fn status_of(verdict: Verdict) -> Status {
    match verdict {
        Verdict::Pass => Status::Pass,
        Verdict::Inconclusive => Status::Inconclusive,
        Verdict::Fail | Verdict::Regression => Status::Fail,
    }
}
