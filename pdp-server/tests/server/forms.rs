//! Policies in the forms that only Altinn accepts, and requests with members that are not known.

use serde_json::{Value, json};

use crate::client::{AUTHORIZE, DECISION, JSON};
use crate::process::{Process, pdp_server, refusal};
use crate::question::{self, APP, FISHERY, KARI, NORA, OLA, OPEN_RESOURCE, on_resource};
use crate::world::{OPEN_POLICY, World, policy, serve_demo};

const TO_OLA: &str = "policies/delegations/ttd/building-permit/52000001/u2002/delegationpolicy.xml";

/// `text` in each of the three forms, with the same meaning.
fn forms(text: &str) -> [String; 3] {
    [
        text.replace(r#" Version="1.0""#, "").replace(r#" Version="1""#, ""),
        text.replace("function:string-equal\"", "function:string-is-in\""),
        text.replace(r#"#string" MustBePresent"#, r#"#integer" MustBePresent"#),
    ]
}

#[test]
fn resource_and_delegation_policies_decide_in_each_form() {
    let world = World::demo();
    let delegations = forms(&world.read(TO_OLA));
    let (_server, client) = world.serve();
    for (resource, delegation) in forms(&policy("regn")).iter().zip(delegations) {
        world.write(OPEN_POLICY, resource);
        world.write(TO_OLA, delegation);
        assert_eq!(client.reload()["problems"], json!([]));
        assert_eq!(client.decide(on_resource(NORA, "read", OPEN_RESOURCE, FISHERY)), "Permit");
        assert_eq!(
            client.decide(on_resource(OLA, "read", OPEN_RESOURCE, FISHERY)),
            "NotApplicable"
        );
        assert_eq!(client.decide(on_resource(OLA, "read", APP, FISHERY)), "Permit");
    }
}

#[test]
fn an_upload_in_each_form_decides_and_is_listed() {
    let (_server, client) = serve_demo();
    for (number, text) in forms(&policy("regn")).iter().enumerate() {
        let path = format!("/authorization/api/v1/policies?org=ttd&app=a{number}");
        assert_eq!(client.post(&path, None, text).status, 200);
        let app = format!("app_ttd_a{number}");
        assert_eq!(client.decide(on_resource(NORA, "read", &app, FISHERY)), "Permit");
        assert_eq!(client.decide(on_resource(OLA, "read", &app, FISHERY)), "NotApplicable");
        let roles = format!("/authorization/api/v1/policies/roleswithaccess/ttd/a{number}");
        assert_eq!(client.get(&roles).json(), json!(["regn"]));
    }
}

#[test]
fn root_library_and_lone_policies_stay_strict() {
    let world = World::demo();
    world.write("request.json", pdp_server::demo::REQUEST);
    let (_server, client) = world.serve();
    for text in forms(&policy("regn")) {
        world.write("policies/root/main.xml", &text);
        world.write("policies/library/shared.xml", &text);
        assert_eq!(client.reload()["problems"].as_array().unwrap().len(), 2);
        world.write(OPEN_POLICY, &text);
        let arguments = ["eval", "--policy", &world.path(OPEN_POLICY), &world.path("request.json")];
        assert!(refusal(&mut pdp_server(&arguments)).contains("policy.xml:"));
    }
}

#[test]
fn an_integer_literal_matches_an_integer_and_the_explanation_says_so() {
    let world = World::demo();
    let text = policy("699").replacen("#string", "#integer", 1);
    world.write(OPEN_POLICY, text.replace("urn:altinn:rolecode", "urn:example:n"));
    let resource = [("urn:altinn:resource", OPEN_RESOURCE)];
    let as_string = question::json(("urn:example:n", "699"), "read", &resource);
    for (request, told) in [
        (as_string.replace(r#""699""#, "699"), "result 1: Permit"),
        (as_string, "'699' as integer (line 4); the request has '699' as string"),
    ] {
        let arguments = ["eval", "--data", &world.path(""), "--explain", "-"];
        let mut process = Process::spawn(&mut pdp_server(&arguments));
        process.feed(&request);
        assert_eq!(process.exit_code(), Some(0));
        assert!(process.stderr().contains(told), "{}", process.stderr());
    }
}

#[test]
fn no_route_drops_attributes_in_silence() {
    let (_server, client) = serve_demo();
    let mut request: Value =
        serde_json::from_str(&on_resource(KARI, "read", OPEN_RESOURCE, FISHERY)).unwrap();
    request["Request"]["Trace"] = json!({"id": 7, "tags": ["a"]});
    let harmless = request.to_string();
    request["Request"]["Subject"] =
        json!([{"Attribute": [{"AttributeId": "urn:a", "Value": "b"}]}]);
    for route in [AUTHORIZE, DECISION, "/pdp"] {
        assert!(client.post(route, JSON, &harmless).body.contains(r#""Permit""#));
        let answer = client.post(route, JSON, request.to_string());
        for part in ["Indeterminate", "syntax-error", "'Subject' of Request holds attributes"] {
            assert!(answer.status == 200 && answer.body.contains(part), "{route}: {answer:?}");
        }
    }
}
