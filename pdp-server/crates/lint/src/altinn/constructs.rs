//! The parts of XACML that Altinn's engine lacks or passes over.

use hashbrown::{HashMap, HashSet};
use pdp_flow::attribute_ids as id;
use pdp_xacml::policy::{Algorithm, Match};
use pdp_xacml::{Category, Policy};
use roxmltree::Node;

use crate::Code::{self, *};
use crate::diagnostic::Finding;
use crate::markup::{Element, children, function, name, parent_name};
use crate::rules::rules;

const PREDICATES: [&str; 9] = [
    "string-equal",
    "string-equal-ignore-case",
    "anyURI-equal",
    "integer-equal",
    "date-equal",
    "time-equal",
    "dateTime-equal",
    "string-is-in",
    "string-regexp-match",
];

/// What it looks up only for a policy that matches on it in a rule's target.
const FACTS: [&str; 5] =
    [id::ROLE, id::ACCESS_PACKAGE, id::ESTATE_ROLE, id::PARTY_TYPE, id::ACCESS_LIST];

/// A code, what Altinn's engine does, and the fix.
type Departure = (Code, String, Option<&'static str>);

pub(super) fn check(policy: &Policy, elements: &[Element<'_>], findings: &mut Vec<Finding>) {
    let matched =
        rules(policy).flat_map(|rule| rule.target.matches()).filter_map(Match::designator);
    let looked_up: HashSet<_> =
        matched.filter(|it| it.category() == Category::AccessSubject).map(|it| it.id()).collect();

    // A policy that does one of these things tends to do it throughout, so each is said once.
    let mut found: HashMap<Departure, Vec<_>> = HashMap::new();
    for &Element { node, position } in elements {
        let all = [construct(node), lacking_function(node), issuer(node), must_be_present(node)];
        for departure in all.into_iter().chain([absent_fact(node, &looked_up)]).flatten() {
            found.entry(departure).or_default().push(position);
        }
    }
    if let Algorithm::LegacyOverrides(_) = policy.algorithm() {
        let does = "lacks the overrides algorithms of XACML 1.0 and 1.1, and answers Indeterminate";
        let fix = Some("use the 3.0 algorithm of the same name");
        found.insert((AltinnUnsupported, does.to_owned(), fix), vec![policy.position()]);
    }
    let mut found = Vec::from_iter(found);
    found.sort_by(|(a, _), (b, _)| a.1.cmp(&b.1));
    for ((code, does, fix), positions) in found {
        let Some((&position, others)) = positions.split_first() else { continue };
        let message = match others.len() {
            0 => format!("Altinn's engine {does}"),
            more => format!("Altinn's engine {does} (and {more} more in this file)"),
        };
        findings.push(Finding { code, position, message, fix: fix.map(str::to_owned) });
    }
}

fn construct(node: Node<'_, '_>) -> Option<Departure> {
    let is_literal = |node| name(node) == "AttributeValue";
    let (code, does, fix) = match name(node) {
        "VariableReference" => {
            (AltinnUnsupported, "never evaluates variables", Some("write the expression in place"))
        }
        "AttributeSelector" => (AltinnUnsupported, "fails a request on an AttributeSelector", None),
        "Condition" if children(node).any(|it| name(it) != "Apply") => {
            (AltinnCondition, "takes a Condition that is not an Apply as false", None)
        }
        "Condition" if !children(node).all(is_simple) => (
            AltinnCondition,
            "evaluates only a Condition that compares one literal with one attribute",
            Some("say it in the Target, or split the rule"),
        ),
        "AdviceExpression" => (AltinnIgnores, "returns no advice", None),
        "ObligationExpression"
            if node.parent_element().is_some_and(|it| parent_name(it) == "Rule") =>
        {
            (AltinnIgnores, "drops the obligations of a Rule", Some("move them to the Policy"))
        }
        "ObligationExpression" if node.attribute("FulfillOn").map(str::trim) == Some("Deny") => {
            (AltinnIgnores, "returns obligations only with Permit", None)
        }
        "ObligationExpression" if !children(node).flat_map(children).all(is_literal) => {
            (AltinnUnsupported, "assigns only literal values in an obligation", None)
        }
        _ => return None,
    };
    Some((code, does.to_owned(), fix))
}

/// One literal and one designator, which may stand in one more `Apply`.
fn is_simple(apply: Node<'_, '_>) -> bool {
    let is_designator = |node| name(node) == "AttributeDesignator";
    let is_attribute = |node| {
        is_designator(node) || children(node).count() == 1 && children(node).all(is_designator)
    };
    children(apply).count() == 2
        && children(apply).any(|node| name(node) == "AttributeValue")
        && children(apply).any(is_attribute)
}

fn is_in_condition(node: Node<'_, '_>) -> bool {
    node.ancestors().any(|it| name(it) == "Condition")
}

fn lacking_function(node: Node<'_, '_>) -> Option<Departure> {
    let called = function(node).filter(|_| name(node) == "Match" || is_in_condition(node))?;
    let unwraps_bag = called.ends_with("-one-and-only") || called.ends_with("-bag-size");
    (!unwraps_bag && !PREDICATES.contains(&called)).then(|| {
        (AltinnUnsupported, format!("lacks the function {called}, and fails the request"), None)
    })
}

fn issuer(node: Node<'_, '_>) -> Option<Departure> {
    node.attribute("Issuer").filter(|_| name(node) == "AttributeDesignator")?;
    Some((AltinnIgnores, "ignores Issuer, and accepts the attribute from anyone".to_owned(), None))
}

fn must_be_present(node: Node<'_, '_>) -> Option<Departure> {
    let flag = node.attribute("MustBePresent").filter(|_| parent_name(node) == "Match")?;
    let does = "lets an attribute that MustBePresent in one Match undo other matches and rules";
    let fix = Some(r#"write MustBePresent="false", if the rule may just not apply"#);
    matches!(flag.trim(), "true" | "1").then(|| (AltinnMustBePresent, does.to_owned(), fix))
}

fn absent_fact(node: Node<'_, '_>, looked_up: &HashSet<&str>) -> Option<Departure> {
    let id = node.attribute("AttributeId").filter(|_| name(node) == "AttributeDesignator")?.trim();
    (FACTS.contains(&id) && !looked_up.contains(id) && is_in_condition(node)).then(|| {
        let does = format!("does not look {id} up for a Condition, only for a rule's Target");
        (AltinnCondition, does, Some("match on it in the Target"))
    })
}
