//! The model's trees as XACML documents. No generated text needs escaping.

use std::collections::BTreeSet;
use std::fmt;

use crate::tree::*;

const NAMESPACE: &str = "urn:oasis:names:tc:xacml:3.0:core:schema:wd-17";
const XACML: &str = "urn:oasis:names:tc:xacml";
const SCHEMA: &str = "http://www.w3.org/2001/XMLSchema#";

/// A failing case prints as the files that reproduce it.
impl fmt::Debug for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "\nroot:\n{}", policy(&self.root))?;
        self.library.iter().try_for_each(|it| writeln!(f, "library:\n{}", policy(it)))?;
        self.requests.iter().try_for_each(|it| writeln!(f, "request:\n{}", request(it)))
    }
}

fn each<T>(items: impl IntoIterator<Item = T>, render: impl FnMut(T) -> String) -> String {
    items.into_iter().map(render).collect()
}

fn element(name: &str, attributes: &str, inside: &str) -> String {
    format!("<{name}{attributes}>{inside}</{name}>\n")
}

fn issuer(issuer: Option<&str>) -> String {
    each(issuer, |issuer| format!(r#" Issuer="{issuer}""#))
}

pub(crate) fn type_name(data_type: DataType) -> &'static str {
    match data_type {
        DataType::String => "string",
        DataType::AnyUri => "anyURI",
        DataType::Integer => "integer",
        DataType::Boolean => "boolean",
    }
}

fn value(value: &Value) -> String {
    let attributes = format!(r#" DataType="{SCHEMA}{}""#, type_name(value.data_type));
    element("AttributeValue", &attributes, &value.text)
}

pub(crate) fn request(request: &Request) -> String {
    let attribute = |it: &Attribute| {
        let (id, issuer) = (it.name.1, issuer(it.issuer));
        let attributes = format!(r#" AttributeId="{id}" IncludeInResult="false"{issuer}"#);
        element("Attribute", &attributes, &value(&it.value))
    };
    let mut categories: BTreeSet<_> = request.attributes.iter().map(|it| it.name.0).collect();
    // A request needs one category, which may be empty.
    categories.insert("urn:example:empty");
    let inside = each(categories, |category| {
        let own = request.attributes.iter().filter(|it| it.name.0 == category);
        element("Attributes", &format!(r#" Category="{category}""#), &each(own, attribute))
    });
    let attributes = format!(
        r#" xmlns="{NAMESPACE}" CombinedDecision="false" ReturnPolicyIdList="{}""#,
        request.return_policy_id_list
    );
    element("Request", &attributes, &inside)
}

fn designator(designator: &Designator) -> String {
    let Designator { name: (category, id), data_type, must_be_present, .. } = designator;
    let (data_type, issuer) = (type_name(*data_type), issuer(designator.issuer));
    format!(
        r#"<AttributeDesignator Category="{category}" AttributeId="{id}" DataType="{SCHEMA}{data_type}" MustBePresent="{must_be_present}"{issuer}/>"#
    )
}

fn function(function: Function) -> String {
    let typed = |data_type, name| format!("{}-{name}", type_name(data_type));
    let name = match function {
        Function::EqualIgnoreCase => {
            return format!("{XACML}:3.0:function:string-equal-ignore-case");
        }
        Function::Equal(data_type) => typed(data_type, "equal"),
        Function::IntegerLessThan => typed(DataType::Integer, "less-than"),
        Function::IsIn(data_type) => typed(data_type, "is-in"),
        Function::OneAndOnly(data_type) => typed(data_type, "one-and-only"),
        Function::BagSize(data_type) => typed(data_type, "bag-size"),
        Function::And => "and".to_owned(),
        Function::Or => "or".to_owned(),
        Function::NOf => "n-of".to_owned(),
        Function::Not => "not".to_owned(),
    };
    format!("{XACML}:1.0:function:{name}")
}

fn expression(it: &Expression) -> String {
    match it {
        Expression::Value(it) => value(it),
        Expression::Designator(it) => designator(it),
        Expression::Variable(id) => format!(r#"<VariableReference VariableId="{id}"/>"#),
        Expression::Apply(id, arguments) => {
            let attributes = format!(r#" FunctionId="{}""#, function(*id));
            element("Apply", &attributes, &each(arguments, expression))
        }
    }
}

fn target(target: &Target) -> String {
    let one = |it: &Match| {
        let attributes = format!(r#" MatchId="{}""#, function(it.function));
        element("Match", &attributes, &(value(&it.value) + &designator(&it.designator)))
    };
    let all_of = |it: &AllOf| element("AllOf", "", &each(it, one));
    let any_of = |it: &AnyOf| element("AnyOf", "", &each(it, all_of));
    element("Target", "", &each(target, any_of))
}

fn directives(directives: &[Directive]) -> String {
    let assignment = |(place, it)| {
        let attributes = format!(r#" AttributeId="a{place}""#);
        element("AttributeAssignmentExpression", &attributes, &expression(it))
    };
    let kinds = [(false, "Obligation", "FulfillOn"), (true, "Advice", "AppliesTo")];
    each(kinds, |(is_advice, name, goes_with)| {
        let list = each(directives.iter().filter(|it| it.is_advice == is_advice), |it| {
            let attributes = format!(r#" {name}Id="{}" {goes_with}="{:?}""#, it.id, it.effect);
            let assignments = each(it.assignments.iter().enumerate(), assignment);
            element(&format!("{name}Expression"), &attributes, &assignments)
        });
        if list.is_empty() { list } else { element(&format!("{name}Expressions"), "", &list) }
    })
}

fn child((place, child): (usize, &Child)) -> String {
    match child {
        Child::Policy(it) => policy(it),
        Child::Rule(rule) => {
            let attributes = format!(r#" RuleId="r{place}" Effect="{:?}""#, rule.effect);
            let condition = each(&rule.condition, |it| element("Condition", "", &expression(it)));
            let inside = target(&rule.target) + &condition + &directives(&rule.directives);
            element("Rule", &attributes, &inside)
        }
        Child::Reference(Reference { kind, id, versions }) => {
            let attributes = match versions {
                Versions::Any => String::new(),
                Versions::Matching(pattern) => format!(r#" Version="{pattern}""#),
                Versions::Earliest(version) => format!(r#" EarliestVersion="{version}""#),
                Versions::Latest(version) => format!(r#" LatestVersion="{version}""#),
            };
            element(&format!("{kind:?}IdReference"), &attributes, id)
        }
    }
}

fn algorithm(algorithm: Algorithm, kind: Kind) -> String {
    use Algorithm::*;
    let (version, name) = match algorithm {
        DenyOverrides { ordered: false } => ("3.0", "deny-overrides"),
        DenyOverrides { ordered: true } => ("3.0", "ordered-deny-overrides"),
        PermitOverrides { ordered: false } => ("3.0", "permit-overrides"),
        PermitOverrides { ordered: true } => ("3.0", "ordered-permit-overrides"),
        DenyUnlessPermit => ("3.0", "deny-unless-permit"),
        PermitUnlessDeny => ("3.0", "permit-unless-deny"),
        FirstApplicable => ("1.0", "first-applicable"),
        OnlyOneApplicable => ("1.0", "only-one-applicable"),
        LegacyDenyOverrides { ordered: false } => ("1.0", "deny-overrides"),
        LegacyDenyOverrides { ordered: true } => ("1.1", "ordered-deny-overrides"),
        LegacyPermitOverrides { ordered: false } => ("1.0", "permit-overrides"),
        LegacyPermitOverrides { ordered: true } => ("1.1", "ordered-permit-overrides"),
    };
    let (attribute, combined) = match kind {
        Kind::Policy => ("RuleCombiningAlgId", "rule"),
        Kind::PolicySet => ("PolicyCombiningAlgId", "policy"),
    };
    format!(r#"{attribute}="{XACML}:{version}:{combined}-combining-algorithm:{name}""#)
}

pub(crate) fn policy(policy: &Policy) -> String {
    let Policy { kind, id, version, .. } = policy;
    let algorithm = algorithm(policy.algorithm, *kind);
    let attributes =
        format!(r#" xmlns="{NAMESPACE}" {kind:?}Id="{id}" Version="{version}" {algorithm}"#);
    let variables = each(&policy.variables, |(id, it)| {
        element("VariableDefinition", &format!(r#" VariableId="{id}""#), &expression(it))
    });
    let children = each(policy.children.iter().enumerate(), child);
    let inside = [target(&policy.target), variables, children, directives(&policy.directives)];
    element(&format!("{kind:?}"), &attributes, &inside.concat())
}
