//! Writes policies briefly. Each Rule, AnyOf and Match begins a line.

const NAMESPACE: &str = "urn:oasis:names:tc:xacml:3.0:core:schema:wd-17";
const XACML: &str = "urn:oasis:names:tc:xacml";
pub(super) const SCHEMA: &str = "http://www.w3.org/2001/XMLSchema#";

pub(super) fn literal(data_type: &str, text: &str) -> String {
    format!(r#"<AttributeValue DataType="{SCHEMA}{data_type}">{text}</AttributeValue>"#)
}

pub(super) fn designator(name: &str) -> String {
    let subject = "1.0:subject-category:access-subject";
    let (category, id) = match name {
        "rolecode" | "userid" => (subject, format!("urn:altinn:{name}")),
        "group" => (subject, "urn:example:group".to_owned()),
        "action" => ("3.0:attribute-category:action", format!("{XACML}:1.0:action:action-id")),
        "weather" => ("3.0:attribute-category:environment", "urn:example:weather".to_owned()),
        _ => ("3.0:attribute-category:resource", format!("urn:altinn:{name}")),
    };
    format!(
        r#"<AttributeDesignator Category="{XACML}:{category}" AttributeId="{id}" DataType="{SCHEMA}string" MustBePresent="false"/>"#
    )
}

pub(super) fn selector(path: &str) -> String {
    format!(
        r#"<AttributeSelector Category="{XACML}:3.0:attribute-category:resource" Path="{path}" DataType="{SCHEMA}string" MustBePresent="false"/>"#
    )
}

pub(super) fn apply(function: &str, arguments: &[&str]) -> String {
    format!(r#"<Apply FunctionId="{XACML}:1.0:function:{function}">{}</Apply>"#, arguments.concat())
}

pub(super) fn is_in(value: &str, bag: &str) -> String {
    apply("string-is-in", &[&literal("string", value), bag])
}

/// A target from `a=1&b~2|c=3;d=4`: `;` parts AnyOf, `|` AllOf and `&` Match. `~` ignores case.
pub(super) fn target(text: &str) -> String {
    let one = |text: &str| {
        let (name, value) = text.split_once(['=', '~']).unwrap();
        let function = match text.contains('~') {
            true => "3.0:function:string-equal-ignore-case",
            false => "1.0:function:string-equal",
        };
        let (value, bag) = (literal("string", value), designator(name));
        format!("\n<Match MatchId=\"{XACML}:{function}\">{value}{bag}</Match>")
    };
    let all_of =
        |text: &str| format!("<AllOf>{}</AllOf>", String::from_iter(text.split('&').map(one)));
    let any_of =
        |text: &str| format!("\n<AnyOf>{}</AnyOf>", String::from_iter(text.split('|').map(all_of)));
    let parts = text.split(';').filter(|part| !part.is_empty());
    format!("<Target>{}</Target>", String::from_iter(parts.map(any_of)))
}

pub(super) fn rule(id: &str, effect: &str, matches: &str, rest: &str) -> String {
    format!("\n<Rule RuleId=\"{id}\" Effect=\"{effect}\">{}{rest}</Rule>", target(matches))
}

pub(super) fn policy(matches: &str, inside: &str) -> String {
    format!(
        r#"<Policy xmlns="{NAMESPACE}" PolicyId="p" Version="1.0" RuleCombiningAlgId="{XACML}:3.0:rule-combining-algorithm:deny-overrides">{}{inside}</Policy>"#,
        target(matches)
    )
}

pub(super) fn set(id: &str, matches: &str, inside: &str) -> String {
    format!(
        r#"<PolicySet xmlns="{NAMESPACE}" PolicySetId="{id}" Version="1.0" PolicyCombiningAlgId="{XACML}:3.0:policy-combining-algorithm:deny-overrides">{}{inside}</PolicySet>"#,
        target(matches)
    )
}

/// A policy with one Permit rule.
pub(super) fn permit(matches: &str) -> String {
    policy("", &rule("r", "Permit", matches, ""))
}

pub(super) fn permit_if(matches: &str, condition: &str) -> String {
    policy("", &rule("r", "Permit", matches, &format!("<Condition>{condition}</Condition>")))
}
