//! The warnings that hold for any PDP.

use super::author::*;
use super::{APP, RESOURCE, ROOT, expect};

const NEVER: &[&str] = &["never-matches"];
const OPEN: &[&str] = &["open-to-everyone"];

#[test]
fn two_values_of_a_single_attribute_never_match() {
    expect(ROOT, &permit("group=a;action=read&action=write"), NEVER)
        .says(": rule 'r' can never match: it demands both 'read' and 'write'");
    expect(ROOT, &permit("group=a;task=a&task=A|task=b"), NEVER).says("an AllOf of rule 'r'");
    expect(ROOT, &permit("group=a;task=a|task=b;task=b|task=c;task=a|task=c"), NEVER);
    expect(ROOT, &policy("org=a;org=b", &rule("r", "Permit", "", "")), NEVER).says("Policy 'p'");
    for fine in ["group=a&group=b", "group=a;task~A&task=a", "group=a;task=a|app=x;task=b"] {
        expect(ROOT, &permit(fine), &[]);
    }
}

#[test]
fn a_rule_for_another_resource_than_the_files_never_matches() {
    for foreign in ["org=skd&app=permit", "org=TTD", "app=other", "resource=app_ttd_other"] {
        expect(APP, &permit(&format!("rolecode=a;{foreign}")), NEVER);
    }
    for own in ["org=[ORG]&app=[app]", "org~TTD&app=permit", "resource=app_[org]_[APP]"] {
        expect(APP, &permit(&format!("rolecode=a;{own}")), &[]);
    }
    expect(RESOURCE, &permit("rolecode=a;resource=other"), NEVER).says("fix: write 'quota'");
    expect(RESOURCE, &permit("rolecode=a;org=ttd&app=permit"), NEVER);
    expect(RESOURCE, &permit("rolecode=a;resource=quota"), &[]);
}

#[test]
fn a_condition_that_is_never_true_never_matches() {
    let (no, maybe) = (literal("boolean", "false"), is_in("a", &designator("group")));
    let unequal = apply("string-equal", &[&literal("string", "a"), &literal("string", "b")]);
    for never in [no.clone(), unequal, apply("and", &[&maybe, &no]), apply("or", &[])] {
        expect(ROOT, &permit_if("", &never), NEVER);
    }
    let variable = format!(r#"<VariableDefinition VariableId="v">{no}</VariableDefinition>"#);
    let user =
        rule("r", "Deny", "", r#"<Condition><VariableReference VariableId="v"/></Condition>"#);
    expect(ROOT, &policy("", &(variable + &user)), NEVER);
    expect(ROOT, &permit_if("", &apply("or", &[&no, &maybe])), &[]);
    expect(ROOT, &permit_if("group=a", &apply("not", &[&no])), &[]);
}

#[test]
fn first_applicable_never_gets_past_an_unconditional_rule() {
    let (rest, some) = (rule("rest", "Deny", "", ""), rule("some", "Permit", "group=a", ""));
    let first_applicable = |rules: [&str; 2]| {
        policy("", &rules.concat())
            .replace("3.0:rule", "1.0:rule")
            .replace("deny-overrides", "first-applicable")
    };
    expect(ROOT, &first_applicable([&rest, &some]), &["unreachable-rule"]).says("rule 'some'");
    expect(ROOT, &first_applicable([&some, &rest]), &[]);
    expect(ROOT, &policy("", &(rest + &some)), &[]);
}

#[test]
fn a_permit_is_open_unless_every_way_to_it_asks_about_the_subject() {
    expect(APP, &permit("action=read"), OPEN);
    expect(ROOT, &permit("group=a|action=read"), OPEN);
    expect(ROOT, &permit_if("", &is_in("dry", &designator("weather"))), OPEN);
    expect(ROOT, &set("s", "action=read", &permit("")), OPEN);
    expect(ROOT, &set("s", "group=a", &permit("")), &[]);
    expect(ROOT, &policy("", &rule("r", "Deny", "", "")), &[]);
    expect("policies/library/rights.xml", &permit("action=read"), &[]);
}

#[test]
fn placeholders_count_where_nothing_replaces_them() {
    let template = permit("rolecode=a;org=[ORG]&app=[APP]|org=[org]&app=[app]");
    expect(APP, &template, &[]);
    expect("loose.xml", &template, &["placeholder"]);
    expect("policies/delegations/d.xml", &template, &["placeholder"; 4]);
    expect(APP, &permit("rolecode=[Org]"), &["placeholder"]).says("nothing replaces '[Org]'");
    expect(APP, &policy("", &rule("[RULE_ID]", "Deny", "", "")), &["placeholder"]);
    expect(ROOT, &permit("group=[ABC]").replace("string-equal", "string-regexp-match"), &[]);
    expect(ROOT, &permit("group=a[b]|group=[å|group=["), &[]);
}

#[test]
fn white_space_counts_around_a_string_that_is_compared_whole() {
    for value in [" a", "a\u{A0}", "\n  a\n"] {
        expect(ROOT, &permit(&format!("group={value}")), &["whitespace"]).says("fix: write 'a'");
    }
    expect(ROOT, &permit("group=a b"), &[]);
    expect(ROOT, &permit("group=a ").replace("string-equal", "string-regexp-match"), &[]);
    expect(ROOT, &permit_if("group=a", &literal("boolean", " true ")), &[]);
}

#[test]
fn a_rule_id_is_repeated_only_within_one_policy() {
    let twice = rule("r", "Deny", "", "").repeat(2);
    expect(ROOT, &policy("", &twice), &["repeated-id"]).says(":3:1: ").says("the rule on line 2");
    let one = permit("group=a");
    expect(ROOT, &set("s", "", &(one.replace(r#""p""#, r#""q""#) + &one)), &[]);
}

#[test]
fn policies_of_one_file_repeat_an_id_only_in_one_version() {
    let (one, code) = (permit("group=a"), &["repeated-id"]);
    expect(ROOT, &set("s", "", &one.repeat(2)), code)
        .says("Policy on line 1 is 'p' in version 1.0");
    expect(ROOT, &set("s", "", &set("t", "", "").repeat(2)), code)
        .says("PolicySet on line 1 is 't'");
    expect(ROOT, &set("s", "", &(set("t", "", &one) + &one)), code);
    expect(ROOT, &set("s", "", &(one.replace(r#""1.0""#, r#""1.1""#) + &one)), &[]);
}

#[test]
fn a_policy_combining_id_passes_only_in_a_delegation() {
    let text = permit("userid=1").replace("rule-combining", "policy-combining");
    expect(APP, &text, &["combining-id"]).says("3.0:rule-combining-algorithm:deny-overrides\n");
    expect("policies/delegations/d.xml", &text, &[]);
}

#[test]
fn a_path_that_is_not_xpath_is_an_error() {
    let with = |path| permit_if("group=a", &is_in("a", &selector(path)));
    assert_eq!(expect(ROOT, &with("//a["), &["invalid-xpath"]).status, 1);
    expect(ROOT, &with("//a[b]"), &[]);
}
