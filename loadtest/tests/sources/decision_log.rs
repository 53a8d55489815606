//! A decision log as the source.

use pdp_loadtest::world;
use pdp_server::demo::REQUEST;
use serde_json::{Value, json};

use crate::harness::*;

#[test]
fn a_log_recorded_under_load_replays_with_every_answer_checked() {
    let folder = Folder::new();
    world::generate(&folder.path("world"), &world::Plan::default()).unwrap();
    let server = folder.serve_logging("world");
    let recorded = folder.run(&server, "--world world --scenario singles,inbox-100");
    recorded.is_good();
    server.stop();

    let ran = folder.run(&folder.serve("world"), "--requests log.jsonl --replay");
    assert_eq!(ran.is_good().says("holds no obligations").unchecked(), 0);
    assert!(ran.number("/scenarios/authorize-batch/decisions") >= 100);
    for count in ["/requests", "/decisions"] {
        assert_eq!(ran.number(count), recorded.number(count));
    }

    let log = folder.read("log.jsonl");
    let lines = log.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let mut permits = lines.filter(|line| line["decision"] == 0 && line["result"] != 0);
    let policy = permits.find_map(|line| {
        Some(format!("world/{}", line["policy"].as_str().filter(|it| !it.contains("delegation"))?))
    });
    let policy = policy.unwrap();
    folder.write(&policy, folder.read(&policy).replace(r#"Effect="Permit""#, r#"Effect="Deny""#));
    let ran = folder.run(&folder.serve("world"), "--requests log.jsonl --replay");
    assert!(ran.is_wrong("expected Permit, got").number("/scenarios/authorize-batch/wrong") > 0);
}

/// A batch whose results are Permit and NotApplicable.
fn batch() -> String {
    let mut json: Value = serde_json::from_str(REQUEST).unwrap();
    let request = &mut json["Request"];
    let mut other = request["Action"][0].clone();
    other["Attribute"][0]["Value"] = json!("juggle");
    other["Id"] = json!("other");
    request["Action"].as_array_mut().unwrap().push(other);
    for name in ["AccessSubject", "Action", "Resource"] {
        request[name][0]["Id"] = json!(name);
    }
    let references =
        ["Action", "other"].map(|it| json!({"ReferenceId": ["AccessSubject", it, "Resource"]}));
    request["MultiRequests"] = json!({"RequestReference": references});
    json.to_string()
}

fn line(id: &str, result: u8, decision: u8, request: Option<&str>) -> String {
    let line = json!({
        "created": "2026-01-01T00:00:00Z", "requestId": id, "route": "authorize",
        "result": result, "decision": decision, "status": "ok", "request": request,
    });
    format!("{line}\n")
}

#[test]
fn interleaved_lines_are_joined_and_broken_batches_are_skipped() {
    let folder = Folder::new();
    let batch = batch();
    let lines = [
        line("earlier", 1, 3, None),
        line("a", 0, 0, Some(&batch)),
        line("b", 0, 0, Some(REQUEST)),
        line("cut", 0, 0, Some(&batch)),
        line("a", 1, 3, None),
        line("half", 0, 0, Some(REQUEST)).chars().take(90).collect(),
    ];
    folder.write("log.jsonl", lines.concat());
    let ran = folder.run(&folder.serve("data"), "--requests log.jsonl");
    ran.is_good()
        .says("cut short, and skipped: 1")
        .says("lines are missing: 1")
        .says("--decision-log-requests: 1");
    assert_eq!((ran.unchecked(), ran.scenarios()), (0, vec!["authorize", "authorize-batch"]));
}

#[test]
fn a_request_with_two_logged_answers_must_get_one_and_counts_as_unchecked() {
    let folder = Folder::new();
    let server = folder.serve("data");
    let run = |decisions: [u8; 2]| {
        folder.write("log.jsonl", decisions.map(|it| line("a", 0, it, Some(REQUEST))).concat());
        folder.run(&server, "--requests log.jsonl")
    };
    let ran = run([1, 0]);
    ran.is_good().says("logged with different answers: 1");
    assert_eq!(ran.unchecked(), ran.number("/requests"));
    run([1, 3]).is_wrong("got Permit");
}

#[test]
fn a_log_without_requests_is_refused() {
    let folder = Folder::new();
    folder.write("log.jsonl", line("a", 0, 0, None));
    folder.run(&folder.serve("data"), "--requests log.jsonl").is_refused("--decision-log-requests");
}
