//! The cases of a conformance suite that one server can answer.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::hash::{Hash, Hasher};
use std::path::Path;
use std::sync::Arc;

use pdp_conformance::expectation::Expectation;
use pdp_conformance::suite::{Case, Suite};
use xxhash_rust::xxh3::Xxh3;

use super::builder::{Builder, Draft, is_chosen, require_known};
use super::{Check, Workload, WorkloadError};

/// The most skipped cases that a remark names.
const MAX_NAMED: usize = 5;

pub(super) fn read(path: &Path, chosen: &[String]) -> Result<Workload, WorkloadError> {
    let mut cases = Suite::open(path).map_err(WorkloadError::of_suite)?.cases;
    let groups: BTreeSet<_> = cases.iter().map(|case| &case.group).collect();
    let exists = |name: &str| cases.iter().any(|case| is_named(case, name));
    require_known(path, chosen, exists, groups.into_iter())?;
    cases.retain(|case| is_chosen(chosen, |name| is_named(case, name)));

    let mut skipped = BTreeMap::<_, Vec<_>>::new();
    let mut usable = Vec::new();
    for case in &cases {
        match draft(case) {
            Ok(draft) => usable.push((case, draft)),
            Err(reason) => skipped.entry(reason).or_default().push(format!("{:?}", label(case))),
        }
    }
    let is_served = share_best_data(usable.iter().map(|(case, _)| *case));
    let mut builder = Builder::new(&[]);
    let mut sent = Vec::new();
    for ((case, draft), is_served) in usable.into_iter().zip(is_served) {
        if is_served {
            builder.add(draft);
            sent.push(case);
        } else {
            let reason = "they need other policies or facts than the cases that are sent";
            skipped.entry(reason).or_default().push(format!("{:?}", label(case)));
        }
    }
    if let Some(first) = sent.first() {
        builder.remark(format!(
            "{} of {} cases are sent, and checked as the suite demands. The server must hold the policies and facts of the case {:?}.",
            sent.len(),
            cases.len(),
            label(first)
        ));
    }
    for (reason, mut labels) in skipped {
        let count = labels.len();
        labels.truncate(MAX_NAMED);
        labels.extend((count > MAX_NAMED).then(|| format!("and {} more", count - MAX_NAMED)));
        builder.remark(format!("Cases that were skipped because {reason}: {}.", labels.join(", ")));
    }
    builder.finish(path)
}

fn label(case: &Case) -> String {
    format!("{}/{}", case.group, case.name)
}

/// Whether `name` is the case, its group, or a folder above the group.
fn is_named(case: &Case, name: &str) -> bool {
    label(case).strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

/// The case as a request, or why it cannot be one.
fn draft(case: &Case) -> Result<Draft<'_>, &'static str> {
    let results = match &case.expected {
        Expectation::HttpStatus(_) => return Err("they expect an HTTP status, and no decision"),
        Expectation::Results(results) if results.may_refuse => {
            return Err("a server may refuse to load their policies");
        }
        Expectation::Results(results) => results,
    };
    let body =
        String::from_utf8(case.request.clone()).map_err(|_| "their requests are not UTF-8")?;
    let check = Check::Case(Arc::new(results.clone()), case.route.into());
    Ok(Draft::new(&case.group, 0, case.route.into(), body, check))
}

/// Whether each case needs the one data directory that the server is taken to hold. A suite's own
/// data goes before files that cases bring, then the most cases count, then the earliest.
fn share_best_data<'a>(cases: impl Iterator<Item = &'a Case>) -> Vec<bool> {
    let mut digests = HashMap::new();
    let digest = |case: &Case| {
        let mut hasher = Xxh3::new();
        case.setup.files().for_each(|file| file.hash(&mut hasher));
        let is_suites = !case.setup.has_own_files() && case.setup.files().next().is_some();
        (is_suites, hasher.finish())
    };
    let data: Vec<_> = cases
        .map(|case| *digests.entry(Arc::as_ptr(&case.setup)).or_insert_with(|| digest(case)))
        .collect();
    let mut counts = HashMap::<_, usize>::new();
    data.iter().for_each(|(_, digest)| *counts.entry(digest).or_default() += 1);
    let best = data.iter().rev().max_by_key(|(is_suites, digest)| (*is_suites, counts.get(digest)));
    data.iter().map(|(_, digest)| best.is_some_and(|(_, best)| best == digest)).collect()
}
