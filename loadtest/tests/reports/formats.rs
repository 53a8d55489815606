//! What each format holds.

use pdp_loadtest::report::{CapacitySummary, Format, Ratio, Report};
use pdp_loadtest::results::WrongAnswer;
use pdp_loadtest::verdict::{Judgement, Verdict};
use serde_json::Value;

use crate::runs::{judge, merge, run, samples, saved, tally};

/// Leaves the page in cargo's scratch folder too, to be looked at.
fn assert_whole_page(name: &str, page: &str) {
    std::fs::write(std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join(name), page).unwrap();
    assert_eq!(page.matches("<svg").count(), 4);
    assert!(page.find("<h1>").unwrap() < page.find("<svg").unwrap());
    for banned in ["<script", "<link", "src=", "href=", "url(", "NaN"] {
        assert!(!page.contains(banned), "{banned}");
    }
}

#[test]
fn a_failed_run_is_told_in_every_format_and_text_stays_text() {
    let mut micros = samples(10_000, 300);
    (0..1000).for_each(|it| micros[4000 + it] += 1000 * (1000 - it as u64));
    let mut run = run(&micros);
    (run.timeline[4].completed, run.timeline[5].completed, run.timeline[5].failed) = (0, 2000, 3);
    tally(&mut run).wrong = 1;
    tally(&mut run).server_errors = [("HTTP 503 <&\"\0".into(), 2)].into();
    let difference = "got <script>|\n\u{1b}[2J".into();
    run.examples.push(WrongAnswer {
        scenario: "save-form".into(),
        line: 7,
        request: r#"{"Request":{"Action":[]}}"#.into(),
        difference,
    });

    let outcome = merge(
        &[saved(&run, &["p99<5ms", "p50<1ms"])],
        &["--junit", "r.xml", "--markdown", "r.md", "--html", "r.html"],
    );
    let read = |name| std::fs::read_to_string(outcome.folder.path().join(name)).unwrap();
    assert!(
        outcome.status == 1
            && outcome.said.contains("Verdict: fail")
            && !outcome.said.contains('\u{1b}'),
        "{}",
        outcome.said
    );
    let json = &outcome.json;
    assert_eq!(
        [&json["requests"], &json["wrong"], &json["errors"], &json["examples"][0]["line"]],
        [10_000, 1, 2, 7]
    );
    assert_eq!(json["rate"].as_f64().unwrap().round(), 1000.0);
    assert!(read("r.md").contains(r"| got \<script>\|  \[2J |"), "{}", read("r.md"));
    assert_whole_page("run.html", &read("r.html"));
    let junit = read("r.xml");
    let junit = roxmltree::Document::parse(&junit).unwrap();
    let failed: Vec<_> = junit
        .descendants()
        .filter(|it| it.has_tag_name("failure"))
        .filter_map(|it| it.parent()?.attribute("name"))
        .collect();
    assert_eq!(failed, ["verdict", "no wrong answer", "no error", "p99<5ms"]);
    assert_eq!(junit.root_element().attribute("failures"), Some("4"));
}

#[test]
fn a_file_that_cannot_be_written_is_found_before_any_is() {
    for path in ["nowhere/r.html", ".", "sum.json"] {
        let outcome = merge(&[saved(&run(&[500; 10]), &[])], &["--html", path]);
        assert!(outcome.status == 2 && outcome.json.is_null(), "{}", outcome.said);
    }
}

#[test]
fn capacity_shows_its_steps() {
    let steps = [(1000, 200), (2000, 220), (8000, 4000), (4000, 400)]
        .map(|(count, least)| run(&samples(count, least)));
    let steps = steps.map(|run| (run.clone(), judge(&run, &["p99<10ms"])));
    let summary = CapacitySummary {
        rate: Some(400.0),
        is_lower_bound: false,
        server_cores: Some(1.0),
        target_rate: Some(1000.0),
        cores_needed: Some(3.0),
    };
    let report = Report::of_capacity(steps.into(), summary, Judgement::default());
    assert!(
        report
            .render(Format::Terminal)
            .unwrap()
            .contains("Capacity: 400 requests a second on 1 core.")
    );
    let json: Value = serde_json::from_str(&report.render(Format::Json).unwrap()).unwrap();
    assert_eq!(
        (&json["cores_needed"], &json["steps"][2]["verdict"]),
        (&3.0.into(), &"fail".into())
    );
    assert_whole_page("capacity.html", &report.render(Format::Html).unwrap());
}

#[test]
fn a_comparison_shows_its_interval() {
    let ratio = Ratio { name: "p50".into(), estimate: 1.2, low: 1.15, high: 1.25, rounds: 12 };
    let judgement = Judgement { verdict: Verdict::Inconclusive, ..Judgement::default() };
    let report = Report::of_comparison(
        run(&samples(1000, 200)),
        run(&samples(1000, 240)),
        vec![ratio],
        judgement,
    );
    assert!(
        report
            .render(Format::Markdown)
            .unwrap()
            .contains("| p50 | 1.200 | 1.150 to 1.250 | +20.0% | 12 |")
    );
    assert!(report.render(Format::Junit).unwrap().contains("<error type=\"inconclusive\""));
    assert_whole_page("compare.html", &report.render(Format::Html).unwrap());
}

#[test]
fn runs_of_no_sample_or_one_have_pages() {
    for (micros, plots) in [(&[][..], 1), (&[0], 4), (&[86_000_000_000], 4)] {
        let page = Report::of_run(run(micros), Judgement::default()).render(Format::Html).unwrap();
        assert_eq!(page.matches("<svg").count(), plots);
    }
}
