//! The step `history`: adds this run to the history, and judges it.

use std::fs;
use std::path::Path;

use pdp_conformance::provenance::Provenance;
use xxhash_rust::xxh3::xxh3_64;

use super::folder::Folder;
use super::local::{self, Figures};
use super::outcome::{Kind, Outcome, Status, Step};
use super::runner::Halt;
use super::step_report::{StepReport, status_of};
use crate::history::{Capacity, Cost, History, Record};
use crate::reference;
use crate::workload::WORLD_REQUESTS;

pub(super) const STEP: &str = "history";
/// What a check of the history says when it passes for lack of earlier runs.
pub(super) const NOT_JUDGED: &str = "not judged";

/// Finds out, before a long run, whether its record can be kept.
pub(super) fn open(path: &Path, out: &Folder) -> Result<History, Halt> {
    let unusable = |cause: String| Halt::unusable(STEP, format!("{}: {cause}", path.display()));
    if fs::canonicalize(path).ok() == fs::canonicalize(out.path()).ok() {
        return Err(unusable("the history needs another folder than --out".to_owned()));
    }
    let history = History::open(path).map_err(|error| Halt::unusable(STEP, error))?;
    tempfile::tempfile_in(path)
        .map_err(|error| unusable(format!("cannot write to it: {error}")))?;
    Ok(history)
}

/// `own_world` is the copy of the world that the user gave, if any.
pub(super) fn judge(
    history: &mut History,
    figures: &Figures,
    outcome: &Outcome,
    own_world: Option<&Path>,
) -> Step {
    let step = |status, reasons| Step { name: STEP.to_owned(), kind: Kind::Other, status, reasons };
    let Some(cost) = cost(&figures.reference) else {
        let reason = "the step reference measured no cost, so nothing was recorded or judged";
        return step(Status::Inconclusive, vec![reason.to_owned()]);
    };
    let facts = Provenance::collect("pdp-loadtest", None).entries();
    let machine = facts.into_iter().find(|(name, _)| *name == "machine");
    let record = Record {
        time: jiff::Timestamp::now(),
        commit: outcome.commit.clone(),
        profile: outcome.profile.clone(),
        world: own_world.map(fingerprint),
        machine: machine.map(|(_, machine)| machine).unwrap_or_default(),
        verdict: outcome.status().name().to_owned(),
        cost: Some(cost),
        capacity: figures.capacity.rate.map(|rate| Capacity {
            rate,
            is_lower_bound: figures.capacity.is_lower_bound,
            server_threads: local::server_threads(),
        }),
    };
    if let Err(error) = history.add(record) {
        return step(Status::Unusable, vec![error.to_string()]);
    }
    let checks = history.judge();
    step(
        checks.iter().map(|it| status_of(it.verdict)).max().unwrap_or(Status::Inconclusive),
        checks.iter().map(|it| format!("\"{}\": {}", it.name, it.observed)).collect(),
    )
}

fn cost(report: &StepReport) -> Option<Cost> {
    let ratio = report.ratios.first()?;
    Some(Cost {
        ratio: ratio.estimate?,
        low: ratio.low?,
        high: ratio.high?,
        reference_version: reference::VERSION,
        reference_cpu_us: report.baseline_cpu_us()?,
    })
}

/// Names a world by its requests, because its path may differ from night to night.
fn fingerprint(world: &Path) -> String {
    format!("{:016x}", xxh3_64(&fs::read(world.join(WORLD_REQUESTS)).unwrap_or_default()))
}
