//! The `compare` command.

use crate::mock::{Mock, PLAIN, expect, expect_of};

/// Rules that no noise breaks, for the measures that a test is not about.
const LENIENT: &str = "--budget p50-regression<900% --budget rps-regression<900% --budget p99-regression<90000% \
    --budget p90-regression<90000% --budget avg-regression<90000%";

fn compare(baseline: Mock, candidate: Mock, flags: &str) -> String {
    format!(
        "compare --baseline {} --candidate {} --round 15ms {flags}",
        baseline.start(),
        candidate.start()
    )
}

#[test]
fn cpu_time_from_the_metrics_decides() {
    expect(&compare(Mock::costing(100), Mock::costing(120), ""), 1, &["+20.0% to +20.0% over"]);
    expect(
        &compare(Mock::costing(100), Mock::costing(103), LENIENT),
        0,
        &[
            "+3.0% to +3.0%",
            "ruled out for the whole load: over 3.",
            "more p99 latency",
            "not ruled out: p99.9",
        ],
    );
    let strict = format!("{LENIENT} --budget cpu-regression<2%");
    expect(&compare(Mock::costing(100), Mock::costing(103), &strict), 1, &["2.0% is allowed"]);
}

#[test]
fn time_decides_unless_both_show_cpu_time() {
    expect(
        &compare(Mock::costing(100), Mock { millis: 15, ..PLAIN }, ""),
        1,
        &["time decides", "is allowed"],
    );
}

#[test]
fn a_candidate_that_waits_is_a_regression_whatever_its_cpu_time() {
    expect(
        &compare(Mock::costing(100), Mock { millis: 20, ..Mock::costing(100) }, ""),
        1,
        &["the candidate's time per request differs"],
    );
}

#[test]
fn a_clock_that_stands_still_is_no_pass() {
    expect(&compare(Mock::costing(100), Mock::costing(0), ""), 3, &["did not follow"]);
}

#[test]
fn wrong_answers_fail_the_candidate_and_void_the_baseline() {
    let wrong = Mock { decision: "Deny", ..PLAIN };
    expect(
        &compare(PLAIN, wrong, "--round 200ms").replace("--round 15ms", ""),
        1,
        &["the candidate gave"],
    );
    expect(
        &compare(wrong, PLAIN, "--round 200ms").replace("--round 15ms", ""),
        3,
        &["the baseline gave"],
    );
}

#[test]
#[cfg(target_os = "linux")]
fn process_ids_are_read_and_a_few_rounds_decide_nothing() {
    let own = std::process::id();
    let flags = format!("--baseline-pid {own} --candidate-pid {own} --max-duration 150ms");
    expect(&compare(PLAIN, PLAIN, &flags), 3, &["µs of CPU time"]);

    let mut ended = std::process::Command::new("true").spawn().unwrap();
    ended.wait().unwrap();
    let flags = format!("--baseline-pid {own} --candidate-pid {}", ended.id());
    expect(&compare(PLAIN, PLAIN, &flags), 2, &["cannot read the CPU time of process"]);
}

#[test]
fn what_was_not_measured_is_no_pass() {
    let brief = format!("{LENIENT} --max-duration 600ms");
    expect(
        &compare(Mock::costing(100), Mock::costing(100), &brief),
        3,
        &["p99 latency was not measured"],
    );
    expect(&compare(PLAIN, PLAIN, LENIENT), 3, &["give --by-time"]);
}

#[test]
fn pauses_without_cpu_time_show_in_the_tail() {
    let pausing = Mock { pause_millis: 60, millis: 0, ..Mock::costing(100) };
    let flags = "--budget p50-regression<90000% --budget rps-regression<900% --round 400ms --max-duration 30s";
    let arguments = compare(Mock { pause_millis: 0, ..pausing }, pausing, flags);
    expect(&arguments.replace("--round 15ms", ""), 1, &["latency differs by +"]);
}

#[test]
fn a_scenario_that_doubles_is_named_however_rare() {
    let lines = r#"{"scenario": "usual", "weight": 1000, "request": {"Request": {}}, "expect": "Permit"}
        {"scenario": "rare", "request": {"Request": {"costly": 1}}, "expect": "Permit"}"#;
    let doubled = Mock { costly_micros: 100, ..Mock::costing(100) };
    let arguments =
        compare(Mock::costing(100), doubled, "--round 100ms").replace("--round 15ms", "");
    let found = "CPU time per request of rare differs by +100.0% to +100.0%";
    expect_of(lines, &arguments, 1, &[found]);
}

#[test]
fn a_limit_on_throughput_shows_although_a_shared_core_hides_it() {
    let sharing = Mock { shares_core: true, millis: 4, ..Mock::costing(100) };
    let limited = Mock { least_gap_millis: 8, ..sharing };
    let flags = "--round 1s --budget rps-regression<15% --budget p50-regression<90000% \
        --budget p90-regression<90000% --budget p99-regression<90000% --budget avg-regression<90000%";
    let arguments = compare(sharing, limited, flags).replace("--round 15ms", "");
    expect(&arguments, 1, &["time per request alone differs by +"]);
}

#[test]
fn servers_that_cannot_be_compared_are_refused() {
    for (servers, cause) in [
        ("--baseline http://127.0.0.1:1 --candidate Cargo.toml", "not one of each"),
        ("--baseline Cargo.toml --candidate Cargo.toml", "give --world DIR or --data DIR"),
        ("--baseline nothing --candidate Cargo.toml --data .", "nothing is neither a URL"),
        ("--baseline Cargo.toml --candidate Cargo.toml --data .", "did not start"),
    ] {
        expect(&format!("compare {servers}"), 2, &[cause]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn binaries_are_started_afresh_for_most_rounds_and_none_is_left() {
    use std::os::unix::fs::PermissionsExt;
    use std::path::Path;

    let folder = tempfile::tempdir().unwrap();
    let at = folder.path().display();
    for (path, content) in pdp_server::demo::files() {
        let path = folder.path().join("data").join(path);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }
    let server = Path::new(env!("CARGO_BIN_EXE_pdp-loadtest")).with_file_name("pdp-server");
    let wrapper = format!("#!/bin/sh\necho $$ >>'{at}/pids'\nexec '{}' \"$@\"\n", server.display());
    std::fs::write(folder.path().join("server"), wrapper).unwrap();
    std::fs::set_permissions(folder.path().join("server"), PermissionsExt::from_mode(0o755))
        .unwrap();

    let line = format!(r#"{{"request": {}, "expect": "Permit"}}"#, pdp_server::demo::REQUEST);
    let arguments = format!(
        "compare --baseline {at}/server --candidate {at}/server --data {at}/data --round 100ms --rounds 6"
    );
    expect_of(&line, &arguments, 0, &["over 6 rounds", "peak memory", "past an age of"]);
    let pids = std::fs::read_to_string(folder.path().join("pids")).unwrap();
    assert_eq!(pids.lines().count(), 10);
    assert!(pids.lines().all(|pid| !Path::new("/proc").join(pid).exists()));
    expect_of(&line, &format!("{arguments} --candidate-arg=--nonsense"), 2, &["'--nonsense'"]);
}
