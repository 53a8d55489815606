//! A percentile is judged only on enough samples.

use std::time::Duration;

use crate::mock::{ONE_REQUEST, capacity, serve};

const FLAGS: &str = "--start-rate 200 --max-rate 200 --target-rate 200 --step 50ms";

fn steady() -> String {
    serve(|_| (200, Duration::from_millis(100)))
}

#[test]
fn a_step_is_lengthened_for_a_rule_on_a_rare_scenario() {
    let line = |scenario, weight| {
        format!(
            r#"{{"scenario": "{scenario}", "weight": {weight}, "request": {{"Request": {{}}}}}}"#
        )
    };
    let requests = [line("usual", 29), line("rare", 1)].join("\n");
    let folder = tempfile::tempdir().unwrap();
    let budgets = folder.path().join("budgets.toml");
    std::fs::write(&budgets, "budgets = ['p50<5s for rare']").unwrap();
    let flags = format!("{FLAGS} --budget-file {}", budgets.display());
    let Some(found) = capacity(&steady(), &requests, &flags) else { return };
    found.expect(0, &[]);
    for step in found.json["steps"].as_array().unwrap() {
        assert!(step["scenarios"]["rare"]["requests"].as_u64().unwrap() >= 6, "{step}");
    }
}

#[test]
fn beyond_the_longest_step_the_search_is_inconclusive() {
    let flags = format!("{FLAGS} --budget p99.9<5s --max-step 1s");
    let Some(found) = capacity(&steady(), ONE_REQUEST, &flags) else { return };
    found.expect(3, &["p99.9<5s needs 3000 and has 8"]);
    assert!(found.json["rate"].is_null());
}
