//! Functions count their work, and too much of it ends the decision.

use pdp_xacml::{Arena, DataType, Decision, Individual, Library, Policy};

use crate::author::{policy, rule};
use crate::functions_notation::{Setting, xml};

const OVER_STEP_LIMIT: &str = "aborted ProcessingError: the decision takes more than the limit…";

fn with_strings(count: usize, text: impl Fn(usize) -> String) -> Setting {
    let attributes = (0..count).map(|n| (DataType::String, "s", text(n))).collect();
    Setting { attributes, ..Setting::default() }
}

#[test]
fn doubling_a_string_through_variables_is_stopped() {
    let double = |n| (format!("v{}", n + 1), format!("(string-concatenate $v{n} $v{n})"));
    let variables = (0..45).map(double).chain([("v0".into(), "'ab'".into())]).collect();
    Setting { variables, ..Setting::default() }
        .check(&format!("$v2 => abababab\n (string-equal $v45 '') => {OVER_STEP_LIMIT}"));
}

#[test]
fn a_cross_product_is_stopped_and_not_run_to_its_end() {
    let bags = "(boolean-bag false false) ".repeat(200);
    Setting::default().check(&format!(
        "(any-of-any #and {bags}) => {OVER_STEP_LIMIT}
         (any-of-any #and {bags} (boolean-bag)) => false"
    ));
    with_strings(2000, |n| format!("{n:01000}"))
        .check(&format!("(all-of-any #string-equal string@s string@s) => {OVER_STEP_LIMIT}"));
}

#[test]
fn no_later_argument_outweighs_a_fault_that_ends_the_decision() {
    let endless = format!("(any-of-any #and {})", "(boolean-bag false false) ".repeat(200));
    let attributes = vec![(DataType::Integer, "n", "x".to_owned())];
    Setting { attributes, ..Setting::default() }.check(&format!(
        "(or {endless} true) => {OVER_STEP_LIMIT}
         (and (integer-is-in 1 integer@n) false) => aborted SyntaxError: …
         (n-of 1 (integer-is-in 1 integer@n) true) => aborted SyntaxError: …"
    ));
}

#[test]
fn an_explanation_tells_an_outweighed_error_from_one_that_ends_the_decision() {
    let too_deep = format!("(string-regexp-match (string-concatenate '{}' '') '')", "(".repeat(40));
    let rule = |it| rule("Permit", "", &format!("<Condition>{}</Condition>", xml(it)));
    let inside = [
        format!(r#"<VariableDefinition VariableId="v">{}</VariableDefinition>"#, xml(&too_deep)),
        rule("(or $v true)"),
        rule("(or $v true)"),
        rule("(or (boolean-from-string 'x') true)"),
        rule("(and (boolean-from-string 'x') false)"),
    ];
    let policy = Policy::load(policy("permit-overrides", "", &inside).as_bytes()).unwrap();
    let (arena, library) = (Arena::default(), Library::default());
    let explanation = policy.explain(&Individual::new(&arena), &library);
    let rules: Vec<_> = explanation.children.iter().map(|it| it.decision).collect();
    use Decision::{Indeterminate, NotApplicable, Permit};
    assert_eq!(explanation.decision, Indeterminate);
    assert_eq!(rules, [Indeterminate, Indeterminate, Permit, NotApplicable]);
}

#[test]
fn sets_of_the_largest_bags_are_within_the_limit() {
    with_strings(10_000, |n| n.to_string()).check(
        "(string-set-equals (string-union string@s string@s) (string-intersection string@s string@s)) => true",
    );
}

#[test]
fn compiling_and_searching_count_as_work() {
    with_strings(5000, |n| format!("x{n}")).check(&format!(
        "(any-of #string-regexp-match string@s 'y') => {OVER_STEP_LIMIT}
         (all-of #string-regexp-match (string-concatenate '^x' '[0-9]') string@s) => true"
    ));
    with_strings(1, |_| "a".repeat(100_000)).check(&format!(
        "(any-of #string-regexp-match 'a[ab]{{1000}}c' string@s) => {OVER_STEP_LIMIT}
         (any-of #string-regexp-match 'a[ab]c' string@s) => false"
    ));
}

#[test]
fn the_patterns_of_one_file_have_a_limit_together() {
    let bag = |pattern: fn(usize) -> String| {
        let patterns: Vec<_> = (0..60).map(pattern).collect();
        format!("(any-of #string-regexp-match (string-bag {}) '')", patterns.join(" "))
    };
    let (distinct, same) = (bag(|n| format!("'a{{60000}}{n}'")), bag(|_| "'a{60000}'".into()));
    Setting::default()
        .check(&format!("{distinct} => refused: …too large together…\n {same} => false"));
}
