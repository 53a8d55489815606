//! The requests of a generated world, or those derived from a plain data directory.

use std::path::Path;

use pdp_conformance::answer::Decision;
use pdp_conformance::diff::Answered;

use super::builder::{Builder, Draft};
use super::{BackgroundTask, Check, Expect, Expected, ExpectedObligation, SINGLES, WORLD_REQUESTS};
use super::{Workload, WorkloadError, answer, documents, read_text};

const MAX_DERIVED: usize = 10_000;

/// The first file that the generator writes. The requests are its last.
const WORLD_MARKER: &str = "world.json";

pub(super) fn read(directory: &Path, chosen: &[String]) -> Result<Workload, WorkloadError> {
    let requests = directory.join(WORLD_REQUESTS);
    let lacks_requests = requests.symlink_metadata().is_err();
    if lacks_requests && directory.join(WORLD_MARKER).exists() {
        let cause = "it is missing, so the world is incomplete; run `pdp-loadtest world` again";
        return Err(WorkloadError::new(&requests, None, cause));
    }
    let is_plain =
        lacks_requests && ["policies", "pip"].iter().any(|it| directory.join(it).is_dir());
    // Every derived request asks for one decision.
    let singles = if is_plain { &["mix"][..] } else { &SINGLES };
    let singles = || singles.iter().map(|name| (*name).to_owned());

    let (mut names, mut background_tasks) = (Vec::new(), Vec::new());
    for name in chosen {
        match name.as_str() {
            "cold" => background_tasks.push(BackgroundTask::Invalidate),
            "uploads" => background_tasks.push(BackgroundTask::Upload(app_policies(directory)?)),
            "singles" => names.extend(singles()),
            _ => names.push(name.clone()),
        }
    }
    if names.is_empty() && !background_tasks.is_empty() {
        names.extend(singles());
    }
    let builder = Builder::new(&names);
    let workload = if is_plain {
        derive(directory, builder)?
    } else {
        documents::read(&requests, None, builder)?
    };
    Ok(Workload { background_tasks, ..workload })
}

fn derive(directory: &Path, mut builder: Builder<'_>) -> Result<Workload, WorkloadError> {
    let derived = Answered::derive(directory, MAX_DERIVED).map_err(WorkloadError::of_requests)?;
    let (total, mut undecided) = (derived.list.len(), 0);
    for (question, results) in derived.list {
        let scenario = match results.first().map(|result| result.decision) {
            Some(Decision::Permit) => "permit",
            Some(Decision::Deny) => "deny",
            Some(Decision::NotApplicable) => "not-applicable",
            Some(Decision::Indeterminate) | None => {
                undecided += 1;
                continue;
            }
        };
        let expected = results.into_iter().map(answer::as_enforced).map(|result| Expected {
            decision: format!("{:?}", result.decision),
            obligations: Some(result.obligations.iter().map(ExpectedObligation::from).collect()),
        });
        let check = Check::Expect(Expect(expected.collect()).into());
        builder.add(Draft::new(scenario, 0, question.route.into(), question.body, check));
    }
    builder.remark(format!(
        "{} requests were derived from the policies and tables of {}. Their expected answers come from this project's own engine on that data, so a fault that the server shares with it does not show.",
        total - undecided,
        directory.display()
    ));
    if derived.is_truncated {
        builder.remark(format!("Deriving stopped at {MAX_DERIVED} requests."));
    }
    builder.remark_on(
        "Derived requests that were left out because the engine finds an error in them",
        undecided,
    );
    for problem in derived.problems {
        builder.remark(format!("A policy does not load, so it gave no requests: {problem}"));
    }
    builder.finish(directory)
}

/// The first few app policies of a world.
fn app_policies(world: &Path) -> Result<Vec<(String, String, String)>, WorkloadError> {
    let names_in = |folder: &Path| {
        let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
        entries
            .filter_map(|entry| entry.file_name().into_string().ok())
            .collect::<std::collections::BTreeSet<_>>()
    };
    let apps = world.join("policies/apps");
    let named = names_in(&apps)
        .into_iter()
        .flat_map(|org| names_in(&apps.join(&org)).into_iter().map(move |app| (org.clone(), app)));
    let read = |(org, app): (String, String)| {
        read_text(&apps.join(&org).join(&app).join("policy.xml")).map(|text| (org, app, text))
    };
    let policies: Vec<_> = named.take(10).map(read).collect::<Result<_, _>>()?;
    if policies.is_empty() {
        Err(WorkloadError::new(&apps, None, "it holds no policy to upload"))
    } else {
        Ok(policies)
    }
}
