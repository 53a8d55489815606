//! The Multiple Decision Profile on the standard route.

use pdp_flow::Route;
use serde_json::{Value, json};

use crate::world::*;

fn results(world: &World, request: Value) -> Vec<Value> {
    world.send(Route::Standard, &json!({"Request": request}))["Response"]
        .as_array()
        .unwrap()
        .clone()
}

fn decisions(results: &[Value]) -> Vec<&str> {
    results.iter().map(|result| result["Decision"].as_str().unwrap()).collect()
}

fn red_may_play() -> World {
    World::new().file("policies/root/root.xml", &policy(&[rule("team=red", "play", "")]))
}

#[test]
fn repeated_categories_are_never_merged() {
    let found = results(
        &red_may_play(),
        json!({
            "Action": [group("", "action=play"), group("", "action=rest")],
            "AccessSubject": [group("", "team=blue"), group("", "team=red")],
        }),
    );
    assert_eq!(decisions(&found), ["NotApplicable", "NotApplicable", "Permit", "NotApplicable"]);
}

#[test]
fn the_product_of_repeated_categories_is_bounded() {
    let ask = |subjects| {
        let request =
            json!({"AccessSubject": vec![json!({}); subjects], "Action": vec![json!({}); 200]});
        results(&red_may_play(), request)
    };
    assert_eq!(ask(100).len(), 20_000);
    assert_eq!(decisions(&ask(101)), ["Indeterminate"]);
}

#[test]
fn a_cycle_in_the_hierarchy_gives_each_resource_once() {
    let rows = [
        json!({"parent": "a", "children": ["b", "c"]}),
        json!({"parent": "b", "children": ["a", "c", "d"]}),
    ];
    let world = red_may_play().rows("hierarchy", &rows);
    let ids = |scope| {
        let found = results(
            &world,
            json!({"Resource": {"Attribute": [
            {"AttributeId": "urn:oasis:names:tc:xacml:1.0:resource:resource-id", "Value": "a", "IncludeInResult": true},
            {"AttributeId": "urn:oasis:names:tc:xacml:2.0:resource:scope", "Value": scope}]}}),
        );
        found
            .iter()
            .map(|r| r["Category"][0]["Attribute"][0]["Value"].as_str().unwrap())
            .collect::<String>()
    };
    assert_eq!([ids("Immediate"), ids("Children"), ids("Descendants")], ["a", "abc", "abcd"]);
}

#[test]
fn a_combined_decision_permits_only_if_all_do_without_obligations() {
    let combine = |subjects: &[&str], action, resource| {
        let subjects: Vec<_> = subjects.iter().map(|subject| group("", subject)).collect();
        let found = results(
            &red_may_play(),
            json!({"CombinedDecision": true, "AccessSubject": subjects,
            "Action": group("", action), "Resource": group("", resource)}),
        );
        assert!(found[0]["Category"].is_null());
        decisions(&found).concat()
    };
    assert_eq!(combine(&["team*=red", "team=red"], "action=play", ""), "Permit");
    assert_eq!(combine(&["team=red", "team=blue"], "action=play", ""), "Indeterminate");
    assert_eq!(
        combine(&["userid=1"], "action=read", "org=tax app=form partyid=50"),
        "Indeterminate"
    );
}
