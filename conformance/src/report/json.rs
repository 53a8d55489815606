//! The report for programs.

use serde::Serialize;

use super::{Tally, errata, groups};
use crate::provenance::Provenance;
use crate::runner::{JsonRun, Record, Run, Verdict};
use crate::suite::Erratum;

#[derive(Serialize)]
struct Report<'r> {
    suite: &'r str,
    target: &'r str,
    verdict: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    provenance: Option<&'r Provenance>,
    #[serde(flatten)]
    tally: Tally,
    groups: Vec<GroupEntry<'r>>,
    errata: Vec<ErratumEntry<'r>>,
    cases: Vec<CaseEntry<'r>>,
}

#[derive(Serialize)]
struct GroupEntry<'r> {
    name: &'r str,
    #[serde(flatten)]
    tally: Tally,
}

#[derive(Serialize)]
struct ErratumEntry<'r> {
    #[serde(flatten)]
    erratum: &'r Erratum,
    cases: Vec<&'r str>,
}

#[derive(Serialize)]
struct CaseEntry<'r> {
    group: &'r str,
    name: &'r str,
    checks: Option<&'r str>,
    outcome: &'static str,
    as_json: Option<JsonRun>,
    differences: &'r [String],
    reason: Option<&'r str>,
    seconds: f64,
}

/// The totals, the groups, the errata and every case.
pub fn json(run: &Run<'_>) -> serde_json::Result<String> {
    json_with(run, None)
}

pub(crate) fn json_with(
    run: &Run<'_>,
    provenance: Option<&Provenance>,
) -> serde_json::Result<String> {
    let tally = Tally::of(&run.records);
    let report = Report {
        suite: run.suite,
        target: &run.target,
        verdict: if tally.is_good() { "pass" } else { "fail" },
        provenance,
        tally,
        groups: groups(run).map(|(name, it)| GroupEntry { name, tally: Tally::of(it) }).collect(),
        errata: errata(run)
            .into_iter()
            .map(|(erratum, cases)| ErratumEntry { erratum, cases })
            .collect(),
        cases: run.records.iter().map(case).collect(),
    };
    Ok(serde_json::to_string_pretty(&report)? + "\n")
}

fn case<'r>(record: &'r Record<'_>) -> CaseEntry<'r> {
    let (outcome, differences, reason) = match &record.verdict {
        Verdict::Passed => ("passed", &[][..], None),
        Verdict::Failed(differences) => ("failed", differences.as_slice(), None),
        Verdict::Skipped(reason) => ("skipped", &[][..], Some(*reason)),
    };
    CaseEntry {
        group: &record.case.group,
        name: &record.case.name,
        checks: record.case.checks.as_deref(),
        outcome,
        as_json: record.as_json,
        differences,
        reason,
        seconds: record.time.as_secs_f64(),
    }
}
