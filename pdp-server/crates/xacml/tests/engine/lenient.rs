//! The forms that only `Policy::parse_lenient` accepts.

use pdp_xacml::policy::DeviationKind;
use pdp_xacml::{Arena, Decision, Individual, Library, Policy, Request};
use serde_json::json;

use crate::author::*;

/// A match on `a`. The literal is written `type:text`.
fn one_match(function: &str, value: &str, selects: &str, required: bool) -> String {
    let (data_type, text) = value.split_once(':').unwrap();
    let prefix = if function.ends_with("ignore-case") { F3 } else { F1 };
    let (value, bag) = (literal(data_type, text), designator("a", selects, required));
    format!(r#"<Match MatchId="{prefix}{function}">{value}{bag}</Match>"#)
}

fn any_of(one: &str) -> String {
    format!("<Target><AnyOf><AllOf>{one}</AllOf></AnyOf></Target>")
}

fn rule_of(effect: &str, one: &str) -> String {
    format!(r#"<Rule RuleId="r" Effect="{effect}">{}</Rule>"#, any_of(one))
}

fn permit(one: &str) -> String {
    policy("deny-overrides", "", &[rule_of("Permit", one)])
}

/// The decision when `a` is `type:text`, or absent. An explanation must come to the same.
fn decision(text: &str, sent: &str) -> Decision {
    let policy = Policy::parse_lenient(text, None).unwrap();
    let attribute = (sent.split_once(':'))
        .map(|(data_type, text)| json!({"AttributeId": "a", "DataType": data_type, "Value": text}));
    let body = json!({"Request": {"Resource": {"Attribute": attribute}}}).to_string();
    let (arena, library) = (Arena::default(), Library::default());
    let request = Request::from_json(body.as_bytes(), &arena).unwrap();
    let request = Individual::merge(request.groups, &arena).unwrap();
    let decision = policy.evaluate(&request, &library).decision;
    assert_eq!(
        policy.explain(&request, &library).children[0].decision,
        match decision {
            Decision::Permit if text.contains(r#"Effect="Deny""#) => Decision::NotApplicable,
            other => other,
        }
    );
    decision
}

#[test]
fn a_match_takes_values_of_its_literals_type_in_the_index_and_outside_it() {
    use Decision::{Deny, NotApplicable, Permit};
    for (function, value, selects, matching, others) in [
        (
            "string-is-in",
            "string:a:b",
            "string",
            "string:a:b",
            &["string:xa:b", "string:a", "string:A:B"][..],
        ),
        ("string-is-in", "integer:7", "string", "integer:7", &["string:7", "integer:77"]),
        (
            "string-equal",
            "integer:7",
            "string",
            "integer:7",
            &["string:7", "integer:07", "double:7"],
        ),
        ("string-equal", "integer:7", "integer", "integer:7", &["string:7", "integer:8"]),
        ("string-equal", "string:7", "integer", "string:7", &["integer:7", "string: 7"]),
        ("string-equal", "string:7", "no-such-type", "string:7", &["integer:7"]),
        ("string-equal", "boolean:true", "string", "boolean:true", &["boolean:1", "string:true"]),
        ("string-equal", "hexBinary:AB", "string", "hexBinary:AB", &["hexBinary:ab"]),
        ("string-equal", "date:soon", "string", "date:soon", &["date:later", "string:soon"]),
        ("string-equal-ignore-case", "anyURI:urn:Å", "string", "anyURI:URN:å", &["string:urn:Å"]),
        (
            "string-regexp-match",
            "integer:^5[0-9]$",
            "string",
            "integer:51",
            &["integer:511", "string:51"],
        ),
        (
            "anyURI-equal",
            "string:urn:a",
            "anyURI",
            "string:urn:a",
            &["anyURI:urn:a", "string: urn:a"],
        ),
        ("integer-equal", "string:7", "string", "string: 07", &["integer:7", "string:seven"]),
        ("integer-equal", "integer:7", "string", "integer:+7", &["string:7"]),
        ("integer-one-and-only", "integer:7", "integer", "integer:07", &["integer:8"]),
        (
            "dateTime-equal",
            "string:2020-01-01T01:00:00Z",
            "string",
            "string:2020-01-01T02:00:00+01:00",
            &["dateTime:2020-01-01T01:00:00Z"],
        ),
    ] {
        // The index leaves a match with MustBePresent to the general evaluator.
        for required in [false, true] {
            let one = one_match(function, value, selects, required);
            let permits = permit(&one);
            let denies =
                policy("deny-overrides", "", &[rule_of("Deny", &one), rule("Permit", "", "")]);
            assert!(Policy::parse(&permits, None).is_err(), "{one}");
            assert_eq!(
                [&permits, &denies].map(|it| decision(it, matching)),
                [Permit, Deny],
                "{one}"
            );
            for other in others {
                let decisions = [&permits, &denies].map(|it| decision(it, other));
                assert_eq!(decisions, [NotApplicable, Permit], "{one} {other}");
            }
            let absent = if required { Decision::Indeterminate } else { NotApplicable };
            assert_eq!(decision(&permits, ""), absent, "{one}");
        }
    }
}

#[test]
fn text_that_is_no_integer_equals_none_and_text_that_is_no_date_is_an_error() {
    let word = permit(&one_match("integer-equal", "string:seven", "string", false));
    assert_eq!(decision(&word, "string:seven"), Decision::NotApplicable);
    let date = permit(&one_match("date-equal", "string:2020-01-01", "string", false));
    assert_eq!(decision(&date, "string:soon"), Decision::Indeterminate);
}

#[test]
fn other_faults_are_refused_all_the_same() {
    let clock = one_match("date-equal", "string:2020-01-01", "date", false)
        .replace("category:resource", "category:environment")
        .replace(r#"Id="a""#, r#"Id="urn:oasis:names:tc:xacml:1.0:environment:current-date""#);
    let unequal = apply("string-equal", &[&literal("integer", "7"), &literal("string", "7")]);
    for (text, cause) in [
        (permit(&one_match("integer-less-than", "integer:7", "string", false)), "takes integer"),
        (permit(&one_match("integer-is-in", "integer:7", "integer", false)), "takes bag"),
        (permit(&one_match("integer-equal", "integer:x", "integer", false)), "not a valid integer"),
        (permit(&one_match("date-equal", "string:soon", "string", false)), "not a valid date"),
        (permit(&clock), "takes date"),
        (permit_if(&unequal), "takes string"),
        (policy("deny-overrides", "", &[]).replace(r#""1.0""#, r#""one""#), "not numbers"),
    ] {
        let error = Policy::parse_lenient(&text, None).unwrap_err();
        assert!(error.cause.contains(cause), "{cause}: {error}");
    }
}

#[test]
fn a_missing_version_is_1_0_and_only_deviations_are_listed() {
    let text = policy_set("deny-overrides", "", &[policy("deny-overrides", "a=1", &[])]);
    assert!(Policy::parse_lenient(&text, None).unwrap().deviations().is_empty());
    for version in ["", r#"Version="""#] {
        let text = text.replace(r#"Version="1.0""#, version);
        assert!(Policy::parse(&text, None).unwrap_err().cause.contains("Version"));
        let set = Policy::parse_lenient(&text, None).unwrap();
        assert_eq!(set.version().to_string(), "1.0");
        let kinds: Vec<_> = set.deviations().iter().map(|it| it.kind).collect();
        assert!(matches!(
            kinds[..],
            [DeviationKind::MissingVersion, DeviationKind::MissingVersion]
        ));
    }
}
