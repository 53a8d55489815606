use pdp_flow::{Explainer, Format, Route};
use serde_json::json;

use crate::world::*;

fn explain(world: &World, subject: &str, action: &str, resource: &str) -> String {
    let body = request(subject, action, resource).to_string();
    let (mut plain, mut observed, mut explainer) = (Vec::new(), Vec::new(), Explainer::default());
    let (pdp, body) = (world.pdp(), body.as_bytes());
    pdp.decide(Route::Standard, Format::Json, body, &mut plain).unwrap();
    pdp.decide_observed(Route::Standard, Format::Json, body, &mut observed, &mut explainer)
        .unwrap();
    assert_eq!(observed, plain);
    explainer.to_string()
}

fn assert_tells(text: &str, parts: &[&str]) {
    let mut rest = text;
    for part in parts {
        rest = rest
            .split_once(part)
            .unwrap_or_else(|| panic!("no {part:?} in its place in\n{text}"))
            .1;
    }
}

#[test]
fn it_names_the_facts_the_deciding_rule_and_each_failed_match() {
    let text = explain(&World::new(), "userid=1", "read", &format!("instance-id={ENDED}"));
    assert_tells(
        &text,
        &[
            "result 1: Permit, decided by Rule 'r' (line 12) of Policy 'urn:same'",
            "policies/apps/tax/form/policy.xml",
            "added resource urn:altinn:end-event = 'done', from the instances table",
            "added subject urn:altinn:rolecode = 'DAGL', from the roles table",
            "NotApplicable\n",
            "action-id string-equal 'write' (line 4); the request has 'read'",
            "Rule 'r' (line 12): Permit  <- decides",
            "action-id string-equal 'archive'",
        ],
    );
}

#[test]
fn it_follows_the_flow_to_a_delegation_and_an_access_list() {
    let row =
        json!({"resource": "closed", "offeredBy": 60, "holder": {"userId": 2}, "policy": "d.xml"});
    let world = World::new()
        .rows("delegations", &[row])
        .file("policies/delegations/d.xml", &policy(&[rule("userid=2", "read", "")]));
    assert_tells(
        &explain(&world, "userid=2", "read", "resource=closed partyid=60"),
        &[
            "result 1: Deny, decided by the access list",
            "rolecode string-equal 'DAGL' (line 2); the request has none",
            "evaluated policies/delegations/d.xml",
            "Permit  <- decides",
            "the resource party is not on one",
        ],
    );
}
