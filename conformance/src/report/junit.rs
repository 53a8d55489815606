//! The report for CI systems.

use super::{Tally, groups};
use crate::document::escape;
use crate::provenance::Provenance;
use crate::runner::{Record, Run, Verdict};

/// JUnit XML, with a test suite for each group and a test case for each case.
pub fn junit(run: &Run<'_>) -> String {
    junit_with(run, None)
}

pub(crate) fn junit_with(run: &Run<'_>, provenance: Option<&Provenance>) -> String {
    let timestamp = provenance.map(|it| format!(r#" timestamp="{}""#, it.junit_timestamp()));
    let timestamp = timestamp.unwrap_or_default();
    let mut lines = vec![r#"<?xml version="1.0" encoding="UTF-8"?>"#.to_owned()];
    lines.push(format!("<testsuites {}>", heading(run.suite, &run.records)));
    for (name, records) in groups(run) {
        lines.push(format!("  <testsuite {}{timestamp}>", heading(name, records)));
        lines.extend(provenance.map(Provenance::junit_properties));
        lines.extend(records.iter().map(case));
        lines.push("  </testsuite>".to_owned());
    }
    lines.push("</testsuites>\n".to_owned());
    lines.join("\n")
}

fn heading(name: &str, records: &[Record<'_>]) -> String {
    let Tally { total, failed, skipped, .. } = Tally::of(records);
    let time: f64 = records.iter().map(|record| record.time.as_secs_f64()).sum();
    format!(
        r#"name="{}" tests="{total}" failures="{failed}" errors="0" skipped="{skipped}" time="{:.3}""#,
        escape(name),
        // The sum of no floats is negative zero.
        time.abs(),
    )
}

fn case(Record { case, verdict, time, .. }: &Record<'_>) -> String {
    let (group, name, time) = (escape(&case.group), escape(&case.name), time.as_secs_f64());
    let start = format!(r#"    <testcase classname="{group}" name="{name}" time="{time:.3}""#);
    match verdict {
        Verdict::Passed => format!("{start}/>"),
        Verdict::Skipped(reason) => {
            format!(r#"{start}><skipped message="{}"/></testcase>"#, escape(reason))
        }
        Verdict::Failed(differences) => {
            let message = escape(differences.first().map_or("", String::as_str));
            let checks = case.checks.iter().map(|checks| format!("checks: {checks}"));
            let lines: Vec<_> = checks.chain(differences.iter().cloned()).collect();
            let text = escape(&lines.join("\n"));
            format!(r#"{start}><failure message="{message}">{text}</failure></testcase>"#)
        }
    }
}
