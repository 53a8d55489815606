use crate::author::*;

fn permit_when(matches: &str) -> String {
    policy("deny-overrides", "", &[rule("Permit", matches, "")])
}

fn obliging(effect: &str, id: &str) -> String {
    rule(effect, "action=read", &obligation(id, effect, &literal("string", "x")))
}

#[test]
fn pitfall_01_every_matching_permit_rule_gives_its_obligation() {
    let both =
        policy("deny-overrides", "", &[obliging("Permit", "one"), obliging("Permit", "two")]);
    let result = result(&both, &request("action=read"));
    assert_eq!(result["Decision"], "Permit");
    assert_eq!(obligation_ids(&result), ["one", "two"]);
}

#[test]
fn an_overruled_rule_loses_its_obligations() {
    let both = policy("deny-overrides", "", &[obliging("Permit", "one"), obliging("Deny", "two")]);
    assert_eq!(obligation_ids(&result(&both, &request("action=read"))), ["two"]);
}

#[test]
fn pitfall_02_a_failing_obligation_is_indeterminate() {
    let reads_owner = obligation("o", "Permit", &designator("owner", "string", true));
    let policy = policy("deny-overrides", "", &[rule("Permit", "", &reads_owner)]);
    assert_eq!(decide(&policy, ""), "Indeterminate");
    assert_eq!(decide(&policy, "owner=kari"), "Permit");
}

#[test]
fn pitfall_03_deny_unless_permit_needs_its_target() {
    let policy = policy("deny-unless-permit", "app=a", &[rule("Permit", "action=read", "")]);
    assert_eq!(decide(&policy, "app=a,action=write"), "Deny");
    assert_eq!(decide(&policy, "app=b,action=write"), "NotApplicable");
}

#[test]
fn pitfall_04_indeterminate_remembers_its_effect() {
    let with_failing =
        |effect| policy("deny-overrides", "", &[rule("Permit", "", ""), rule(effect, "x!=1", "")]);
    assert_eq!(decide(&with_failing("Permit"), ""), "Permit");
    assert_eq!(decide(&with_failing("Deny"), ""), "Indeterminate");
}

#[test]
fn pitfall_05_an_absent_attribute_is_an_error_only_when_required() {
    assert_eq!(decide(&permit_when("x=1"), ""), "NotApplicable");
    let result = result(&permit_when("x!=1"), &request(""));
    assert_eq!(result["Decision"], "Indeterminate");
    let status = &result["Status"];
    assert_eq!(
        status["StatusCode"]["Value"],
        "urn:oasis:names:tc:xacml:1.0:status:missing-attribute"
    );
    assert_eq!(status["StatusDetail"][0]["AttributeId"], "x");
}

#[test]
fn pitfall_06_an_error_does_not_end_a_target() {
    assert_eq!(decide(&permit_when("x!=1 | action=read"), "action=read"), "Permit");
    assert_eq!(decide(&permit_when("x!=1 & action=read"), "action=write"), "NotApplicable");
    assert_eq!(decide(&permit_when("x!=1; action!=read"), "action=write"), "NotApplicable");
}

#[test]
fn pitfall_06_an_indeterminate_target_still_combines_its_children() {
    let as_policy = |inner: String| policy("deny-overrides", "x!=1", &[inner]);
    let as_set =
        |inner| policy_set("deny-overrides", "x!=1", &[policy("deny-overrides", "", &[inner])]);
    for failing in [&as_policy as &dyn Fn(String) -> String, &as_set] {
        let beside = |combine, sibling, inner| {
            let sibling = policy("deny-overrides", "", &[rule(sibling, "", "")]);
            decide(&policy_set(combine, "", &[failing(inner), sibling]), "")
        };
        assert_eq!(decide(&failing(rule("Permit", "y=1", "")), ""), "NotApplicable");
        assert_eq!(beside("deny-overrides", "Permit", rule("Permit", "", "")), "Permit");
        assert_eq!(beside("deny-overrides", "Permit", rule("Deny", "", "")), "Indeterminate");
        assert_eq!(beside("permit-overrides", "Deny", rule("Deny", "", "")), "Deny");
        assert_eq!(beside("permit-overrides", "Deny", rule("Permit", "", "")), "Indeterminate");
    }
}

#[test]
fn pitfall_07_strings_are_neither_folded_nor_trimmed() {
    // With `!` the general evaluator compares; without it, the index does.
    for required in ["", "!"] {
        let exact = permit_when(&format!("action{required}=read"));
        assert_eq!(decide(&exact, "action=read"), "Permit");
        assert_eq!(decide(&exact, "action=Read"), "NotApplicable");
        assert_eq!(decide(&exact, "action=read\n"), "NotApplicable");
        let folded = permit_when(&format!("role{required}~DAGL | role{required}~ØKONOMI"));
        assert_eq!(decide(&folded, "role=dagl"), "Permit");
        assert_eq!(decide(&folded, "role=Økonomi"), "Permit");
        assert_eq!(decide(&folded, "role=okonomi"), "NotApplicable");
    }
}

#[test]
fn pitfall_08_membership_is_not_a_substring() {
    let is_admin =
        apply("string-is-in", &[&literal("string", "admin"), &designator("role", "string", false)]);
    assert_eq!(decide(&permit_if(&is_admin), "role=superadmin"), "NotApplicable");
    assert_eq!(decide(&permit_if(&is_admin), "role=superadmin,role=admin"), "Permit");
}

#[test]
fn pitfall_09_a_target_need_not_have_one_any_of_a_category() {
    let mixed = permit_when("app=a & action=delete");
    assert_eq!(decide(&mixed, "app=a,action=read"), "NotApplicable");
    assert_eq!(decide(&mixed, "app=a,action=delete"), "Permit");
    let two = permit_when("role=a; role=b");
    assert_eq!(decide(&two, "role=a"), "NotApplicable");
    assert_eq!(decide(&two, "role=a,role=b"), "Permit");
}

#[test]
fn pitfall_10_a_bag_is_not_a_value() {
    let both = permit_when("action=read & action=write");
    assert_eq!(decide(&both, "action=read"), "NotApplicable");
    assert_eq!(decide(&both, "action=read,action=write"), "Permit");
}

#[test]
fn the_index_finds_each_of_many_rules_and_no_other() {
    let rules: Vec<_> = (0..200)
        .map(|n| {
            let own = obligation(&n.to_string(), "Permit", &literal("string", "x"));
            rule("Permit", &format!("role=r{}; app=a & task=t{n}", n % 7), &own)
        })
        .collect();
    let policy = policy("deny-overrides", "", &rules);
    for n in [0, 63, 64, 127, 199] {
        let found = result(&policy, &request(&format!("role=r{},app=a,task=t{n}", n % 7)));
        assert_eq!(obligation_ids(&found), [n.to_string()]);
        assert_eq!(
            decide(&policy, &format!("role=r{},app=a,task=t{n}", (n + 1) % 7)),
            "NotApplicable"
        );
    }
}

#[test]
fn every_any_of_counts_also_past_the_columns_of_the_index() {
    let pairs: Vec<_> = (0..12).map(|n| format!("a{n}=1")).collect();
    let policy = permit_when(&pairs.join(";"));
    assert_eq!(decide(&policy, &pairs.join(",")), "Permit");
    assert_eq!(decide(&policy, &pairs[..11].join(",")), "NotApplicable");
}

#[test]
fn permit_unless_deny_cannot_swallow_a_limit() {
    let hungry = rule("Deny", "x!=never", "");
    let attributes = vec!["x=1"; 5_000].join(",");
    let few = policy("permit-unless-deny", "", &vec![hungry.clone(); 10]);
    assert_eq!(decide(&few, &attributes), "Permit");
    let many = policy("permit-unless-deny", "", &vec![hungry; 1_000]);
    let result = result(&many, &request(&attributes));
    assert_eq!(result["Decision"], "Indeterminate");
    assert!(result["Status"]["StatusMessage"].as_str().unwrap().contains("limit"));
}
