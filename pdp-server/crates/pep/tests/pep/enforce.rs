//! From an answer's bytes to a grant or a refusal.

use std::borrow::Cow;

use pdp_pep::{Enforcer, Refusal, Subject, response};
use serde_json::{Value, json};

const ANYONE: &str = "urn:altinn:minimum-authenticationlevel";
const ORG: &str = "urn:altinn:minimum-authenticationlevel-org";

fn obligation(id: &str, assignments: &[(&str, &str)]) -> Value {
    let assignments = assignments.iter().map(|(category, value)| {
        json!({"attributeId": "urn:a", "value": value, "category": category, "issuer": null})
    });
    json!({"id": id, "attributeAssignment": assignments.collect::<Vec<_>>()})
}

fn permit(obligations: &[Value]) -> String {
    json!({"response": [{"decision": "Permit", "obligations": obligations}]}).to_string()
}

fn at(level: &str) -> Subject {
    Subject::user(1).with("urn:altinn:authlevel", level)
}

fn verdict(subject: &Subject, answer: &str) -> &'static str {
    let verdict = Enforcer::default().single(subject, answer.as_bytes());
    verdict.map_or_else(|refusal| refusal.reason(), |_| "granted")
}

#[test]
fn only_a_lone_permit_is_granted() {
    for (results, expected) in [
        (r#"{"decision":"Permit"}"#, "granted"),
        (r#"{"decision":"Permit","status":null,"obligations":null,"new":[{}]}"#, "granted"),
        (r#"{"decision":"Deny"}"#, "deny"),
        (r#"{"decision":"NotApplicable"}"#, "not-applicable"),
        (r#"{"decision":"Indeterminate"}"#, "indeterminate"),
        (r#"{"decision":"Permit","status":{"statusCode":{"value":"urn:e"}}}"#, "indeterminate"),
        ("", "bad-answer"),
        (r#"{"decision":"Permit"},{"decision":"Permit"}"#, "bad-answer"),
        ("{}", "bad-answer"),
        (r#"["Permit"]"#, "bad-answer"),
        (r#"{"decision":"permit"}"#, "bad-answer"),
        (r#"{"decision":0}"#, "bad-answer"),
        (r#"{"decision":null}"#, "bad-answer"),
        (r#"{"decision":{"Permit":null}}"#, "bad-answer"),
        (r#"{"decision":"Deny","Decision":"Permit"}"#, "bad-answer"),
        (r#"{"decision":"Permit","obligations":[{"id":"o"}],"OBLIGATIONS":null}"#, "bad-answer"),
        (r#"{"decision":"Permit","obligations":{"id":"o"}}"#, "bad-answer"),
        (r#"{"decision":"Permit","obligations":[null]}"#, "bad-answer"),
        (r#"{"decision":"Permit","\u004Fbligations":[{"ID":"o"}]}"#, "unknown-obligation"),
    ] {
        assert_eq!(
            verdict(&at("4"), &format!(r#"{{"response":[{results}]}}"#)),
            expected,
            "{results}"
        );
    }
}

#[test]
fn a_cut_or_extended_answer_is_unreadable() {
    let answer = permit(&[obligation("o", &[(ANYONE, "2")])]);
    assert_eq!(verdict(&at("2"), &format!("\u{feff}{answer}\r\n")), "granted");
    assert_eq!(verdict(&at("2"), &answer.repeat(2)), "bad-answer");
    for length in 0..answer.len() {
        assert!(response::read(&answer.as_bytes()[..length]).is_err());
    }
}

#[test]
fn results_are_read_in_any_case_and_borrowed() {
    let answer = br#"{"RESPONSE":[{"Decision":"Permit",
        "Status":{"StatusMessage":"a\nb","StatusCode":{"Value":"c","StatusCode":{"Value":"x"}}},
        "Obligations":[{"Id":"o","AttributeAssignment":[
            {"AttributeId":"i","Value":"v","Category":"k","DataType":"t"}]}]}]}"#;
    let results = response::read(answer).unwrap();
    assert_eq!(results[0].status.message.as_deref(), Some("a\nb"));
    assert!(matches!(results[0].status.code, Some(Cow::Borrowed("c"))));
    assert!(matches!(
        results[0].obligations[0].assignments[..],
        [response::Assignment {
            attribute_id: Cow::Borrowed("i"),
            value: Cow::Borrowed("v"),
            category: Some(Cow::Borrowed("k")),
            data_type: Some(Cow::Borrowed("t")),
        }]
    ));
}

#[test]
fn every_level_counts_wherever_it_stands() {
    for levels in [["4", "2", "1"], ["1", "4", "2"], ["2", "1", "4"]] {
        let assignments = levels.map(|level| (ANYONE, level));
        let apart = assignments.map(|assignment| obligation("o", &[assignment]));
        for answer in [permit(&apart), permit(&[obligation("o", &assignments)])] {
            assert_eq!(verdict(&at("4"), &answer), "granted");
            let refusal = Enforcer::default().single(&at("3"), answer.as_bytes());
            assert!(matches!(refusal, Err(Refusal::LevelTooLow { required: 4, actual: 3 })));
        }
    }
}

#[test]
fn the_org_level_takes_over_for_a_service_owner_only() {
    let owner = |level| at(level).with("urn:altinn:org", "ttd");
    let lower = permit(&[obligation("a", &[(ANYONE, "4")]), obligation("b", &[(ORG, "3")])]);
    assert_eq!(verdict(&owner("3"), &lower), "granted");
    assert_eq!(verdict(&owner("2"), &lower), "level-too-low");
    assert_eq!(verdict(&at("3"), &lower), "level-too-low");
    assert_eq!(verdict(&at("3").with("urn:altinn:org", ""), &lower), "level-too-low");

    let higher = permit(&[obligation("a", &[(ANYONE, "2"), (ORG, "3"), (ORG, "1")])]);
    assert_eq!(verdict(&at("2"), &higher), "granted");
    assert_eq!(verdict(&owner("2"), &higher), "level-too-low");
    assert_eq!(
        verdict(&owner("3"), &permit(&[obligation("a", &[(ANYONE, "4")])])),
        "level-too-low"
    );
}

#[test]
fn a_missing_or_unreadable_level_refuses() {
    let needs = |level| permit(&[obligation("o", &[(ANYONE, level)])]);
    assert_eq!(verdict(&Subject::user(1), &needs("0")), "no-level");
    for level in ["", "high", "-1", "2.5", "99999999999"] {
        assert_eq!(verdict(&at(level), &needs("0")), "no-level");
        assert_eq!(verdict(&at(level).with("urn:altinn:authlevel", "4"), &needs("0")), "no-level");
        assert_eq!(verdict(&at("4"), &needs(level)), "malformed-obligation");
    }
    assert_eq!(verdict(&at("1").with("urn:altinn:authlevel", "4"), &needs("2")), "level-too-low");
    assert_eq!(verdict(&at("4").with("urn:altinn:authlevel", "1"), &needs("2")), "level-too-low");
}

#[test]
fn other_obligations_refuse_unless_declared() {
    let mixed = obligation("urn:audit", &[(ANYONE, "2"), ("urn:to", "archive")]);
    let no_category =
        json!({"id": "o", "attributeAssignment": [{"attributeId": "a", "value": "1"}]});
    for unknown in [mixed.clone(), obligation("o", &[]), no_category] {
        let answer = permit(&[obligation("l", &[(ANYONE, "1")]), unknown]);
        assert_eq!(verdict(&at("4"), &answer), "unknown-obligation");
    }

    let enforcer = Enforcer::default().handling("urn:audit");
    let answer = permit(&[obligation("l", &[(ANYONE, "1")]), mixed]);
    let grant = enforcer.single(&at("2"), answer.as_bytes()).unwrap();
    assert_eq!(grant.required_level(), Some(2));
    assert_eq!(
        grant.obligations(),
        &response::read(answer.as_bytes()).unwrap()[0].obligations[1..]
    );
    assert_eq!(enforcer.single(&at("1"), answer.as_bytes()).unwrap_err().reason(), "level-too-low");
    assert!(enforcer.single(&at("4"), permit(&[obligation("o", &[])]).as_bytes()).is_err());
}

#[test]
fn a_batch_with_another_number_of_results_refuses_all() {
    let answer = br#"{"response":[{"decision":"Permit"},{"decision":"Deny"}]}"#;
    let enforce = |questions| Enforcer::default().batch(&at("2"), questions, answer);
    assert!(matches!(enforce(2).unwrap()[..], [Ok(_), Err(Refusal::Deny { .. })]));
    assert!(matches!(enforce(1), Err(Refusal::ResultCount { expected: 1, got: 2 })));
    assert!(matches!(enforce(3), Err(Refusal::ResultCount { expected: 3, got: 2 })));
}
