//! Writes policies and requests briefly, and runs them.

use pdp_xacml::response::{Writer, json};
use pdp_xacml::{Arena, Individual, Library, Policy, Request};
use serde_json::{Value, json};

pub(crate) const NS: &str = "urn:oasis:names:tc:xacml:3.0:core:schema:wd-17";
pub(crate) const XS: &str = "http://www.w3.org/2001/XMLSchema#";
pub(crate) const F1: &str = "urn:oasis:names:tc:xacml:1.0:function:";
pub(crate) const F3: &str = "urn:oasis:names:tc:xacml:3.0:function:";

/// `role` is of the subject, `action` of the action, and any other attribute of the resource.
fn category(attribute: &str) -> &'static str {
    match attribute {
        "role" => "urn:oasis:names:tc:xacml:1.0:subject-category:access-subject",
        "action" => "urn:oasis:names:tc:xacml:3.0:attribute-category:action",
        _ => "urn:oasis:names:tc:xacml:3.0:attribute-category:resource",
    }
}

pub(crate) fn literal(data_type: &str, text: &str) -> String {
    format!(r#"<AttributeValue DataType="{XS}{data_type}">{text}</AttributeValue>"#)
}

pub(crate) fn designator(id: &str, data_type: &str, required: bool) -> String {
    format!(
        r#"<AttributeDesignator Category="{}" AttributeId="{id}" DataType="{XS}{data_type}" MustBePresent="{required}"/>"#,
        category(id)
    )
}

pub(crate) fn apply(function: &str, arguments: &[&str]) -> String {
    format!(r#"<Apply FunctionId="{F1}{function}">{}</Apply>"#, arguments.concat())
}

/// A target from `a=1 & b~2 | c!=3; d=4`: `;` parts AnyOf, `|` AllOf and `&` Match. `~` ignores
/// case, and `!` makes the attribute required.
pub(crate) fn target(text: &str) -> String {
    let wrap = |name: &str, inside: String| format!("<{name}>{inside}</{name}>");
    let one_match = |text: &str| {
        let (id, value) = text.trim().split_once(['=', '~']).unwrap();
        let function = if text.contains('~') {
            format!("{F3}string-equal-ignore-case")
        } else {
            format!("{F1}string-equal")
        };
        let bag = designator(id.trim_end_matches('!'), "string", id.ends_with('!'));
        format!(r#"<Match MatchId="{function}">{}{bag}</Match>"#, literal("string", value))
    };
    let all_of = |text: &str| wrap("AllOf", text.split('&').map(one_match).collect());
    let any_of = |text: &str| wrap("AnyOf", text.split('|').map(all_of).collect());
    wrap("Target", text.split(';').filter(|part| !part.is_empty()).map(any_of).collect())
}

pub(crate) fn rule(effect: &str, matches: &str, rest: &str) -> String {
    format!(r#"<Rule RuleId="r" Effect="{effect}">{}{rest}</Rule>"#, target(matches))
}

pub(crate) fn permit_if(condition: &str) -> String {
    policy(
        "deny-overrides",
        "",
        &[rule("Permit", "", &format!("<Condition>{condition}</Condition>"))],
    )
}

pub(crate) fn obligation(id: &str, effect: &str, expression: &str) -> String {
    format!(
        r#"<ObligationExpressions><ObligationExpression ObligationId="{id}" FulfillOn="{effect}">
           <AttributeAssignmentExpression AttributeId="a">{expression}</AttributeAssignmentExpression>
           </ObligationExpression></ObligationExpressions>"#
    )
}

fn algorithm(kind: &str, name: &str) -> String {
    let version = if name.ends_with("applicable") { "1.0" } else { "3.0" };
    format!("urn:oasis:names:tc:xacml:{version}:{kind}-combining-algorithm:{name}")
}

pub(crate) fn policy(combine: &str, matches: &str, inside: &[String]) -> String {
    format!(
        r#"<Policy xmlns="{NS}" PolicyId="p" Version="1.0" RuleCombiningAlgId="{}">{}{}</Policy>"#,
        algorithm("rule", combine),
        target(matches),
        inside.concat()
    )
}

pub(crate) fn policy_set(combine: &str, matches: &str, inside: &[String]) -> String {
    format!(
        r#"<PolicySet xmlns="{NS}" PolicySetId="s" Version="1.0" PolicyCombiningAlgId="{}">{}{}</PolicySet>"#,
        algorithm("policy", combine),
        target(matches),
        inside.concat()
    )
}

/// A request from `a=1,b=2`.
pub(crate) fn request(attributes: &str) -> Value {
    let groups = attributes.split(',').filter_map(|pair| pair.split_once('=')).map(|(id, value)| {
        json!({"CategoryId": category(id), "Attribute": [{"AttributeId": id, "Value": value}]})
    });
    json!({"Request": {"Category": groups.collect::<Vec<_>>()}})
}

pub(crate) fn result_in(library: &Library, policy: &str, request: &Value) -> Value {
    let policy = Policy::load(policy.as_bytes()).unwrap();
    let arena = Arena::default();
    let request = Request::from_json(request.to_string().as_bytes(), &arena).unwrap();
    let mut individual = Individual::merge(request.groups, &arena).unwrap();
    individual.list_policies(request.return_policy_id_list);
    let mut outcome = policy.evaluate(&individual, library);
    outcome.attributes = individual.returned();
    let mut out = Vec::new();
    let mut writer = Writer::new(&json::STANDARD, &mut out);
    writer.push(&outcome);
    writer.finish();
    serde_json::from_slice::<Value>(&out).unwrap()["Response"][0].take()
}

pub(crate) fn result(policy: &str, request: &Value) -> Value {
    result_in(&Library::default(), policy, request)
}

pub(crate) fn decide(policy: &str, attributes: &str) -> String {
    result(policy, &request(attributes))["Decision"].as_str().unwrap().to_owned()
}

pub(crate) fn obligation_ids(result: &Value) -> Vec<&str> {
    let obligations = result["Obligations"].as_array().into_iter().flatten();
    obligations.map(|obligation| obligation["Id"].as_str().unwrap()).collect()
}
