//! The `compare` command.

use crate::mock::{Mock, PLAIN, expect};

fn compare(baseline: Mock, candidate: Mock, flags: &str) -> String {
    format!(
        "compare --baseline {} --candidate {} --round 15ms {flags}",
        baseline.start(),
        candidate.start()
    )
}

#[test]
fn cpu_time_from_the_metrics_decides() {
    expect(
        &compare(Mock::costing(100), Mock::costing(120), ""),
        1,
        &["+20.0% to +20.0% over 24 rounds"],
    );
    expect(
        &compare(Mock::costing(100), Mock::costing(103), ""),
        0,
        &["+3.0% to +3.0% over 24 rounds"],
    );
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
fn a_candidate_that_waits_does_not_pass_on_its_cpu_time() {
    expect(
        &compare(Mock::costing(100), Mock { millis: 20, ..Mock::costing(100) }, ""),
        3,
        &["may be waiting"],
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
