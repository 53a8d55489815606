//! The JSON report, and reading a run back from it.

use std::path::{Path, PathBuf};

use pdp_conformance::provenance::Provenance;
use serde::Deserialize;
use serde_json::{Value, json};

use super::{Annex, Report, Subject};
use crate::budget::Rule;
use crate::results::{Histogram, Notes, Run, StageRun, Tally};
use crate::verdict::{Check, Judgement};

/// The report's `format_version`. Raise it when a field is removed or changes its meaning.
const VERSION: u32 = 1;

pub(super) fn render(
    report: &Report,
    annex: &Annex,
    provenance: Option<&Provenance>,
) -> serde_json::Result<String> {
    let body = match &report.subject {
        Subject::Run(run) => {
            merge_objects([figures(run), json!({ "run": serde_json::to_value(run)? })])
        }
        Subject::Capacity { steps, summary } => {
            let steps: Vec<_> = steps
                .iter()
                .map(|(run, judgement)| merge_objects([figures(run), judgement_fields(judgement)]))
                .collect();
            merge_objects([json!(summary), json!({ "steps": steps })])
        }
        Subject::Comparison { baseline, candidate, ratios } => {
            json!({ "ratios": ratios, "baseline": figures(baseline), "candidate": figures(candidate) })
        }
    };
    let head = json!({ "format_version": VERSION, "kind": report.subject.kind() });
    Ok(serde_json::to_string_pretty(&merge_objects([
        head,
        provenance.map_or(Value::Null, |it| json!({ "provenance": it })),
        judgement_fields(&report.judgement),
        body,
        Value::Object(annex.fields.clone()),
    ]))? + "\n")
}

fn merge_objects<const N: usize>(objects: [Value; N]) -> Value {
    let fields = objects
        .into_iter()
        .filter_map(|it| if let Value::Object(fields) = it { Some(fields) } else { None });
    Value::Object(fields.flatten().collect())
}

fn judgement_fields(judgement: &Judgement) -> Value {
    let names = judgement.checks.iter().map(|check| &check.name);
    let budgets: Vec<_> = names.filter(|name| name.parse::<Rule>().is_ok()).collect();
    merge_objects([json!(judgement), json!({ "budgets": budgets })])
}

fn figures(run: &Run) -> Value {
    let each = |tallies: &std::collections::BTreeMap<String, Tally>| -> Value {
        tallies.iter().map(|(name, it)| (name.clone(), tally(it, run.elapsed))).collect()
    };
    let rest = json!({
        "url": run.url,
        "asked_rate": run.asked_rate(),
        "unsent": run.unsent,
        "generator_limit": run.generator_limit(),
        "scenarios": each(&run.scenarios),
        "chores": each(&run.chores),
        "examples": run.examples,
    });
    merge_objects([tally(&run.total(), run.elapsed), rest])
}

pub(super) fn stage(stage: &StageRun) -> Value {
    merge_objects([figures(&stage.run), json!(stage)])
}

fn tally(tally: &Tally, seconds: f64) -> Value {
    json!({
        "requests": tally.requests,
        "decisions": tally.decisions,
        "wrong": tally.wrong,
        "errors": tally.errors(),
        "client_errors": tally.client_errors,
        "server_errors": tally.server_errors,
        "rate": if seconds > 0.0 { tally.requests as f64 / seconds } else { 0.0 },
        "latency_us": times(&tally.latency),
        "service_us": times(&tally.service),
        "send_lag_us": times(&tally.lag),
    })
}

fn times(times: &Histogram) -> Value {
    let at = |percent| times.percentile(percent);
    json!({ "p50": at(50.0), "p90": at(90.0), "p99": at(99.0), "p999": at(99.9), "max": times.max() })
}

/// The parts of a run's JSON report that `merge` reads. The other fields are computed from these.
#[derive(Debug, Deserialize)]
pub struct Saved {
    /// The raw figures.
    pub run: Run,
    /// The rules that it was judged by.
    pub budgets: Vec<String>,
    /// What was checked.
    pub checks: Vec<Check>,
}

/// Why a file is not a run's report.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
pub struct ReadError {
    path: PathBuf,
    cause: String,
}

#[derive(Deserialize)]
struct Head {
    format_version: u32,
    kind: String,
}

impl Saved {
    /// Reads the file that `--json` wrote.
    pub fn read(path: &Path) -> Result<Self, ReadError> {
        Self::read_with_notes(path).map(|it| it.0)
    }

    pub(crate) fn read_with_notes(path: &Path) -> Result<(Self, Notes), ReadError> {
        let refuse = |cause: String| ReadError { path: path.to_owned(), cause };
        let malformed = |error| refuse(format!("not the JSON report of a run: {error}"));
        let bytes = std::fs::read(path).map_err(|error| refuse(error.to_string()))?;
        let text = pdp_xacml::decode(&bytes).map_err(|error| refuse(error.to_string()))?;
        let Head { format_version, kind } = serde_json::from_str(&text).map_err(malformed)?;
        if format_version != VERSION {
            return Err(refuse(format!(
                "its format_version is {format_version}, and this program reads {VERSION}"
            )));
        }
        if kind != "run" {
            return Err(refuse(format!("it is a report of {kind:?}, and only runs can be merged")));
        }
        let saved = serde_json::from_str(&text).map_err(malformed)?;
        Ok((saved, serde_json::from_str(&text).map_err(malformed)?))
    }
}
