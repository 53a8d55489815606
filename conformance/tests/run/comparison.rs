//! Each part of a response is compared.

use pdp_conformance::answer::{Answer, Dialect};
use pdp_conformance::compare::differences;
use pdp_conformance::expectation::{Matching, Results};
use pdp_context::Format;
use serde_json::{Value, json};

fn response() -> Value {
    let assignments = json!([
        {"AttributeId": "urn:a", "Value": "27.50", "DataType": "double", "Category": "urn:c"},
        {"AttributeId": "urn:b", "Value": ["x", "y"], "Issuer": "me"},
    ]);
    json!({"Response": [
        {"Decision": "Permit",
         "Obligations": [{"Id": "urn:o1", "AttributeAssignment": assignments}, {"Id": "urn:o2"}],
         "AssociatedAdvice": [{"Id": "urn:advice"}],
         "Category": [{"CategoryId": "Resource", "Attribute": [{"AttributeId": "urn:r", "Value": 5}]}],
         "PolicyIdentifierList": {"PolicyIdReference": [{"Id": "urn:p", "Version": "1"}]}},
        {"Decision": "Indeterminate", "Status": {"StatusCode": {"Value": "urn:status"}}},
    ]})
}

fn read(json: &Value) -> Answer {
    Answer::read(json.to_string().as_bytes(), Format::Json, Dialect::Standard).unwrap()
}

fn compare(matching: Matching, pointer: &str, change: impl Fn(&mut Value)) -> String {
    let expected = read(&response()).results.into_iter().map(Into::into).collect();
    let mut changed = response();
    change(changed.pointer_mut(&format!("/Response{pointer}")).unwrap());
    differences(&Results::new(expected, matching), &read(&changed)).join("\n")
}

#[test]
fn a_change_to_any_part_is_a_difference() {
    let assignment = |rest| format!("/0/Obligations/0/AttributeAssignment/{rest}");
    for (pointer, value, line) in [
        ("".into(), json!([{"Decision": "Permit"}]), "expected 2 results: Permit, Indeterminate"),
        ("/0/Decision".into(), json!("Deny"), "result 1: expected Permit, got Deny"),
        ("/1/Status/StatusCode/Value".into(), json!("urn:other"), "got Indeterminate (urn:other)"),
        ("/0/Obligations/1/Id".into(), json!("urn:o1"), "missing obligation 2: urn:o2"),
        (assignment("0/Value"), json!(27.6), r#"urn:a = "27.6" (double)"#),
        (assignment("0/DataType"), json!("string"), r#"urn:a = "27.50" (string)"#),
        (assignment("0/Category"), json!(null), "missing obligation 1"),
        (assignment("1/Issuer"), json!("you"), r#"from "you""#),
        (assignment("1/Value"), json!(["x", "y", "y"]), "unexpected obligation 1"),
        ("/0/AssociatedAdvice".into(), json!([]), "missing advice 1: urn:advice"),
        ("/0/Category/0/CategoryId".into(), json!("Action"), r#"urn:r = "5" (integer) in action"#),
        ("/0/Category/0/Attribute/0/Value".into(), json!("5"), "unexpected attribute 1"),
        (
            "/0/PolicyIdentifierList/PolicyIdReference/0/Version".into(),
            json!("2"),
            "missing policy id",
        ),
    ] {
        for matching in [Matching::Unordered, Matching::Ordered, Matching::Strict] {
            let found = compare(matching, &pointer, |it| *it = value.clone());
            assert!(found.contains(line), "{pointer} under {matching:?}: {found}");
        }
    }
}

#[test]
fn order_and_spelling_count_only_where_the_suite_says_so() {
    let passes = |pointer, change: fn(&mut Value)| {
        [Matching::Unordered, Matching::Ordered, Matching::Strict]
            .map(|matching| compare(matching, pointer, change).is_empty())
    };
    let reverse = |list: &mut Value| list.as_array_mut().unwrap().reverse();
    assert_eq!(passes("", |_| {}), [true, true, true]);
    assert_eq!(passes("", reverse), [true, false, false]);
    assert_eq!(passes("/0/Obligations", reverse), [true, true, false]);
    assert_eq!(passes("/0/Obligations/0/AttributeAssignment", reverse), [true, true, false]);
    let number = "/0/Obligations/0/AttributeAssignment/0/Value";
    assert_eq!(passes(number, |value| *value = json!(27.5)), [true, true, false]);
}

#[test]
fn what_is_not_a_response_is_never_read_as_one() {
    let xml = crate::site::xml_response;
    let obligation = r#"<Obligations><Obligation ObligationId="o"/></Obligations>"#;
    for (body, dialect, cause) in [
        (r#"{"Decision": "Permit"}"#.into(), Dialect::Standard, "lacks Response"),
        (r#"{"response": [{"decision": "Permit"}]}"#.into(), Dialect::Standard, "lacks Response"),
        (r#"{"Response": []}"#.into(), Dialect::Standard, "no result"),
        (r#"{"Response": [{"Decision": "permit"}]}"#.into(), Dialect::Standard, "not a decision"),
        ("<Response/>".into(), Dialect::Standard, "not a XACML 3.0 Response"),
        ("<a>".repeat(100_000), Dialect::Standard, "nested"),
        (xml("<Result><Decision>Permit</Decision><X/></Result>"), Dialect::Standard, "belong"),
        (
            xml(&format!("<Result><Decision>Permit</Decision>{obligation}</Result>")),
            Dialect::Altinn,
            "FulfillOn",
        ),
    ] {
        let error =
            Answer::read(body.as_bytes(), Format::sniff(body.as_bytes()), dialect).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}
