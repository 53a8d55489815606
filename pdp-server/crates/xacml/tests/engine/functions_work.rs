//! Functions count their work, and too much of it ends the decision.

use pdp_xacml::DataType;

use crate::functions_notation::Setting;

const OVER: &str = "aborted ProcessingError: the decision takes more than the limit…";

fn with_strings(count: usize, text: impl Fn(usize) -> String) -> Setting {
    let attributes = (0..count).map(|n| (DataType::String, "s", text(n))).collect();
    Setting { attributes, ..Setting::default() }
}

#[test]
fn doubling_a_string_through_variables_is_stopped() {
    let double = |n| (format!("v{}", n + 1), format!("(string-concatenate $v{n} $v{n})"));
    let variables = (0..45).map(double).chain([("v0".into(), "'ab'".into())]).collect();
    Setting { variables, ..Setting::default() }
        .check(&format!("$v2 => abababab\n (string-equal $v45 '') => {OVER}"));
}

#[test]
fn a_cross_product_is_stopped_and_not_run_to_its_end() {
    let bags = "(boolean-bag false false) ".repeat(200);
    Setting::default().check(&format!(
        "(any-of-any #and {bags}) => {OVER}
         (any-of-any #and {bags} (boolean-bag)) => false"
    ));
    with_strings(2000, |n| format!("{n:01000}"))
        .check(&format!("(all-of-any #string-equal string@s string@s) => {OVER}"));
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
        "(any-of #string-regexp-match string@s 'y') => {OVER}
         (all-of #string-regexp-match (string-concatenate '^x' '[0-9]') string@s) => true"
    ));
    with_strings(1, |_| "a".repeat(100_000)).check(&format!(
        "(any-of #string-regexp-match 'a[ab]{{1000}}c' string@s) => {OVER}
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
