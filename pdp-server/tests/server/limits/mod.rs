//! Each limit, from just under and from just over.

mod connections;
mod oversized;
mod policies;
mod requests;
mod stopping;

use serde_json::Value;

use crate::client::{Client, JSON};
use crate::world::World;

const XMLNS: &str = r#"xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17""#;
const STRING: &str = r#"DataType="http://www.w3.org/2001/XMLSchema#string""#;
const PERMIT: &str = r#"<Rule RuleId="r" Effect="Permit"/>"#;
const UPLOAD: &str = "/authorization/api/v1/policies?org=ttd&app=limits";

fn policy(id: &str, algorithm: &str, inside: &str) -> String {
    format!(
        r#"<Policy {XMLNS} PolicyId="{id}" Version="1"
        RuleCombiningAlgId="urn:oasis:names:tc:xacml:3.0:rule-combining-algorithm:{algorithm}">
        <Target/>{inside}</Policy>"#
    )
}

fn policy_set(id: &str, inside: &str) -> String {
    format!(
        r#"<PolicySet {XMLNS} PolicySetId="{id}" Version="1"
        PolicyCombiningAlgId="urn:oasis:names:tc:xacml:3.0:policy-combining-algorithm:permit-unless-deny">
        <Target/>{inside}</PolicySet>"#
    )
}

/// A world in which any plain request that can be read and decided is permitted.
fn permissive_world() -> World {
    let world = World::demo();
    world.write("policies/root/all.xml", policy("all", "permit-unless-deny", PERMIT));
    world
}

/// `count` copies of `item`, with commas between them.
fn list(item: &str, count: usize) -> String {
    vec![item; count].join(",")
}

/// A request with one attribute of `count` values.
fn values(count: usize) -> String {
    let values = list(r#""v""#, count);
    format!(
        r#"{{"Request":{{"Resource":{{"Attribute":{{"AttributeId":"x","Value":[{values}]}}}}}}}}"#
    )
}

/// A short request that stands for `subjects` times `resources` decisions.
fn product(subjects: usize, resources: usize) -> String {
    let (subjects, resources) = (list("{}", subjects), list("{}", resources));
    format!(r#"{{"Request":{{"AccessSubject":[{subjects}],"Resource":[{resources}]}}}}"#)
}

/// The results that `/pdp` gives.
fn results(client: Client, request: &str) -> Vec<Value> {
    let answer = client.post("/pdp", JSON, request);
    assert_eq!(answer.status, 200, "{}", answer.body);
    serde_json::from_value(serde_json::from_str::<Value>(&answer.body).unwrap()["Response"].take())
        .unwrap()
}

#[track_caller]
fn assert_permits(results: &[Value], count: usize) {
    assert_eq!(results.iter().find(|result| result["Decision"] != "Permit"), None);
    assert_eq!(results.len(), count);
}

#[track_caller]
fn assert_refused(results: &[Value], cause: &str) {
    let [result] = results else { panic!("{} results", results.len()) };
    assert_eq!(result["Decision"], "Indeterminate");
    assert!(result["Status"]["StatusMessage"].as_str().unwrap().contains(cause), "{result}");
}
