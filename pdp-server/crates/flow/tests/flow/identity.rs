//! The policy sees the id that facts were looked up by, however the caller wrote it.

use pdp_flow::Route;
use serde_json::{Value, json};

use crate::world::*;

/// The resource `guarded` and the app `tax/form` permit a manager, unless `denied` matches.
fn world_that_denies(subject: &str, resource: &str) -> World {
    with_denial(&rule(subject, "read", resource))
}

fn with_denial(rule_to_deny: &str) -> World {
    let denial = rule_to_deny.replace(r#""Permit""#, r#""Deny""#);
    let guarded = policy(&[rule("rolecode=DAGL", "read", ""), denial]);
    World::new()
        .file("policies/resources/guarded/policy.xml", &guarded)
        .file("policies/apps/tax/form/policy.xml", &guarded)
}

/// The request of user 1 for party 50, with one attribute as `changed` has it.
fn ask_with(world: &World, category: &str, place: usize, changed: Value) -> Value {
    let mut request = request("userid*=1", "read", "partyid*=50 resource=guarded");
    let attribute = &mut request["Request"][category][0]["Attribute"][place];
    attribute.as_object_mut().unwrap().extend(changed.as_object().unwrap().clone());
    world.send(Route::Authorize, &request)["response"][0].take()
}

#[test]
fn a_number_in_any_spelling_or_type_meets_the_deny_and_is_returned_as_it_came() {
    for (category, world, number) in [
        ("AccessSubject", world_that_denies("userid=1", ""), 1),
        ("Resource", world_that_denies("", "partyid=50"), 50),
    ] {
        for text in [format!("0{number}"), format!("+{number}"), format!(" {number}\t")] {
            let result = ask_with(&world, category, 0, json!({ "Value": text }));
            assert_eq!(summary(&result), "Deny", "{text}");
            assert!(returned(&result).iter().any(|pair| pair.ends_with(&format!("={text}"))));
        }
        let result = ask_with(&world, category, 0, json!({ "Value": number }));
        assert_eq!(summary(&result), "Deny");
        assert_eq!(
            (returned(&result).len(), result.to_string().matches("#integer").count()),
            (2, 1)
        );
        let result = ask_with(&world, category, 0, json!({ "Value": format!("{number}.0") }));
        assert_eq!(result["decision"], "Indeterminate");
    }
}

#[test]
fn a_policy_that_reads_an_id_as_an_integer_gets_one() {
    let strict = rule("userid=1", "read", "").replacen("string", "integer", 3);
    let as_altinn_allows = rule("userid=1", "read", "").replacen("#string", "#integer", 1);
    for denial in [strict, as_altinn_allows] {
        let world = with_denial(&denial);
        for value in [json!(1), json!("1"), json!("01")] {
            let result = ask_with(&world, "AccessSubject", 0, json!({ "Value": value }));
            assert_eq!(summary(&result), "Deny", "{value}");
        }
    }
}

#[test]
fn a_name_in_another_type_meets_the_deny() {
    let world = world_that_denies("", "resource=guarded");
    for (category, place) in [("Resource", 1), ("Action", 0)] {
        assert_eq!(
            summary(&ask_with(&world, category, place, json!({ "DataType": "anyURI" }))),
            "Deny"
        );
    }
}

#[test]
fn an_id_under_its_other_name_meets_the_deny() {
    let (instance, bare) = (format!("instance-id={FILLING}"), FILLING.trim_start_matches("50/"));
    let (new, old) = ("organization:identifier-no=900000050", "organizationnumber=900000050");
    for (denied, sent) in [
        (new, format!("resource=guarded {old}")),
        (old, format!("resource=guarded {new}")),
        (old, format!("resource=guarded {new} organizationnumber=1")),
        ("resource=app_tax_form", "resource=APP_tax_form org=tax app=form partyid=50".into()),
        ("task=fill", format!("resource=other org=tax app=form partyid=50 {instance}")),
        (&instance, format!("instance-id=0{}", FILLING.to_uppercase())),
        (&instance, format!("resource:instance-id=urn:altinn:instance-id:+{FILLING}")),
        ("org=tax app=form", "resource=app_tax_form org=tax partyid=50".into()),
        (
            &format!("resource:instance-id={bare}"),
            format!("resource=guarded partyid=50 resource:instance-id={}", bare.to_uppercase()),
        ),
    ] {
        assert_eq!(world_that_denies("", denied).ask("userid=1", "read", &sent), "Deny", "{sent}");
        assert_eq!(world_that_denies("userid=2", "").ask("userid=1", "read", &sent), "Permit");
    }
}

#[test]
fn an_app_that_is_named_in_two_ways_must_be_the_same() {
    for more in ["org=nav", "app=other", "org=tax app=other"] {
        let resource = format!("resource=app_tax_form partyid=50 {more}");
        assert_eq!(World::new().ask("userid=1", "read", &resource), REJECTED);
    }
}

#[test]
fn a_delegation_that_ignores_case_does_not_pass_a_deny_on_its_instance() {
    let row = json!({"resource": "guarded", "offeredBy": 50, "holder": {"userId": 2}, "instanceId": "case-7", "policy": "p.xml"});
    for (denied, right) in [("case-7", "Deny"), ("case-8", "Permit")] {
        let world = world_that_denies("", &format!("resource:instance-id={denied}"))
            .rows("delegations", std::slice::from_ref(&row))
            .file("policies/delegations/p.xml", &policy(&[rule("userid=2", "read", "")]));
        let resource = "resource=guarded partyid=50 resource:instance-id=CASE-7";
        assert_eq!(world.ask("userid=2", "read", resource), right);
    }
}

#[test]
fn placeholders_hold_nothing() {
    let nil = "00000000-0000-0000-0000-000000000000";
    let held = |holder, party| json!({"holder": holder, "partyId": party, "roles": ["DAGL"], "accessPackages": ["tax"]});
    let rows = [
        held(json!({"userId": 0}), 50),
        held(json!({"userId": 1}), 0),
        held(json!({"systemUser": nil}), 50),
    ];
    let world = World::new().rows("roles", &rows);
    for (subject, party) in
        [("userid=0", 50), ("userid=1", 0), (&format!("systemuser:uuid={nil}"), 50)]
    {
        for action in ["read", "report"] {
            let resource = format!("resource=open partyid={party}");
            assert_eq!(world.ask(subject, action, &resource), "NotApplicable", "{subject}");
        }
    }
}

#[test]
fn a_literal_in_another_spelling_can_refuse_but_not_permit() {
    let resource = format!("resource=guarded partyid=50 party:uuid={}", uuid(50));
    let capitals = format!("party:uuid={}", uuid(50).to_uppercase());
    for world in [world_that_denies("userid=01", ""), world_that_denies("", &capitals)] {
        for subject in ["userid=1", "userid=01"] {
            assert_eq!(world.ask(subject, "read", &resource), "Deny");
        }
    }
    assert_eq!(world_that_denies("userid=02", "").ask("userid=1", "read", &resource), "Permit");
    let permitting = policy(&[rule("userid=02", "read", "")]);
    let world = World::new().file("policies/resources/guarded/policy.xml", &permitting);
    assert_eq!(world.ask("userid=02", "read", &resource), "NotApplicable");
}
