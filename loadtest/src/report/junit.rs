//! JUnit XML: a test case for the verdict, and one for each check.

use pdp_conformance::provenance::Provenance;

use super::Report;
use super::markup::xml;
use crate::verdict::{Check, Verdict};

pub(super) fn render(report: &Report, provenance: Option<&Provenance>) -> String {
    let judgement = &report.judgement;
    let whole = Check {
        name: "verdict".to_owned(),
        observed: judgement.reasons.join("; "),
        verdict: judgement.verdict,
    };
    let checks = || std::iter::once(&whole).chain(&judgement.checks);
    let count = |tag| checks().filter(|check| element(check.verdict) == Some(tag)).count();
    let suite = format!("pdp-loadtest.{}", report.subject.kind());
    let totals = format!(
        r#"name="{suite}" tests="{}" failures="{}" errors="{}""#,
        checks().count(),
        count("failure"),
        count("error")
    );
    let opening = provenance.map_or(">".to_owned(), |it| {
        format!(" timestamp=\"{}\">\n{}", it.junit_timestamp(), it.junit_properties())
    });
    let mut page = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {totals}>\n  <testsuite {totals}{opening}\n"
    );
    for Check { name, observed, verdict } in checks() {
        let observed = xml(observed);
        let body = match element(*verdict) {
            Some(tag) => {
                format!(r#"<{tag} type="{verdict}" message="{observed}">{observed}</{tag}>"#)
            }
            None => format!("<system-out>{observed}</system-out>"),
        };
        page += &format!(
            "    <testcase classname=\"{suite}\" name=\"{}\">{body}</testcase>\n",
            xml(name)
        );
    }
    page + "  </testsuite>\n</testsuites>\n"
}

fn element(verdict: Verdict) -> Option<&'static str> {
    match verdict {
        Verdict::Pass => None,
        Verdict::Fail | Verdict::Regression => Some("failure"),
        // Not `skipped`, which CI shows as green.
        Verdict::Inconclusive => Some("error"),
    }
}
