use pdp_flow::Route;

use crate::world::*;

/// Checks rows of subject, action, resource and the expected answer.
fn check(rows: &[(&str, &str, &str, &str)]) {
    let world = World::new();
    for (subject, action, resource, expected) in rows {
        assert_eq!(
            world.ask(subject, action, resource),
            *expected,
            "{subject} {action} {resource}"
        );
    }
}

#[test]
fn rules_5_9_13_find_the_policy() {
    check(&[
        ("userid=1", "read", "", REJECTED),
        ("userid=1", "read", "partyid=50", REJECTED),
        ("userid=1", "read", "partyid=50 resource=unknown", REJECTED),
        ("userid=1", "read", "partyid=50 org=tax app=unknown", REJECTED),
        ("userid=1", "read", "partyid=50 resource=app_tax", FAILED),
        ("userid=1", "write", "partyid=50 resource=app_tax_form task=fill", "Permit"),
        ("userid=1", "read", "partyid=50 org=tax app=form", "Permit"),
    ]);
}

#[test]
fn rules_6_7_look_an_instance_up() {
    let filling = format!("instance-id={FILLING}");
    let unknown = "instance-id=50/aaaaaaaa-0000-0000-0000-000000000009";
    check(&[
        ("userid=1", "write", &filling, "Permit"),
        (
            "userid=1",
            "write",
            &format!("resource:instance-id=urn:altinn:instance-id:{FILLING}"),
            "Permit",
        ),
        ("userid=1", "write", &format!("instance-id={ENDED}"), "NotApplicable"),
        ("userid=1", "archive", &format!("instance-id={ENDED}"), "Permit"),
        ("userid=1", "write", unknown, FAILED),
        ("userid=1", "write", "instance-id=nonsense", FAILED),
        (
            "userid=1",
            "write",
            &format!("{unknown} partyid=50 org=tax app=form task=fill"),
            "Permit",
        ),
        (
            "userid=1",
            "read",
            &format!("{unknown} partyid=50 org=tax app=form appresource=events"),
            "Permit",
        ),
        ("userid=1", "read", &format!("{unknown} partyid=50 resource=open"), "Permit"),
        ("userid=1", "read", "resource:instance-id=opaque partyid=50 org=tax app=form", "Permit"),
    ]);
}

#[test]
fn rule_7_rejects_what_contradicts_the_instance() {
    let other_instance = format!("resource:instance-id=urn:altinn:instance-id:{ENDED}");
    for more in [
        "partyid=60",
        "partyid=60 org=tax app=form task=fill",
        "app=other",
        "org=nav",
        "resource=app_tax_other",
        &other_instance,
    ] {
        check(&[("userid=1", "read", &format!("instance-id={FILLING} {more}"), REJECTED)]);
    }
}

#[test]
fn rule_8_finds_the_resource_party() {
    check(&[
        ("userid=1", "read", "resource=open organization:identifier-no=900000050", "Permit"),
        ("userid=1", "read", "resource=open organizationnumber=900000050", "Permit"),
        ("userid=1", "read", "resource=open organizationnumber=999999999", FAILED),
        (
            "userid=1",
            "read",
            "resource=open person:identifier-no=01810000011",
            "Permit / syntax-error",
        ),
        ("userid=1", "read", "resource=open person:identifier-no=01810000099", FAILED),
        ("userid=1", "read", &format!("resource=open party:uuid={}", uuid(50)), "Permit"),
        ("userid=1", "read", &format!("resource=open party:uuid={}", uuid(99)), "NotApplicable"),
        ("userid=1", "read", "resource=open party:uuid=nonsense", "NotApplicable"),
    ]);
}

#[test]
fn rules_10_to_12_identify_the_subject() {
    let open = "resource=open partyid=50";
    check(&[
        ("", "read", open, REJECTED),
        (&format!("systemuser:uuid={SYSTEM} userid=1"), "read", open, REJECTED),
        ("systemuser:uuid=nonsense", "read", open, REJECTED),
        ("party:uuid=nonsense", "read", open, REJECTED),
        ("userid=1 person:identifier-no=01810000011", "read", open, REJECTED),
        ("userid=1 organizationnumber=900000060", "read", open, "processing-error / Permit"),
        ("userid=one", "read", open, FAILED),
        ("userid=99", "read", open, "NotApplicable"),
        ("userid=99 rolecode=DAGL", "read", open, "Permit"),
        ("person:identifier-no=01810000011", "read", open, "Permit / syntax-error"),
        ("person:identifier-no=01810000099", "read", open, REJECTED),
        ("organizationnumber=900000060", "own", open, "Permit / NotApplicable"),
        ("organizationnumber=999999999", "own", open, "syntax-error / NotApplicable"),
    ]);
}

#[test]
fn rule_14_counts_a_mention_in_a_condition_or_a_referenced_policy() {
    let condition = format!(
        r#"<Rule RuleId="r" Effect="Permit"><Condition><Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:string-is-in">
        <AttributeValue DataType="{STRING}">DAGL</AttributeValue>
        <AttributeDesignator Category="{SUBJECT}" AttributeId="urn:altinn:rolecode" DataType="{STRING}" MustBePresent="false"/>
        </Apply></Condition></Rule>"#
    );
    let referring = r#"<PolicySet xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicySetId="s" Version="1"
        PolicyCombiningAlgId="urn:oasis:names:tc:xacml:3.0:policy-combining-algorithm:deny-overrides">
        <Target/><PolicyIdReference>urn:same</PolicyIdReference></PolicySet>"#;
    let by_condition = policy(&[condition]);
    let world = World::new()
        .file("policies/resources/direct/policy.xml", &by_condition)
        .file("policies/library/shared.xml", &by_condition)
        .file("policies/resources/referring/policy.xml", referring);
    for resource in ["resource=direct partyid=50", "resource=referring partyid=50"] {
        assert_eq!(world.ask("userid=1", "read", resource), "Permit");
        assert_eq!(world.ask("userid=2", "read", resource), "NotApplicable");
    }
}

#[test]
fn rules_15_17_add_what_is_held_for_exactly_the_resource_party() {
    let system = format!("systemuser:uuid={SYSTEM}");
    check(&[
        ("userid=1", "report", "resource=open partyid=50", "Permit"),
        (&format!("party:uuid={}", uuid(11)), "report", "resource=open partyid=50", "Permit"),
        ("userid=2", "report", "resource=open partyid=51", "Permit"),
        ("userid=2", "report", "resource=open partyid=50", "NotApplicable"),
        (&system, "report", "resource=open partyid=60", "Permit"),
        (&system, "report", "resource=open partyid=50", "NotApplicable"),
        ("userid=1", "read", "resource=open partyid=51", "NotApplicable"),
        ("userid=1", "read", "resource=open", "NotApplicable"),
        ("userid=1", "inherit", "resource=open partyid=12", "Permit"),
        ("userid=1", "inherit", "resource=open partyid=11", "NotApplicable"),
    ]);
}

#[test]
fn rule_16_describes_the_subject_only_without_a_resource_party() {
    check(&[
        ("userid=2", "consent", "resource=open", "Permit"),
        ("userid=2", "request", "resource=open", "NotApplicable"),
        ("userid=2", "consent", "resource=open partyid=50", "NotApplicable"),
        ("organizationnumber=900000050", "request", "resource=open", "Permit"),
        ("organizationnumber=900000050", "fetch", "resource=open", "Permit"),
        ("organizationnumber=900000060", "fetch", "resource=open", "NotApplicable"),
        ("organizationnumber=999999999", "fetch", "resource=open", FAILED),
        (&format!("party:uuid={}", uuid(99)), "request", "resource=open", REJECTED),
    ]);
}

#[test]
fn rule_23_a_permit_needs_the_access_list() {
    check(&[
        ("userid=1", "read", "resource=closed partyid=50", "Permit"),
        ("userid=1", "report", "resource=closed partyid=50", "Deny"),
        ("userid=1", "read", "resource=closed partyid=60", "Deny"),
        ("userid=1", "read", "resource=closed partyid=11", "Deny"),
        ("userid=2", "read", "resource=closed partyid=60", "NotApplicable"),
        ("userid=2", "consent", "resource=closed", REJECTED),
    ]);
    let denied =
        World::new().result(Route::Authorize, "userid=1", "read", "resource*=closed partyid=60");
    assert!(denied["category"].is_null() && denied["obligations"].is_null());
}

#[test]
fn rule_24_returns_attributes_in_altinns_order() {
    let returned = |subject, resource: &str| {
        returned(&World::new().result(Route::Decision, subject, "read", resource))
    };
    assert_eq!(
        returned("userid*=1", &format!("instance-id*={FILLING}")),
        ["userid=1".to_owned(), format!("instance-id={FILLING}"), "partyid=50".into()]
    );
    assert_eq!(
        returned("userid=1", "resource*=open organizationnumber=900000050"),
        ["resource=open"]
    );
    assert_eq!(
        returned("userid=1", "resource*=unknown a*=1 a=2 b=1 b*=2"),
        ["resource=unknown", "a=1", "a=2"]
    );
}

#[test]
fn pitfall_11_a_refused_policy_is_named_and_fails_alone() {
    let world = World::new().file("policies/apps/tax/other/policy.xml", &(app_policy(2) + "icy>"));
    let result = world.result(Route::Decision, "userid=1", "read", "org=tax app=other partyid=50");
    assert_eq!(summary(&result), "processing-error");
    assert!(
        result["status"]["statusMessage"]
            .as_str()
            .unwrap()
            .contains("policies/apps/tax/other/policy.xml:")
    );
    assert_eq!(world.ask("userid=1", "read", "org=tax app=form partyid=50"), "Permit");
}

#[test]
fn pitfall_12_two_apps_may_share_a_policy_id() {
    let read = |app| {
        World::new().result(
            Route::Decision,
            "userid=1",
            "read",
            &format!("org=tax app={app} partyid=50"),
        )
    };
    assert_eq!(levels(&read("form")), ["2"]);
    assert_eq!(levels(&read("other")), ["4"]);
}

#[test]
fn pitfall_13_placeholders_are_replaced_in_both_cases() {
    check(&[
        ("userid=1", "write", "org=tax app=form partyid=50 task=fill", "Permit"),
        ("userid=1", "archive", "org=tax app=form partyid=50 end-event=done", "Permit"),
    ]);
}
