//! The warnings that Altinn's engine would decide a policy differently.

use super::author::*;
use super::{APP, RESOURCE, ROOT, expect};

/// The warning comes for an app's policy and for a loose file, but not for plain XACML.
#[track_caller]
fn departs(text: &str, code: &str, message: &str) {
    expect(APP, text, &[code]).says(message);
    expect("loose.xml", text, &[code]);
    expect(ROOT, text, &[]);
    expect("plain.xml", &text.replace("urn:altinn:", "urn:example:"), &[]);
}

#[test]
fn several_any_of_for_one_category() {
    let code = "altinn-several-anyof";
    departs(&permit("rolecode=a;action=read;rolecode=b"), code, "into the AnyOf on line 3");
    departs(&permit("rolecode=a;task=a;org=ttd&action=read"), code, "resource matches, and only");
    expect(APP, &permit("rolecode=a|userid=1;org=ttd&app=permit;action=read|action=write"), &[]);
}

#[test]
fn alternatives_that_do_not_survive_a_split_by_category() {
    let code = "altinn-mixed-anyof";
    departs(&permit("rolecode=a;task=a|action=read"), code, "different categories");
    departs(&permit("rolecode=a&action=read|rolecode=b&action=write"), code, "each pair");
    expect(APP, &permit("rolecode=a;org=ttd&app=permit&action=delete"), &[]);
    expect(APP, &permit("rolecode=a&action=read|rolecode=b&action=read"), &[]);
}

#[test]
fn what_a_target_may_not_hold() {
    let ordinary = permit("rolecode=a;action=read");
    let rule = rule("r", "Permit", "rolecode=a", "");
    departs(&policy("action=read", &rule), "altinn-ignores", "Target of a Policy");
    departs(&permit("rolecode=a;weather=dry"), "altinn-ignores", "always holds");
    let issued = ordinary.replace("MustBe", r#"Issuer="ca" MustBe"#);
    departs(&issued, "altinn-ignores", "Issuer, and accepts the attribute from anyone (and 1 more");
    departs(&ordinary.replace("false", "1"), "altinn-must-be-present", "MustBePresent");
}

#[test]
fn what_the_engine_lacks() {
    let (code, ordinary) = ("altinn-unsupported", permit("rolecode=a;task=a"));
    departs(&set("s", "", &ordinary), code, "no PolicySet");
    departs(&ordinary.replace("3.0:rule", "1.0:rule"), code, "algorithms of XACML 1.0");
    let function = ordinary.replace("string-equal", "string-less-than");
    departs(&function, code, "lacks the function string-less-than");
    departs(&ordinary.replace(&designator("task"), &selector("//a")), code, "AttributeSelector");

    let task = designator("task");
    let variable =
        format!(r#"<VariableDefinition VariableId="v">{task}</VariableDefinition></Policy>"#);
    let user = permit_if("rolecode=a", &is_in("a", r#"<VariableReference VariableId="v"/>"#));
    expect(APP, &user.replace("</Policy>", &variable), &["altinn-condition", code])
        .says("variables");
}

#[test]
fn conditions_beyond_one_literal_and_one_attribute() {
    let with = |condition: &str| permit_if("rolecode=a", condition);
    let only = |name| apply("string-one-and-only", &[&designator(name)]);
    let code = "altinn-condition";
    departs(&with(&apply("string-equal", &[&only("task"), &only("org")])), code, "one literal");
    departs(&with(&literal("boolean", "true")), code, "not an Apply");
    let has_role = is_in("b", &designator("rolecode"));
    departs(&permit_if("userid=1", &has_role), code, "does not look urn:altinn:rolecode up");
    expect(APP, &with(&has_role), &[]);
    expect(APP, &with(&apply("string-equal", &[&only("task"), &literal("string", "a")])), &[]);
}

#[test]
fn obligations_beyond_the_policys_own_literals_on_permit() {
    let obligation = |effect: &str, value: &str| {
        format!(
            r#"<ObligationExpressions><ObligationExpression ObligationId="o" FulfillOn="{effect}">
            <AttributeAssignmentExpression AttributeId="a">{value}</AttributeAssignmentExpression>
            </ObligationExpression></ObligationExpressions>"#
        )
    };
    let on_policy = |it: &str| policy("", &(rule("r", "Permit", "rolecode=a", "") + it));
    let (level, code) = (literal("integer", "2"), "altinn-ignores");
    let usual = obligation("Permit", &level);
    expect(APP, &on_policy(&usual), &[]);
    departs(&policy("", &rule("r", "Permit", "rolecode=a", &usual)), code, "of a Rule");
    departs(&on_policy(&obligation("Deny", &level)), code, "only with Permit");
    let advice = usual.replace("Obligation", "Advice").replace("FulfillOn", "AppliesTo");
    departs(&on_policy(&advice), code, "no advice");
    let computed = obligation("Permit", &designator("task"));
    departs(&on_policy(&computed), "altinn-unsupported", "only literal values");
}

#[test]
fn forms_that_only_altinn_accepts_are_warnings_there_and_errors_elsewhere() {
    let text = permit("userid=1");
    let designator = text.replace(r#"#string" Must"#, r#"#integer" Must"#);
    for (text, code, cause, fix) in [
        (
            text.replace(r#" Version="1.0""#, ""),
            "missing-version",
            "counts as 1.0",
            "write Version",
        ),
        (
            text.replace("string-equal", "string-is-in"),
            "match-function",
            "takes a bag",
            "write urn:",
        ),
        (
            text.replacen("#string", "#integer", 1),
            "match-types",
            "the literal is integer",
            "to match",
        ),
        (designator, "match-types", "the designator's DataType", "write DataType"),
    ] {
        let fix = format!("fix: {fix}");
        for path in [APP, RESOURCE, "policies/delegations/d.xml", "loose.xml"] {
            assert_eq!(expect(path, &text, &[code]).says(cause).says(&fix).status, 0);
        }
        for path in [ROOT, "policies/library/shared.xml"] {
            expect(path, &text, &["invalid-policy"]).says(&fix).says("only app, resource and");
        }
        expect("plain.xml", &text.replace("urn:altinn:", "urn:example:"), &["invalid-policy"]);
    }
}
