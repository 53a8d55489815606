//! Every answer is checked, and errors are told apart.

use std::io::Write;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::harness::*;

const SHORT_RUN: &str = "--rate 100 --duration 100ms --connections 1";

#[test]
fn pitfall_28_a_200_with_the_wrong_content_fails() {
    let _alone = alone();
    let url = serve(|socket, _| reply(socket, 200, PERMIT));
    for (expect, difference) in [
        (r#""Deny""#, "expected Deny, got Permit"),
        (r#"{"decision": "Permit", "obligations": [{"id": "level"}]}"#, "expected the obligations"),
        (r#"["Permit", "Permit"]"#, "expected 2 result(s), got 1"),
    ] {
        let ran = run(&url, &format!(r#"{{"request": {{}}, "expect": {expect}}}"#), SHORT_RUN);
        assert_eq!((ran.code, ran.number("/wrong")), (1, 10));
        assert!(ran.printed.contains(difference), "{}", ran.printed);
    }
}

#[test]
fn one_wrong_answer_among_right_ones_is_caught() {
    let _alone = alone();
    let count = AtomicUsize::new(0);
    let url = serve(move |socket, _| match count.fetch_add(1, Ordering::Relaxed) {
        7 => reply(socket, 200, &PERMIT.replace("Permit", "Deny")),
        _ => reply(socket, 200, PERMIT),
    });
    let ran = run(&url, ASK, SHORT_RUN);
    assert_eq!((ran.code, ran.number("/wrong"), ran.number("/requests")), (1, 1, 10));
}

#[test]
fn a_failed_look_up_is_an_error_only_where_outages_are_expected_and_hides_no_wrong_result() {
    let _alone = alone();
    for (flag, status, other, wrong, errors) in [
        ("--expect-outages", "processing-error", "Deny", 0, 10),
        ("--expect-outages", "processing-error", "Permit", 10, 0),
        ("--expect-outages", "syntax-error", "Deny", 10, 0),
        ("", "processing-error", "Deny", 10, 0),
    ] {
        let code = format!("urn:oasis:names:tc:xacml:1.0:status:{status}");
        let answer = serde_json::json!({"response": [
            {"decision": "Indeterminate", "status": {"statusCode": {"value": code}}},
            {"decision": other},
        ]});
        let url = serve(move |socket, _| reply(socket, 200, &answer.to_string()));
        let line = r#"{"request": {}, "expect": ["Permit", "Deny"]}"#;
        let ran = run(&url, line, &format!("{SHORT_RUN} {flag}"));
        assert_eq!((ran.code, ran.number("/wrong"), ran.number("/errors")), (1, wrong, errors));
    }
}

#[test]
fn client_errors_are_counted_apart_from_the_servers() {
    let _alone = alone();
    let count = AtomicUsize::new(0);
    let url = serve(move |socket, _| match count.fetch_add(1, Ordering::Relaxed) {
        0 | 1 => reply(socket, 401, ""),
        2 => reply(socket, 503, ""),
        3 => {}
        _ => reply(socket, 200, PERMIT),
    });
    let ran = run(&url, ASK, &format!("{SHORT_RUN} --timeout 500ms"));
    let tally = &ran.report["run"]["scenarios"]["requests"];
    assert_eq!(tally["client_errors"], serde_json::json!({"HTTP 401": 2}));
    assert_eq!(
        tally["server_errors"],
        serde_json::json!({"HTTP 503": 1, "no whole answer in time": 1})
    );
    assert_eq!((ran.code, ran.number("/errors")), (1, 4));
}

#[test]
fn credentials_are_sent_and_a_closed_connection_is_reopened() {
    let _alone = alone();
    let url = serve(|socket, head| {
        let is_known = head.starts_with("POST /gateway/authorization/api/v1/decision ")
            && head.contains("authorization: Bearer secret\r\n")
            && head.contains("ocp-apim-subscription-key: secret\r\n");
        let status = if is_known { 200 } else { 401 };
        drop(write!(socket, "HTTP/1.1 {status} X\r\nconnection: close\r\n\r\n{PERMIT}"));
        drop(socket.shutdown(std::net::Shutdown::Both));
    });
    let secret = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&secret, "\u{feff}secret\r\n").unwrap();
    let flags = format!("{SHORT_RUN} --token-file {0} --api-key-file {0}", secret.path().display());
    let ran = run(
        &format!("{url}/gateway/"),
        &ASK.replace("\"expect\"", "\"route\": \"decision\", \"expect\""),
        &flags,
    );
    assert_eq!((ran.number("/requests"), ran.number("/errors")), (10, 0), "{}", ran.printed);
    assert!(!ran.report.to_string().contains("secret"));
}

#[test]
fn unusable_input_names_its_cause() {
    let url = serve(|socket, _| reply(socket, 200, PERMIT));
    for (lines, flags, cause) in [
        (
            format!("{ASK}\n\n{}", ASK.replace("expect", "expected")),
            "",
            ":3: unknown field `expected`",
        ),
        (ASK.replace("Permit", "permit"), "", "\"permit\" is not one of"),
        (String::new(), "", "holds no request"),
        (ASK.into(), "--scenario inbox", "no scenario \"inbox\""),
        (ASK.into(), "--shard 2/2", "I from 0"),
    ] {
        let ran = run(&url, &lines, flags);
        assert!(ran.code == 2 && ran.printed.contains(cause), "{}", ran.printed);
    }
}

#[test]
fn a_wrong_answer_in_the_warm_up_counts_and_a_dropped_request_is_an_error() {
    let _alone = alone();
    let count = AtomicUsize::new(0);
    let url = serve(move |socket, _| match count.fetch_add(1, Ordering::Relaxed) {
        0 => reply(socket, 200, &PERMIT.replace("Permit", "Deny")),
        35 => drop(socket.shutdown(std::net::Shutdown::Both)),
        _ => reply(socket, 200, PERMIT),
    });
    let ran = run(&url, ASK, &format!("{SHORT_RUN} --warm-up 300ms"));
    assert_eq!(
        (ran.code, ran.number("/wrong"), ran.number("/errors")),
        (1, 1, 1),
        "{}",
        ran.printed
    );
}
