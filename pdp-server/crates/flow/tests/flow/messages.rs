use pdp_flow::{Format, Route};
use serde_json::{Value, json};

use crate::world::*;

fn batch(resources: &[Value], named: &[&str]) -> Vec<Value> {
    let references: Vec<_> =
        named.iter().map(|id| json!({"ReferenceId": ["s", "a", id]})).collect();
    let mut request = request("userid=1", "read", "");
    request["Request"]["Resource"] = resources.into();
    request["Request"]["MultiRequests"] = json!({"RequestReference": references});
    World::new().send(Route::Authorize, &request)["response"].as_array().unwrap().clone()
}

#[test]
fn pitfall_20_an_error_is_a_whole_response() {
    let mut request = request("userid=1", "read", "resource=open partyid=50");
    request["Request"]["Environment"] =
        json!({"Attribute": [{"AttributeId": "urn:n", "DataType": "integer", "Value": "x"}]});
    let standard = World::new().send(Route::Standard, &request);
    assert_eq!(standard["Response"][0]["Decision"], "Indeterminate");
    let message = &standard["Response"][0]["Status"]["StatusMessage"];
    assert_eq!(message, "attribute 'urn:n': 'x' is not a valid integer");
    assert_eq!(summary(&World::new().send(Route::Decision, &request)["response"][0]), FAILED);
}

#[test]
fn pitfall_21_names_have_any_case_and_null_is_absent() {
    let attribute =
        |id, value| json!({"attributeId": id, "value": value, "issuer": null, "dataType": null});
    let request = json!({"request": {
        "category": null, "multiRequests": null, "xPathVersion": null, "unknown": [1],
        "accessSubject": [{"categoryId": null, "id": null, "attribute": [attribute("urn:altinn:userid", "1")]}],
        "ACTION": [group("a", "action=read")],
        "Resource": [group("r", "resource=open partyid=50")],
    }});
    assert_eq!(summary(&World::new().send(Route::Decision, &request)["response"][0]), "Permit");
}

#[test]
fn pitfall_22_an_error_stays_in_its_own_result() {
    let mut ill_typed = group("ill-typed", "resource*=open partyid=x");
    ill_typed["Attribute"][1]["DataType"] = "integer".into();
    let resources =
        [group("good", "resource=open partyid=50"), group("bad", "resource=none"), ill_typed];
    let results = batch(&resources, &["bad", "good", "absent", "ill-typed", "good"]);
    let answers: Vec<_> = results.iter().map(summary).collect();
    assert_eq!(answers, ["processing-error", "Permit", FAILED, FAILED, "Permit"]);
    assert_eq!(returned(&results[3]), ["resource=open"]);
}

#[test]
fn pitfall_23_each_result_echoes_its_own_in_request_order() {
    let resources =
        [group("r1", "resource=open partyid*=50"), group("r2", "resource=open partyid*=51")];
    let results = batch(&resources, &["r2", "r1"]);
    let answers: Vec<_> =
        results.iter().map(|r| format!("{} {:?}", summary(r), returned(r))).collect();
    assert_eq!(answers, [r#"NotApplicable ["partyid=51"]"#, r#"Permit ["partyid=50"]"#]);
}

#[test]
fn a_lone_reference_sees_only_what_it_names() {
    let resources =
        [group("r1", "resource=open partyid=50"), group("r2", "resource=open partyid=51")];
    assert_eq!(
        batch(&resources, &["r2"]).iter().map(summary).collect::<Vec<_>>(),
        ["NotApplicable"]
    );
}

#[test]
fn xml_takes_multi_requests_too() {
    let group = |category: &str, id: &str, attributes: &[(&str, &str)]| {
        let attributes: String = (attributes.iter())
            .map(|(id, value)| format!(r#"<Attribute AttributeId="urn:altinn:{id}"><AttributeValue DataType="{STRING}">{value}</AttributeValue></Attribute>"#))
            .collect();
        format!(r#"<Attributes Category="{category}" xml:id="{id}">{attributes}</Attributes>"#)
    };
    let resource = "urn:oasis:names:tc:xacml:3.0:attribute-category:resource";
    let reference = |id| {
        format!(
            r#"<RequestReference><AttributesReference ReferenceId="s"/><AttributesReference ReferenceId="{id}"/></RequestReference>"#
        )
    };
    let request = format!(
        r#"<Request xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17">{}{}{}<MultiRequests>{}{}</MultiRequests></Request>"#,
        group(SUBJECT, "s", &[("userid", "1")]),
        group(resource, "r1", &[("resource", "all")]),
        group(resource, "r2", &[("resource", "open")]),
        reference("r2"),
        reference("r1"),
    );
    let all = policy(&[r#"<Rule RuleId="r" Effect="Permit"/>"#.into(), level("urn:level", 2)]);
    let pdp = World::new().file("policies/resources/all/policy.xml", &all).pdp();
    let mut out = Vec::new();
    pdp.decide(Route::Decision, Format::Xml, request.as_bytes(), &mut out).unwrap();
    let response = String::from_utf8(out).unwrap();
    let decisions: Vec<_> =
        response.split("<Decision>").skip(1).map(|r| r.split('<').next().unwrap()).collect();
    assert_eq!(decisions, ["NotApplicable", "Permit"]);
    assert!(response.contains(r#"<Obligation ObligationId="urn:level" FulfillOn="Permit">"#));
}

#[test]
fn bad_input_gets_each_routes_own_answer() {
    let with = |member: &str, value: Value| {
        let mut request = request("userid=1", "read", "resource=open partyid=50");
        request["Request"]["Action"][0]["Attribute"][0][member] = value;
        request.to_string()
    };
    let pdp = World::new().pdp();
    for (body, on_authorize) in [
        (String::new(), "400"),
        ("{".into(), "400"),
        (with("AttributeId", json!(5)), "400"),
        ("{}".into(), FAILED),
        (with("AttributeId", json!("action-id")), FAILED),
        (with("Value", Value::Null), "processing-error"),
        (with("DataType", json!("text")), "processing-error"),
    ] {
        let answers = [Route::Authorize, Route::Decision].map(|route| {
            let mut out = Vec::new();
            match pdp.decide(route, Format::Json, body.as_bytes(), &mut out) {
                Ok(()) => summary(&serde_json::from_slice::<Value>(&out).unwrap()["response"][0]),
                Err(_) => "400".into(),
            }
        });
        assert_eq!(answers, [on_authorize, FAILED], "{body}");
    }
}

#[test]
fn a_request_that_names_no_altinn_resource_goes_to_the_roots() {
    let supplied = json!({"category": SUBJECT, "id": "urn:altinn:team", "values": ["red"],
        "when": {"category": SUBJECT, "id": "urn:altinn:userid", "value": "1"}});
    let world = World::new()
        .file("policies/root/root.xml", &policy(&[rule("team=red", "play", "")]))
        .rows("attributes", &[supplied]);
    let ask = |subject, action, resource| {
        world.send(Route::Standard, &request(subject, action, resource))["Response"][0]["Decision"]
            .take()
    };
    assert_eq!(ask("userid=1", "play", ""), "Permit");
    assert_eq!(ask("userid=2", "play", ""), "NotApplicable");
    assert_eq!(ask("userid=1 team=blue", "play", ""), "NotApplicable");
    assert_eq!(ask("userid=1", "play", "resource=open partyid=50"), "NotApplicable");
    assert_eq!(ask("userid=1", "read", "resource=open partyid=50"), "Permit");
}

#[test]
fn a_small_request_cannot_ask_for_a_huge_response() {
    let returning = |values: usize| {
        let mut request = request("userid=1", "read", "resource=open partyid=50");
        request["Request"]["Environment"] = json!({"Attribute": {
            "AttributeId": format!("urn:{}", "x".repeat(20_000)), "Value": vec![""; values], "IncludeInResult": true}});
        let result = World::new().send(Route::Decision, &request)["response"][0].take();
        (summary(&result), returned(&result).len())
    };
    assert_eq!(returning(20), ("Permit".into(), 20));
    assert_eq!(returning(9_000), ("processing-error".into(), 0));
}

#[test]
fn a_flawed_attribute_does_not_hide_the_returned_ones() {
    let mut request = request("userid=1", "read", "resource*=open");
    request["Request"]["Action"][0]["Attribute"][0]["DataType"] = "text".into();
    let result = World::new().send(Route::Decision, &request)["response"][0].take();
    assert_eq!(
        (summary(&result), returned(&result)),
        (FAILED.into(), vec!["resource=open".into()])
    );
}
