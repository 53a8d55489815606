//! The gate's `index.html`: one page that a release manager can decide on.

mod capacity;
mod comparison;
mod conformance;
mod history;
mod load;
mod measure;

use std::error::Error;
use std::fs;
use std::path::Path;

use pdp_conformance::provenance::Provenance;
use serde::de::DeserializeOwned;

use super::outcome::{Kind, Outcome, Status, Step};
use super::trend;
use crate::history::History;
use crate::report::markup::xml;
use crate::report::{RenderError, Table, html};

/// Why the page cannot show a step's report.
#[derive(Debug, thiserror::Error)]
enum ReportError {
    #[error(transparent)]
    Read(#[from] std::io::Error),
    #[error("{0}")]
    Encoding(String),
    #[error(transparent)]
    Json(#[from] serde_json::Error),
    #[error(transparent)]
    Render(#[from] RenderError),
}

/// Reads each step's report from `out_dir`. One that cannot be read is named on the page.
pub(crate) fn render(
    outcome: &Outcome,
    out_dir: &Path,
    history: Option<&History>,
) -> Result<String, RenderError> {
    let mut body =
        verdict(outcome) + &not_checked(outcome) + &provenance(outcome) + &steps(outcome);
    body.extend(outcome.steps.iter().map(|step| details(step, out_dir)));
    let judged = outcome.steps.iter().find(|step| step.name == trend::STEP);
    body.extend(history.map(|it| history::section(it, judged)).transpose()?);
    Ok(html::document(&format!("Release gate: {}", outcome.status().name()), &body))
}

/// The gate's page for an outcome in JSON, so that tests can make a page without a whole gate.
pub fn render_saved(
    outcome: &str,
    out_dir: &Path,
    history_dir: Option<&Path>,
) -> Result<String, Box<dyn Error>> {
    let history = history_dir.map(History::open).transpose()?;
    Ok(render(&serde_json::from_str(outcome)?, out_dir, history.as_ref())?)
}

fn verdict(outcome: &Outcome) -> String {
    let (status, total) = (outcome.status(), outcome.steps.len());
    let count = outcome.steps.iter().filter(|step| step.status == status).count();
    let meaning = match status {
        _ if total == 0 => "No step ran, so nothing is known about this build.".to_owned(),
        Status::Pass => format!("Every step passed ({count} of {total})."),
        Status::Fail => format!("Do not release this build: {count} of {total} steps failed."),
        Status::Unusable => format!(
            "This build is not cleared: {count} of {total} steps could not run. Mend the cause, and run the gate again."
        ),
        Status::Inconclusive => format!(
            "This build is not cleared: no step failed, but {count} of {total} could not tell whether it is good."
        ),
    };
    let mut bad: Vec<_> = outcome.steps.iter().filter(|step| step.status != Status::Pass).collect();
    bad.sort_by_key(|step| std::cmp::Reverse(step.status));
    let reason = |step: &&Step| {
        let (name, status) = (xml(&step.name), step.status.name());
        format!("<p><b>{name}: {status}</b></p>{}", html::list(&step.reasons))
    };
    let (status, reasons) = (status.name(), bad.iter().map(reason).collect::<String>());
    format!(
        "<header class=\"gate {status}\"><small>Release gate</small><h1>{status}</h1><p>{meaning}</p>{reasons}</header>\n"
    )
}

fn not_checked(outcome: &Outcome) -> String {
    if outcome.not_checked.is_empty() {
        return String::new();
    }
    format!("<aside><h2>Not checked</h2>{}</aside>\n", html::list(&outcome.not_checked))
}

fn provenance(outcome: &Outcome) -> String {
    let provenance = Provenance::collect("pdp-loadtest", outcome.url.as_deref());
    let mut entries = provenance.with_commit(outcome.commit.clone()).entries();
    let after_commit = entries.iter().position(|(name, _)| *name == "tool").unwrap_or(0);
    let baseline = outcome.baseline_commit.clone().map(|it| ("baseline commit", it));
    let versions = outcome.versions.iter().map(|(role, version)| (role.as_str(), version.clone()));
    let own = baseline.into_iter().chain([("profile", outcome.profile.clone())]).chain(versions);
    entries.splice(after_commit..after_commit, own);
    html::definitions(&entries)
}

fn steps(outcome: &Outcome) -> String {
    let row = |step: &Step| {
        vec![step.status.name().to_owned(), step.name.clone(), step.reasons.join("; ")]
    };
    html::table(&Table::new("Steps", &["verdict", "step", "why"], 3, outcome.steps.iter().map(row)))
}

fn details(step: &Step, out_dir: &Path) -> String {
    let file = format!("{}.json", step.name);
    let path = out_dir.join(&file);
    let body = match step.kind {
        Kind::Conformance => section(&path, |report| Ok(conformance::section(report))),
        Kind::Load => section(&path, load::section),
        Kind::Capacity => section(&path, capacity::section),
        Kind::Comparison => section(&path, |report| Ok(comparison::section(report))),
        Kind::Other => return String::new(),
    };
    let body = body.unwrap_or_else(|error| {
        let (file, error) = (xml(&file), xml(&error.to_string()));
        format!("<aside><p>The report {file} cannot be shown: {error}</p></aside>")
    });
    let (name, status) = (xml(&step.name), step.status.name());
    format!("<article><h2>{name}: <span class=\"{status}\">{status}</span></h2>{body}</article>\n")
}

fn section<T: DeserializeOwned>(
    path: &Path,
    render: impl Fn(T) -> Result<String, RenderError>,
) -> Result<String, ReportError> {
    let bytes = fs::read(path)?;
    let text = pdp_xacml::decode(&bytes).map_err(|it| ReportError::Encoding(it.to_string()))?;
    Ok(render(serde_json::from_str(&text)?)?)
}
