//! The report for a terminal.

use pdp_xacml::Printable;

use super::{Tally, collate, errata, groups};
use crate::runner::{Record, Run, Verdict};
use crate::suite::Tolerator;

/// The failures, the errata, the skips, a table by group, and a last line with the totals.
pub fn text(run: &Run<'_>) -> String {
    let heading = vec![format!("suite:  {}", run.suite), format!("target: {}", run.target)];
    let mut sections = vec![heading, errata_lines(run)];
    sections.extend(run.records.iter().map(failure));
    sections.extend([skips(run), table(run), totals(Tally::of(&run.records))]);
    let sections = sections.iter().filter(|lines| !lines.is_empty());
    let sections = sections.map(|lines| lines.iter().map(|line| printable(line) + "\n").collect());
    sections.collect::<Vec<String>>().join("\n")
}

fn errata_lines(run: &Run<'_>) -> Vec<String> {
    let errata = errata(run);
    let mut lines = Vec::new();
    for (who, heading) in [
        (Tolerator::Runner, "Errata that the runner allows for:"),
        (Tolerator::Target, "Errata that the target must tolerate:"),
    ] {
        let mut theirs = errata.iter().filter(|(it, _)| it.tolerated_by == who).peekable();
        lines.extend(theirs.peek().map(|_| heading.to_owned()));
        for (erratum, cases) in theirs {
            lines.extend([format!("  {}", erratum.text), format!("    {}", some_of(cases))]);
        }
    }
    lines
}

fn failure(record: &Record<'_>) -> Vec<String> {
    let Verdict::Failed(differences) = &record.verdict else { return Vec::new() };
    let mut lines = vec![format!("FAILED {}/{}", record.case.group, record.case.name)];
    lines.extend(record.case.checks.iter().map(|checks| format!("  checks: {checks}")));
    lines.extend(differences.iter().map(|difference| format!("  {difference}")));
    lines
}

fn skips(run: &Run<'_>) -> Vec<String> {
    let skipped = run.records.iter().filter_map(|record| match record.verdict {
        Verdict::Skipped(reason) => Some((reason, record.case.name.as_str())),
        _ => None,
    });
    let lines = collate(skipped).into_iter().flat_map(|(reason, cases)| {
        [format!("SKIPPED {}: {reason}", cases.len()), format!("  {}", some_of(&cases))]
    });
    lines.collect()
}

fn table(run: &Run<'_>) -> Vec<String> {
    let mut rows: Vec<_> = groups(run).map(|(name, it)| (printable(name), Tally::of(it))).collect();
    rows.push(("total".to_owned(), Tally::of(&run.records)));
    let width = rows.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0).min(100);
    let mut lines =
        vec![format!("{:width$}  cases  passed  failed  skipped  also as JSON", "group")];
    for (name, Tally { total, passed, failed, skipped, as_json }) in rows {
        let json = match as_json.passed + as_json.failed {
            0 => "-".to_owned(),
            ran => format!("{} of {ran}", as_json.passed),
        };
        lines.push(format!(
            "{name:width$}  {total:5}  {passed:6}  {failed:6}  {skipped:7}  {json:>12}"
        ));
    }
    lines
}

fn totals(Tally { passed, failed, skipped, as_json, .. }: Tally) -> Vec<String> {
    let mut lines = Vec::new();
    if as_json.inexpressible > 0 {
        lines.push(format!("XML cases that JSON cannot express: {}", as_json.inexpressible));
    }
    if passed + failed == 0 {
        lines.push("No case was run, which is a failure.".to_owned());
    }
    lines.push(format!("{passed} passed, {failed} failed, {skipped} skipped"));
    lines
}

/// As many names as fit a line. The JSON report has them all.
fn some_of(names: &[&str]) -> String {
    let mut length = 0;
    let fitting = names.iter().take_while(|name| {
        let is_first = length == 0;
        length += name.len() + 2;
        is_first || length < 84
    });
    let shown: Vec<_> = fitting.copied().collect();
    match names.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// Escapes control characters, so that a case or a target cannot control the terminal or forge a
/// line.
fn printable(line: &str) -> String {
    Printable(line).to_string()
}
