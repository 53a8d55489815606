//! The gate's page, made from reports in a folder.

use std::fs;
use std::path::Path;

use pdp_conformance::runner::{self, JsonRuns};
use pdp_conformance::{suite::Suite, target::InProcess};
use pdp_loadtest::render_gate_page;
use pdp_loadtest::report::{CapacitySummary, Format, Report};
use pdp_loadtest::verdict::Judgement;
use serde_json::{Value, json};

use crate::plots::plot;
use crate::runs::{judge, run, samples, saved};

fn step(name: &str, kind: &str, status: &str, reasons: &[&str]) -> Value {
    json!({ "name": name, "kind": kind, "status": status, "reasons": reasons })
}

/// Leaves the page in cargo's scratch folder too, to be looked at.
fn page(name: &str, folder: &Path, steps: &[Value], history: Option<&Path>) -> String {
    let outcome = json!({
        "profile": "nightly",
        "commit": "4f2a9c1",
        "baseline_commit": "0be77d3",
        "url": "http://me:SECRET@127.0.0.1:5050",
        "versions": [["baseline", "pdp-server 0.0.9"]],
        "steps": steps,
        "not_checked": ["journeys: <no> simulator was given"],
    });
    let page = render_gate_page(&outcome.to_string(), folder, history).unwrap();
    fs::write(Path::new(env!("CARGO_TARGET_TMPDIR")).join(name), &page).unwrap();
    for banned in ["<script", "<link", "src=", "href=", "url(", "NaN", "SECRET", "<no>"] {
        assert!(!page.contains(banned), "{banned}");
    }
    page
}

fn assert_in_order(page: &str, texts: &[&str]) {
    texts.iter().fold(page, |rest, text| rest.split_once(text).expect(text).1);
}

fn write_comparison(folder: &Path, verdict: &str, measures: &[(&str, Option<&str>, f64, &str)]) {
    let measure = |(measure, scenario, estimate, verdict): &(&str, Option<&str>, f64, &str)| {
        json!({
            "measure": measure, "scenario": scenario, "allowed": 0.05, "verdict": verdict,
            "estimate": estimate, "low": estimate - 0.02, "high": estimate + 0.02,
        })
    };
    let server = |cpu: f64, calls: u64| json!({ "cpu_us_per_request": cpu, "peak_memory_bytes": 20 << 20, "cache_hits": null, "upstream_calls": calls });
    let report = json!({
        "verdict": verdict,
        "checks": [],
        "measures": measures.iter().map(measure).collect::<Vec<_>>(),
        "servers": { "baseline": server(20.0, 100), "candidate": server(20.2, 250) },
    });
    fs::write(folder.join("compare.json"), report.to_string()).unwrap();
}

#[test]
fn a_pass_says_what_it_ruled_out_and_plots_its_budgets() {
    let folder = tempfile::tempdir().unwrap();
    let rules = ["p50<1ms", "p99<5ms", "p99.9<20ms", "rps>900", "p99<8ms for save-form"];
    fs::write(folder.path().join("load.json"), saved(&run(&samples(10_000, 300)), &rules)).unwrap();
    let steps = [(1000, 200), (2000, 220), (8000, 4000), (4000, 400)].map(|(count, least)| {
        let run = run(&samples(count, least));
        (run.clone(), judge(&run, &["p99<10ms"]))
    });
    let summary = CapacitySummary { rate: Some(400.0), ..CapacitySummary::default() };
    let capacity = Report::of_capacity(steps.into(), summary, Judgement::default());
    fs::write(folder.path().join("capacity.json"), capacity.render(Format::Json).unwrap()).unwrap();
    write_comparison(
        folder.path(),
        "pass",
        &[("cpu", None, 1.01, "pass"), ("cpu", Some("a"), 1.0, "pass")],
    );
    let steps = [("load", "load"), ("compare", "comparison"), ("capacity", "capacity")];
    let page =
        page("gate-pass.html", folder.path(), &steps.map(|it| step(it.0, it.1, "pass", &[])), None);
    assert_in_order(
        &page,
        &[
            "<h1>pass</h1>",
            "Not checked",
            "&lt;no&gt; simulator",
            "<dt>date",
            "4f2a9c1",
            "0be77d3",
            "pdp-server 0.0.9",
            "http://***@127.0.0.1:5050",
            "<dt>machine",
            "<dt>command",
            "Steps",
            "Ruled out: cpu for the whole load being worse than +3.0%.",
            "Capacity: 400 requests a second.",
        ],
    );
    assert!(plot(&page, "Latency by percentile").contains("p99.9&lt;20ms"));
    assert!(plot(&page, "Latency against load").contains("p99&lt;10ms"));
}

#[test]
fn a_regression_is_named_by_scenario_and_measure_beside_the_servers_figures() {
    let folder = tempfile::tempdir().unwrap();
    let measures = [
        ("cpu", None, 1.01, "pass"),
        ("p50", None, 1.04, "inconclusive"),
        ("p99", Some("<script>form"), 1.3, "regression"),
    ];
    write_comparison(folder.path(), "regression", &measures);
    let steps = [step("compare", "comparison", "fail", &["p99 rose for <script>form"])];
    let page = page("gate-regression.html", folder.path(), &steps, None);
    assert_in_order(
        &page,
        &[
            "<h1>fail</h1>",
            "Do not release",
            "p99 rose for &lt;script&gt;form",
            "</header>",
            "Regressed: p99 for scenario &lt;script&gt;form, by +30.0% (+28.0% to +32.0%), where +5.0% is allowed.",
            "20.0 µs",
            "20.2 µs",
            "20.0 MiB",
            "cache hits",
            "upstream calls",
            "+150.0%",
        ],
    );
    assert!(!page.contains("Ruled out"));
}

#[test]
fn a_failed_case_is_shown_with_its_group_and_a_bad_report_loses_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let mut suite = Suite::built_in().unwrap();
    suite.filter(&["xacml/targets".to_owned(), "altinn/".to_owned()]);
    let mut run = runner::run(&suite, &mut InProcess::default(), JsonRuns::Off).unwrap();
    let last = run.records.last_mut().unwrap();
    last.verdict = runner::Verdict::Failed(vec!["expected Deny, got <script>".into()]);
    let group = format!("<td class=\"fail\">fail</td><td>{}</td>", last.case.group);
    let report = pdp_conformance::report::json(&run).unwrap();
    fs::write(folder.path().join("conformance.json"), report).unwrap();
    fs::write(folder.path().join("cut.json"), r#"{"verdict": "pa"#).unwrap();
    let steps = [
        step("absent", "load", "unusable", &["the server did not start"]),
        step("cut", "comparison", "inconclusive", &[]),
        step("conformance", "conformance", "fail", &["1 case failed"]),
    ];
    let page = page("gate-conformance.html", folder.path(), &steps, None);
    assert_in_order(
        &page,
        &[
            "1 case failed",
            "the server did not start",
            "</header>",
            "The report absent.json cannot be shown",
            "The report cut.json cannot be shown",
            "expected Deny, got &lt;script&gt;",
            &group,
        ],
    );
}

#[test]
fn the_last_thirty_runs_are_plotted_with_their_alarms() {
    let folder = tempfile::tempdir().unwrap();
    for night in 0..35 {
        let ratio = if night < 32 { 0.8 } else { 0.92 } + f64::from(night % 3) * 0.004;
        let record = json!({
            "format_version": 1,
            "time": jiff::Timestamp::from_second(1_700_000_000 + 86_400 * i64::from(night)).unwrap().to_string(),
            "commit": format!("night-{night}"), "profile": "nightly", "machine": "<no> name", "verdict": "pass",
            "cost": { "ratio": ratio, "low": ratio, "high": ratio, "reference_version": 1, "reference_cpu_us": 20.0 },
            "capacity": { "rate": if night < 34 { 30_000 } else { 9000 }, "is_lower_bound": false, "server_threads": 1 },
        });
        fs::write(folder.path().join(format!("{night}.json")), record.to_string()).unwrap();
    }
    let steps = [step("history", "other", "fail", &["the cost has risen"])];
    let page = page("gate-history.html", folder.path(), &steps, Some(folder.path()));
    assert!(page.contains("(commit night-5), and run 30 that of") && !page.contains("night-4)"));
    let rings = |title| plot(&page, title).matches(r#"r="7""#).count();
    assert_eq!((rings("CPU time per request, over the reference's"), rings("Capacity")), (3, 1));
}
