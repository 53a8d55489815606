use pdp_flow::Route;
use serde_json::{Value, json};

use crate::world::*;

const FORM: &str = "org=tax app=form partyid=50";

fn row(holder: Value) -> Value {
    json!({"resource": "app_tax_form", "offeredBy": 50, "holder": holder, "policy": "d.xml"})
}

/// A world with one delegation, whose policy lets `subject` sign.
fn delegating(row: Value, subject: &str) -> World {
    let grant = policy(&[rule(subject, "sign", "")]);
    World::new().rows("delegations", &[row]).file("policies/delegations/d.xml", &grant)
}

#[test]
fn a_user_holds_what_the_party_or_its_main_unit_offered() {
    let world = delegating(row(json!({"userId": 2})), "userid=2");
    assert_eq!(world.ask("userid=2", "sign", FORM), "Permit");
    assert_eq!(world.ask("userid=2", "sign", "org=tax app=form partyid=51"), "Permit");
    assert_eq!(world.ask("userid=2", "sign", "org=tax app=form partyid=60"), "NotApplicable");
    assert_eq!(world.ask("userid=2", "sign", "org=tax app=other partyid=50"), "NotApplicable");
    assert_eq!(world.ask("userid=2", "write", FORM), "NotApplicable");
}

#[test]
fn a_key_role_inherits_from_the_party_and_its_subunits() {
    for party in [60, 61] {
        let world = delegating(row(json!({"partyId": party})), &format!("partyid={party}"));
        assert_eq!(world.ask("userid=3", "sign", FORM), "Permit");
        assert_eq!(world.ask("userid=1", "sign", FORM), "NotApplicable");
        assert_eq!(world.ask(&format!("partyid={party}"), "sign", FORM), "Permit");
        assert_eq!(world.ask(&format!("userid=1 partyid={party}"), "sign", FORM), "NotApplicable");
    }
}

#[test]
fn a_system_user_holds_its_own() {
    let subject = format!("systemuser:uuid={SYSTEM}");
    let world = delegating(row(json!({"systemUser": SYSTEM})), &subject);
    assert_eq!(world.ask(&subject, "sign", FORM), "Permit");
    assert_eq!(world.ask(&format!("systemuser:uuid={}", uuid(1)), "sign", FORM), "NotApplicable");
}

#[test]
fn an_instance_delegation_covers_that_instance_alone() {
    for (user, holder, known_as) in [
        ("userid=2", json!({"userId": 2}), format!("person:uuid={0} party:uuid={0}", uuid(12))),
        ("userid=3", json!({"partyId": 60}), format!("organization:uuid={}", uuid(60))),
    ] {
        let mut row = row(holder);
        row["instanceId"] = FILLING.split_once('/').unwrap().1.to_uppercase().into();
        let world = delegating(row, &known_as);
        assert_eq!(world.ask(user, "sign", &format!("instance-id={FILLING}")), "Permit");
        assert_eq!(world.ask(user, "sign", &format!("instance-id={ENDED}")), "NotApplicable");
        assert_eq!(world.ask(user, "sign", FORM), "NotApplicable");
        let of_subunit = format!(
            "instance-id={} org=tax app=form partyid=51 task=fill",
            FILLING.replace("50/", "51/")
        );
        assert_eq!(world.ask(user, "sign", &of_subunit), "NotApplicable");
    }
}

#[test]
fn a_delegation_does_not_overrule_a_deny_or_an_access_list() {
    let denying = policy(&[rule("userid=2", "sign", "").replace("Permit", "Deny")]);
    let world = delegating(row(json!({"userId": 2})), "userid=2");
    assert_eq!(
        world.file("policies/apps/tax/form/policy.xml", &denying).ask("userid=2", "sign", FORM),
        "Deny"
    );

    let mut row = row(json!({"userId": 2}));
    row["resource"] = "closed".into();
    let world = delegating(row, "userid=2");
    assert_eq!(world.ask("userid=2", "sign", "resource=closed partyid=50"), "Permit");
    assert_eq!(world.ask("userid=2", "sign", "resource=closed partyid=51"), "Deny");
}

#[test]
fn a_missing_or_broken_delegation_policy_is_indeterminate() {
    let missing = World::new().rows("delegations", &[row(json!({"userId": 2}))]);
    assert_eq!(missing.ask("userid=2", "sign", FORM), "processing-error");
    let broken = missing.file("policies/delegations/d.xml", "<Policy");
    assert_eq!(broken.ask("userid=2", "sign", FORM), "processing-error");
}

#[test]
fn pitfall_14_a_delegated_permit_carries_the_current_level() {
    let for_orgs = level("urn:old", 2).replace("authenticationlevel", "authenticationlevel-org");
    for copy in [level("urn:level", 2), level("urn:renamed", 2), for_orgs, String::new()] {
        let world = World::new()
            .rows("delegations", &[row(json!({"userId": 2}))])
            .file("policies/delegations/d.xml", &policy(&[rule("userid=2", "sign", ""), copy]))
            .file("policies/apps/tax/form/policy.xml", &app_policy(3));
        assert_eq!(levels(&world.result(Route::Decision, "userid=2", "sign", FORM)), ["3"]);
    }
}

#[test]
fn a_delegation_keeps_an_obligation_that_is_no_copy() {
    let own = level("urn:notify", 7).replace("minimum-authenticationlevel", "notify");
    let world = World::new()
        .rows("delegations", &[row(json!({"userId": 2}))])
        .file("policies/delegations/d.xml", &policy(&[rule("userid=2", "sign", ""), own]));
    assert_eq!(levels(&world.result(Route::Decision, "userid=2", "sign", FORM)), ["2", "7"]);
}

#[test]
fn a_level_that_is_set_for_role_holders_binds_the_delegate_too() {
    let on_rule = |action, wanted| {
        rule("rolecode=DAGL", action, "")
            .replace("</Rule>", &(level("urn:level", wanted) + "</Rule>"))
    };
    let target = rule("rolecode=DAGL", "sign", "");
    let target = target.split_once('>').unwrap().1.trim_end_matches("</Rule>");
    let inner = policy(&[level("urn:level", 4)]).replace("<Target/>", target);
    let set = format!(
        r#"<PolicySet xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicySetId="s" Version="1"
        PolicyCombiningAlgId="urn:oasis:names:tc:xacml:3.0:policy-combining-algorithm:deny-overrides">
        <Target/>{inner}</PolicySet>"#
    );
    for current in [policy(&[on_rule("read", 1), on_rule("sign", 4)]), set] {
        let world = delegating(row(json!({"userId": 2})), "userid=2")
            .file("policies/apps/tax/form/policy.xml", &current);
        assert_eq!(levels(&world.result(Route::Decision, "userid=2", "sign", FORM)), ["4"]);
    }
}

#[test]
fn a_delegation_that_runs_into_a_cycle_is_indeterminate() {
    let cycle = r#"<PolicySet xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicySetId="s" Version="1"
        PolicyCombiningAlgId="urn:oasis:names:tc:xacml:3.0:policy-combining-algorithm:deny-overrides">
        <Target/><PolicySetIdReference>s</PolicySetIdReference></PolicySet>"#;
    let world = World::new()
        .rows("delegations", &[row(json!({"userId": 2}))])
        .file("policies/delegations/d.xml", cycle)
        .file("policies/library/s.xml", cycle);
    assert_eq!(world.ask("userid=2", "sign", FORM), "processing-error");
}
