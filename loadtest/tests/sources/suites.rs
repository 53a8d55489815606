//! A conformance suite as the source, in each of the three layouts.

use pdp_server::demo::REQUEST;

use crate::harness::*;

const NAMESPACE: &str = "urn:oasis:names:tc:xacml:3.0:core:schema:wd-17";

#[test]
fn our_own_suite_sends_the_cases_that_the_demo_can_answer() {
    let folder = Folder::new();
    let source = std::path::Path::new("../conformance/suite").canonicalize().unwrap();
    for group in ["altinn/facts.toml", "altinn/delegations.toml", "xacml/obligations.toml"] {
        folder.write(&format!("suite/{group}"), std::fs::read(source.join(group)).unwrap());
    }
    let server = folder.serve("data");
    let ran = folder.run(&server, "--requests suite");
    ran.is_good().says("they need other policies or facts");
    assert_eq!((ran.unchecked(), ran.scenarios()), (0, vec!["altinn/delegations", "altinn/facts"]));

    let ran = folder.run(&server, "--requests suite --scenario altinn/facts");
    assert_eq!(ran.is_good().scenarios(), ["altinn/facts"]);
    folder.run(&server, "--requests suite --scenario altin").is_refused("only altinn/delegations,");
}

#[test]
fn altinns_layout_is_held_to_its_response_files() {
    let folder = Folder::new();
    let case = r#"{"name": "a", "route": "/authorization/api/v1/authorize", "request": "q.json", "response": "r.json"}"#;
    folder.write("cases.jsonl", case);
    folder.write("q.json", REQUEST.replace("read", "juggle"));
    let server = folder.serve("data");
    folder.write("r.json", r#"{"response": [{"decision": "NotApplicable"}]}"#);
    assert_eq!(folder.run(&server, "--requests cases.jsonl").is_good().unchecked(), 0);
    folder.write("r.json", r#"{"response": [{"decision": "Permit"}]}"#);
    folder.run(&server, "--requests .").is_wrong("expected Permit, got NotApplicable");
}

#[test]
fn the_oasis_layout_sends_the_cases_of_one_policy() {
    let folder = Folder::new();
    let policy = |effect| {
        let algorithm = "urn:oasis:names:tc:xacml:3.0:rule-combining-algorithm:deny-overrides";
        format!(
            r#"<Policy xmlns="{NAMESPACE}" PolicyId="p" Version="1.0" RuleCombiningAlgId="{algorithm}"><Target/><Rule RuleId="r" Effect="{effect}"/></Policy>"#
        )
    };
    for (name, effect) in [("IIA001", "Permit"), ("IIA002", "Deny"), ("IIB001", "Deny")] {
        let response = format!(
            r#"<Response xmlns="{NAMESPACE}"><Result><Decision>{effect}</Decision></Result></Response>"#
        );
        folder.write(&format!("oasis/{name}Policy.xml"), policy(effect));
        folder
            .write(&format!("oasis/{name}Request.xml"), XML.replace("urn:altinn:", "urn:example:"));
        folder.write(&format!("oasis/{name}Response.xml"), response);
    }
    folder.write("root/policies/root/policy.xml", policy("Deny"));
    let server = folder.serve("root");
    let ran = folder.run(&server, "--requests oasis --scenario IIA/IIA002");
    ran.is_good().says("1 of 1 cases are sent");
    let ran = folder.run(&server, "--requests oasis");
    ran.is_wrong("expected Permit, got Deny")
        .says(r#"facts of the case "IIA/IIA001""#)
        .says(r#""IIA/IIA002", "IIB/IIB001""#);
}
