//! A conformance step: its groups, and the cases that failed.

use serde::Deserialize;

use crate::report::{Table, html};

/// A broken build can fail every case, and the page must stay readable.
const MAX_FAILURES: usize = 20;

#[derive(Deserialize)]
pub(super) struct Report {
    suite: String,
    #[serde(flatten)]
    tally: Tally,
    groups: Vec<Group>,
    cases: Vec<Case>,
}

#[derive(Deserialize)]
struct Tally {
    passed: usize,
    failed: usize,
    skipped: usize,
}

#[derive(Deserialize)]
struct Group {
    name: String,
    #[serde(flatten)]
    tally: Tally,
}

#[derive(Deserialize)]
struct Case {
    group: String,
    name: String,
    outcome: String,
    differences: Vec<String>,
}

pub(super) fn section(Report { suite, tally, mut groups, cases }: Report) -> String {
    let Tally { passed, failed, skipped } = tally;
    let mut facts = vec![format!(
        "{passed} cases passed, {failed} failed and {skipped} were skipped (suite: {suite})."
    )];
    facts.extend(
        (failed > MAX_FAILURES).then(|| format!("The first {MAX_FAILURES} failures are shown.")),
    );
    let failures = cases.into_iter().filter(|case| case.outcome == "failed").take(MAX_FAILURES);
    let failures = failures.map(|case| vec![case.group, case.name, case.differences.join("; ")]);
    let failures = Table::new("Failed cases", &["group", "case", "difference"], 3, failures);

    groups.sort_by_key(|group| group.tally.failed == 0);
    let rows =
        groups.into_iter().map(|Group { name, tally: Tally { passed, failed, skipped } }| {
            let verdict = match (passed, failed) {
                (0, 0) => "skipped",
                (_, 0) => "pass",
                _ => "fail",
            };
            let counts = [passed, failed, skipped].map(|count| count.to_string());
            [verdict.to_owned(), name].into_iter().chain(counts).collect()
        });
    let groups =
        Table::new("Groups", &["verdict", "group", "passed", "failed", "skipped"], 2, rows);
    html::paragraphs(&facts) + &html::table(&failures) + &html::table(&groups)
}
