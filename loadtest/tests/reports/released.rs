//! Reports and a budget file of the first release.

use serde_json::{Value, json};

use crate::runs::merge;

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../compat/v1");

fn shards() -> [String; 2] {
    [0, 1].map(|shard| std::fs::read_to_string(format!("{FOLDER}/shard-{shard}.json")).unwrap())
}

/// Today's report may have more members, but keeps each released one.
fn assert_keeps(today: &Value, released: &Value, path: &str) {
    match released.as_object() {
        Some(members) if !members.is_empty() => {
            for (name, member) in members {
                assert_keeps(&today[name], member, &format!("{path}/{name}"));
            }
        }
        _ => assert_eq!(today, released, "{path}"),
    }
}

#[test]
fn a_report_keeps_every_figure_when_it_is_read_and_written_again() {
    let [shard, _] = shards();
    let mut released: Value = serde_json::from_str(&shard).unwrap();
    // A shard on its own is judged differently, since the other is missing.
    for judgement in ["checks", "reasons", "verdict"] {
        released.as_object_mut().unwrap().remove(judgement).unwrap();
    }
    assert_keeps(&merge(&[shard], &[]).json, &released, "");
}

#[test]
fn the_shards_add_up_as_they_did_in_the_release() {
    let sum = merge(&shards(), &[]);
    // The second shard sent late, which leaves the sum in doubt.
    assert_eq!(sum.status, 3, "{}", sum.said);
    let released = json!({
        "requests": 40, "decisions": 40, "wrong": 0, "errors": 0, "rate": 40.0,
        "latency_us": {"p50": 3517, "p90": 12831, "p99": 19727},
        "service_us": {"p50": 1562, "p90": 4527, "p99": 14591},
        "send_lag_us": {"p50": 416, "p90": 7575, "p99": 18191},
        "scenarios": {"delegated": {"requests": 10, "latency_us": {"p50": 1987}}},
    });
    assert_keeps(&sum.json, &released, "");
}

#[test]
fn the_budget_file_and_a_stricter_rule_judge_a_report() {
    let [shard, _] = shards();
    let file = format!("{FOLDER}/budgets.toml");
    let strict = "p50<1ms for delegated";
    let judged = merge(&[shard], &["--budget-file", &file, "--budget", strict]);
    assert_eq!(judged.status, 1, "{}", judged.said);
    let checks = judged.json["checks"].as_array().unwrap();
    let verdict =
        |rule: &str| &checks.iter().find(|check| check["name"] == rule).unwrap()["verdict"];
    for rule in ["error-rate<=0%", "p99<60s", "p50<=30s for delegated", "rps>=1"] {
        assert_eq!(verdict(rule), "pass", "{rule}");
    }
    assert_eq!(verdict(strict), "fail");
}
