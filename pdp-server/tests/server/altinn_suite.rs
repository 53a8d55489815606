//! Altinn's own decision tests, over HTTP against the real binary.
//!
//! Answers and expected files are both brought to the form of the suite's `standard` results, and
//! must then be equal: in order, in letter case, with nothing missing and nothing more.

use std::fs;

use roxmltree::{Document, Node};
use serde_json::{Value, json};

use crate::process::{Process, serve_data};
use crate::shared;

#[test]
#[ignore = "needs PDP_SHARED_DIR"]
fn all_74_lines_get_exactly_the_expected_results() {
    let suite = shared::path("suites/altinn");
    let mut server = Process::spawn(&mut serve_data(&suite.join("data")));
    let client = server.client();
    assert_eq!(client.reload()["problems"], json!([]));

    let lines = fs::read_to_string(suite.join("cases.jsonl")).unwrap();
    let mut failures = Vec::new();
    for line in lines.lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let [name, route, request, response] =
            ["name", "route", "request", "response"].map(|key| case[key].as_str().unwrap());
        let (media, results): (_, fn(&str) -> Value) = if request.ends_with(".xml") {
            ("application/xml; charset=utf-8", xml_results)
        } else {
            ("application/json; charset=utf-8", json_results)
        };
        let expected = match case.get("standard") {
            Some(standard) => without_nulls(standard["results"].clone()),
            None => results(&decode(&fs::read(suite.join(response)).unwrap())),
        };
        let answer = client.post(route, Some(media), fs::read(suite.join(request)).unwrap());
        if answer.status != 200 || results(&answer.body) != expected {
            failures
                .push(format!("{name} on {route}\n  expected {expected}\n  got {}", answer.body));
        }
    }
    assert_eq!(lines.lines().count(), 74);
    assert!(failures.is_empty(), "{} lines fail:\n{}", failures.len(), failures.join("\n"));
}

/// Mends the expected files: some are UTF-16, and one has trailing commas.
fn decode(file: &[u8]) -> String {
    let (text, ..) = encoding_rs::UTF_8.decode(file);
    let is_trailing = |at: usize| text.split_at(at + 1).1.trim_start().starts_with(['}', ']']);
    text.char_indices().filter(|&(at, c)| c != ',' || !is_trailing(at)).map(|(_, c)| c).collect()
}

/// Null and absent mean the same.
fn without_nulls(value: Value) -> Value {
    match value {
        Value::Array(items) => items.into_iter().map(without_nulls).collect(),
        Value::Object(members) => members
            .into_iter()
            .filter(|(_, value)| !value.is_null())
            .map(|(name, value)| (name, without_nulls(value)))
            .collect(),
        other => other,
    }
}

fn member<'a>(object: &'a Value, name: &str) -> &'a Value {
    let mut members = object.as_object().into_iter().flatten();
    members.find(|(key, _)| key.eq_ignore_ascii_case(name)).map_or(&Value::Null, |(_, value)| value)
}

fn items<'a>(object: &'a Value, name: &str) -> std::slice::Iter<'a, Value> {
    member(object, name).as_array().map_or(&[][..], Vec::as_slice).iter()
}

fn json_results(text: &str) -> Value {
    let attribute = |category: &Value, it: &Value| {
        assert_ne!(member(it, "includeInResult"), true, "Altinn's JSON always says false");
        json!({"category": category, "id": member(it, "attributeId"), "value": member(it, "value"),
               "dataType": member(it, "dataType"), "issuer": member(it, "issuer")})
    };
    let response = serde_json::from_str(text).unwrap();
    let results = items(&response, "response").map(|result| {
        let obligations = items(result, "obligations").map(|obligation| {
            let assignments = items(obligation, "attributeAssignment");
            let assignments = assignments.map(|it| attribute(member(it, "category"), it));
            json!({"id": member(obligation, "id"), "assignments": assignments.collect::<Value>()})
        });
        let attributes = items(result, "category").flat_map(|category| {
            items(category, "attribute").map(|it| attribute(member(category, "categoryId"), it))
        });
        json!({"decision": member(result, "decision"),
               "status": member(member(member(result, "status"), "statusCode"), "value"),
               "obligations": obligations.collect::<Value>(), "attributes": attributes.collect::<Value>()})
    });
    without_nulls(results.collect())
}

fn below<'a>(node: Node<'a, 'a>, name: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    const XACML: &str = "urn:oasis:names:tc:xacml:3.0:core:schema:wd-17";
    node.descendants().filter(move |it| it.has_tag_name((XACML, name)))
}

fn xml_results(text: &str) -> Value {
    let attribute = |category: Node, it: Node, value: Node| {
        json!({"category": category.attribute("Category"), "id": it.attribute("AttributeId"),
               "value": value.text(), "dataType": value.attribute("DataType"), "issuer": it.attribute("Issuer")})
    };
    let document = Document::parse(text).unwrap();
    let results = below(document.root(), "Result").map(|result| {
        let decision = below(result, "Decision").next().unwrap().text();
        let obligations = below(result, "Obligation").map(|obligation| {
            assert_eq!(obligation.attribute("FulfillOn"), decision);
            let assignments = below(obligation, "AttributeAssignment").map(|it| attribute(it, it, it));
            json!({"id": obligation.attribute("ObligationId"), "assignments": assignments.collect::<Value>()})
        });
        let attributes = below(result, "AttributeValue").map(|value| {
            let it = value.parent().unwrap();
            assert_eq!(it.attribute("IncludeInResult"), Some("true"));
            attribute(it.parent().unwrap(), it, value)
        });
        json!({"decision": decision, "status": below(result, "StatusCode").next().unwrap().attribute("Value"),
               "obligations": obligations.collect::<Value>(), "attributes": attributes.collect::<Value>()})
    });
    without_nulls(results.collect())
}
