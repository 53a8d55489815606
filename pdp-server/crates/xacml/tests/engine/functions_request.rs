//! What expressions read besides attributes: the clock and the request's content.

use std::time::UNIX_EPOCH;

use pdp_xacml::{Arena, Category, DataType, Decision, Individual, Library, Policy};

use crate::author::{F1, XS, obligation, permit_if, policy, rule};
use crate::functions_notation::{ENVIRONMENT, Setting, xml};

const CURRENT: &str = "urn:oasis:names:tc:xacml:1.0:environment:current-";

#[test]
fn the_three_current_values_are_one_reading_of_the_clock() {
    let (arena, library) = (Arena::default(), Library::default());
    let request = Individual::new(&arena);
    let since = request.now().duration_since(UNIX_EPOCH).unwrap();
    let now = |name| format!("({name}-one-and-only {name}@{CURRENT}{name})");
    let (date, time, both) = (now("date"), now("time"), now("dateTime"));
    let condition = xml(&format!(
        "(and (dateTime-equal {both} (dateTime-add-dayTimeDuration dateTime'1970-01-01T00:00:00Z' dayTimeDuration'PT{}.{:09}S'))
              (dateTime-equal {both} (dateTime-from-string (string-concatenate
                  (string-substring (string-from-date {date}) 0 10) 'T' (string-from-time {time}))))
              (date-equal {date} (date-from-string (string-from-date {date})))
              (time-equal {time} (time-from-string (string-from-time {time}))))",
        since.as_secs(),
        since.subsec_nanos()
    )
    .replace('\n', " "));
    let policy = Policy::load(permit_if(&condition).as_bytes()).unwrap();
    assert_eq!(policy.evaluate(&request, &library).decision, Decision::Permit);
}

#[test]
fn the_clock_answers_only_for_what_the_request_lacks() {
    let id = "urn:oasis:names:tc:xacml:1.0:environment:current-date";
    let attributes = vec![(DataType::Date, id, "2001-02-03".to_owned())];
    let time = xml(&format!("time@{CURRENT}time"));
    Setting { attributes, ..Setting::default() }.check(&format!(
        "date@{id} => 2001-02-03
         {time} => …:…:…Z
         time@{id} =>
         string@{CURRENT}string =>
         {} =>
         {} =>",
        time.replace("/>", r#" Issuer="i"/>"#),
        time.replace(ENVIRONMENT, "urn:other"),
    ));
}

fn selector(data_type: &str, path: &str, rest: &str) -> String {
    let required = if rest.contains("MustBePresent") { "" } else { r#"MustBePresent="false""# };
    format!(
        r#"<AttributeSelector xmlns:m="urn:m" Category="{ENVIRONMENT}" DataType="{XS}{data_type}" Path="{path}" {required} {rest}/>"#
    )
}

fn with_content() -> Setting {
    let context = |id, paths: &str| {
        let values = xml(paths);
        format!(r#"<Attribute AttributeId="{id}" IncludeInResult="false">{values}</Attribute>"#)
    };
    let environment = [
        r#"<Content><r xmlns="urn:m"><a n=" 1 ">x</a><a n="2">y</a></r></Content>"#.to_owned(),
        context("second", "xpathExpression'//m:a[2]'"),
        context("both", "xpathExpression'//m:a'"),
        context("twice", "xpathExpression'/m:r' xpathExpression'/m:r'"),
    ];
    Setting { environment: environment.concat(), ..Setting::default() }
}

#[test]
fn selectors_convert_the_nodes_that_they_select() {
    let required = r#"MustBePresent="true""#;
    let table = [
        ("string", "//m:a/text()", "", "x,y"),
        ("integer", "//@n", required, "1,2"),
        ("string", "//m:b", "", ""),
        ("string", "//m:b", required, "MissingAttribute: …'//m:b' selects nothing"),
        ("integer", "//m:a", "", "ProcessingError: …'x' is not a valid integer"),
        ("string", "//m:a[", "", "ProcessingError: AttributeSelector at …"),
        ("string", "count(//m:a)", "", "SyntaxError: …"),
        ("string", "@n", r#"ContextSelectorId="second""#, "2"),
        ("string", "@n", r#"ContextSelectorId="both""#, "SyntaxError: …2 nodes…"),
        ("string", "@n", r#"ContextSelectorId="twice""#, "SyntaxError: …2 values…"),
        ("string", "@n", r#"ContextSelectorId="none""#, "MissingAttribute: …'none'"),
        ("string", "@n", r#"ContextSelector="second""#, "refused: unknown attribute…"),
    ];
    for (data_type, path, rest, expected) in table {
        with_content().check(&format!("{} => {expected}", selector(data_type, path, rest)));
    }
    let without_content = selector("string", "@n", r#"ContextSelectorId="none""#);
    Setting::default().check(&format!("{without_content} =>"));
}

#[test]
fn a_match_takes_a_selector_and_a_pattern() {
    for (pattern, expected) in [("'^y'", "Permit"), ("'^z'", "NotApplicable")] {
        let target = format!(
            r#"<Target><AnyOf><AllOf><Match MatchId="{F1}string-regexp-match">{}{}</Match></AllOf></AnyOf></Target>"#,
            xml(pattern),
            selector("string", "//m:a", "")
        );
        let rule = format!(r#"<Rule RuleId="r" Effect="Permit">{target}</Rule>"#);
        let policy = Policy::load(policy("deny-overrides", "", &[rule]).as_bytes()).unwrap();
        assert_eq!(with_content().decide(&policy), expected);
    }
}

#[test]
fn xpath_functions_compare_nodes() {
    with_content().check(
        "(xpath-node-count xpathExpression'//m:a') => 2
         (xpath-node-count xpathExpression'//unbound:a') => ProcessingError: xpath-node-count at …
         (xpath-node-equal xpathExpression'/m:r' xpathExpression'//m:a') => false
         (xpath-node-match xpathExpression'/m:r' xpathExpression'//m:a') => true
         (xpath-node-match xpathExpression'//m:a' xpathExpression'/m:r') => false
         (any-of #xpath-node-equal xpathExpression'//m:a' xpathExpression@second) => true
         (map #xpath-node-count xpathExpression@both) => 2",
    );
}

#[test]
fn an_obligation_returns_an_xpath_expression_with_its_scope() {
    let value = xml("xpathExpression' //m:a '");
    let variable = format!(r#"<VariableDefinition VariableId="v">{value}</VariableDefinition>"#);
    for expression in [value.clone(), xml("$v")] {
        let inside =
            [variable.clone(), rule("Permit", "", &obligation("o", "Permit", &expression))];
        let policy = Policy::load(policy("deny-overrides", "", &inside).as_bytes()).unwrap();
        let (arena, library) = (Arena::default(), Library::default());
        let outcome = policy.evaluate(&Individual::new(&arena), &library);
        let returned = outcome.obligations[0].assignments[0].value;
        let scope = returned.scope.unwrap();
        assert_eq!((returned.text, scope.category()), ("//m:a", Category::Environment));
        assert_eq!(scope.namespaces().collect::<Vec<_>>(), [("m", "urn:m")]);
    }
}
