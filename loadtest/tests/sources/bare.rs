//! Bare requests, folders, XML and routes.

use pdp_server::demo::REQUEST;
use serde_json::{Value, json};

use crate::harness::*;

#[test]
fn a_folder_of_json_and_xml_is_checked_for_form_only() {
    let folder = Folder::new();
    let pretty = format!("{:#}", serde_json::from_str::<Value>(REQUEST).unwrap());
    folder.write("in/one.json", pretty);
    folder.write("in/deeper/two.xml", XML);
    folder.write("in/more.jsonl", format!("\u{feff}{REQUEST}\r\n\r\n"));
    folder.write("in/oneResponse.json", "not read");
    folder.write("in/Cargo.toml", "[package]");
    let ran = folder.run(&folder.serve("data"), "--requests in");
    ran.is_good().says("gives no expected answers").says("responses that were skipped: 1");
    assert_eq!(ran.unchecked(), ran.number("/requests"));
    assert_eq!(ran.number("/decisions"), ran.number("/requests"));
}

#[test]
fn an_error_is_wrong_even_without_an_expected_answer() {
    let folder = Folder::new();
    folder.write("bad.json", REQUEST.replace("13896998948", "1"));
    let ran = folder.run(&folder.serve("data"), "--requests bad.json");
    assert_eq!(ran.is_wrong("expected no error, got Indeterminate").unchecked(), 0);
}

#[test]
fn lines_go_by_their_route_and_xml_answers_are_checked() {
    let folder = Folder::new();
    let json: Value = serde_json::from_str(REQUEST).unwrap();
    let lines = [
        json!({"scenario": "a", "route": "pdp", "request": json, "expect": "Permit"}),
        json!({"scenario": "b", "route": "/pdp", "request": XML, "expect": "Permit"}),
        json!({"scenario": "c", "route": "decision", "request": XML, "expect": "Permit"}),
        json!({"scenario": "d", "request": json}),
    ];
    let lines = lines.map(|line| format!("{line}\n")).concat();
    folder.write("lines.jsonl", &lines);
    let server = folder.serve_logging("data");
    let ran = folder.run(&server, "--requests lines.jsonl --route pdp");
    ran.is_good().says("1 of 4 requests have no expected answer, the first on line 4");
    assert_eq!(ran.unchecked(), ran.number("/scenarios/d/requests"));
    server.stop();
    let logged = |route| folder.read("log.jsonl").matches(&format!(r#""route":"{route}""#)).count();
    assert_eq!(logged("authorize"), 0);
    assert_eq!(logged("decision") as u64, ran.number("/scenarios/c/requests"));

    folder.write("lines.jsonl", lines.replace("Permit", "Deny"));
    let ran = folder.run(&folder.serve("data"), "--requests lines.jsonl --scenario b");
    ran.is_wrong("expected Deny, got Permit");
}

#[test]
fn a_doubtful_line_is_refused_and_never_left_unchecked() {
    let folder = Folder::new();
    let server = folder.serve("data");
    for (line, cause) in [
        (r#"{"request": {}, "expected": "Permit"}"#, "x.jsonl:1: unknown field `expected`"),
        (r#"{"request": {}, "Expect": "Permit"}"#, "unknown field `Expect`"),
        (r#"{"Request": {}, "expected": "Permit"}"#, "unknown field"),
        (r#"{"request": {}, "expect": null}"#, "in expect"),
        (r#"{"request": {}, "decision": "Allow"}"#, "`decision` must be"),
        (r#"{"request": 1, "expect": "Permit"}"#, "a line needs an object"),
        (r#"{"request": {}, "route": "pbp"}"#, r#""pbp" is not the route"#),
        (r#"{"request": {}, "route": "/a\r\nb: c"}"#, "must be percent-encoded"),
    ] {
        folder.write("x.jsonl", line);
        folder.run(&server, "--requests x.jsonl").is_refused(cause);
    }
}
