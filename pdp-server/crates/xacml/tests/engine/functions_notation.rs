//! A short notation for expressions, and tables of what they come to.
//!
//! `(name a b)` is a call, `#name` a `Function`, `$id` a variable, `type@id` a designator of the
//! environment, `type'text'` a value and `'text'` a string. Integers and booleans stand bare. A
//! name may begin with its version, as in `1.0:map`; otherwise the newest is taken.

use pdp_xacml::{
    Arena, Attribute, AttributeValue, Category, DataType, Decision, Function, Individual, Library,
    Policy, Request,
};

use crate::author::{obligation, policy, rule};

pub(crate) const ENVIRONMENT: &str = "urn:oasis:names:tc:xacml:3.0:attribute-category:environment";

fn function_id(name: &str) -> String {
    let id = |version, name| format!("urn:oasis:names:tc:xacml:{version}:function:{name}");
    if let Some((version, name)) = name.split_once(':') {
        return id(version, name);
    }
    let mut ids = ["3.0", "2.0", "1.0"].map(|version| id(version, name)).into_iter();
    ids.find(|id| Function::find(id).is_some()).unwrap_or_else(|| id("1.0", name))
}

fn value(data_type: &str, text: &str) -> String {
    let id = DataType::from_name(data_type).unwrap().id();
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('\r', "&#13;");
    format!(
        r#"<AttributeValue DataType="{id}" XPathCategory="{ENVIRONMENT}" xmlns:m="urn:m">{text}</AttributeValue>"#
    )
}

fn word(word: &str) -> String {
    if let Some(name) = word.strip_prefix('(') {
        format!(r#"<Apply FunctionId="{}">"#, function_id(name))
    } else if let Some(name) = word.strip_prefix('#') {
        format!(r#"<Function FunctionId="{}"/>"#, function_id(name))
    } else if let Some(id) = word.strip_prefix('$') {
        format!(r#"<VariableReference VariableId="{id}"/>"#)
    } else if let Some((data_type, id)) = word.split_once('@') {
        let data_type = DataType::from_name(data_type).unwrap().id();
        format!(
            r#"<AttributeDesignator Category="{ENVIRONMENT}" AttributeId="{id}" DataType="{data_type}" MustBePresent="false"/>"#
        )
    } else {
        value(if matches!(word, "true" | "false") { "boolean" } else { "integer" }, word)
    }
}

/// The XML of an expression. One that is XML already is left alone.
pub(crate) fn xml(notation: &str) -> String {
    if notation.starts_with('<') {
        return notation.to_owned();
    }
    let (mut out, mut rest) = (String::new(), notation.trim());
    while !rest.is_empty() {
        let (head, tail) = rest.split_at(rest.find([' ', ')', '\'']).unwrap_or(rest.len()));
        rest = if let Some(quoted) = tail.strip_prefix('\'') {
            let (text, after) = quoted.split_once('\'').unwrap();
            out += &value(if head.is_empty() { "string" } else { head }, text);
            after
        } else if head.is_empty() {
            out += "</Apply>";
            tail.strip_prefix(')').unwrap()
        } else {
            out += &word(head);
            tail
        }
        .trim_start();
    }
    out
}

/// What an expression is evaluated with.
#[derive(Default)]
pub(crate) struct Setting {
    /// Each variable's id and definition.
    pub(crate) variables: Vec<(String, String)>,
    /// The type, the id and the text of each value of the environment.
    pub(crate) attributes: Vec<(DataType, &'static str, String)>,
    /// What else the environment's `Attributes` element holds.
    pub(crate) environment: String,
}

impl Setting {
    /// The values of an expression with commas between them, or `refused: cause` if it does not
    /// load, or `Status: cause` if it is Indeterminate, after `aborted` if that ends the decision.
    pub(crate) fn evaluate(&self, notation: &str) -> String {
        let define = |(id, body): &(String, String)| {
            format!(r#"<VariableDefinition VariableId="{id}">{}</VariableDefinition>"#, xml(body))
        };
        let mut inside: Vec<_> = self.variables.iter().map(define).collect();
        inside.push(rule("Permit", "", &obligation("o", "Permit", &xml(notation))));
        match Policy::load(policy("deny-overrides", "", &inside).as_bytes()) {
            Ok(policy) => self.decide(&policy),
            Err(error) => format!("refused: {}", error.cause),
        }
    }

    /// As [`Setting::evaluate`], for the obligations of any policy. Without one, the decision.
    pub(crate) fn decide(&self, policy: &Policy) -> String {
        let (arena, library) = (Arena::default(), Library::default());
        let body = format!(
            r#"<Request xmlns="{}" ReturnPolicyIdList="false" CombinedDecision="false"><Attributes Category="{ENVIRONMENT}">{}</Attributes></Request>"#,
            crate::author::NS,
            self.environment
        );
        let request = Request::from_xml(body.as_bytes(), &arena).unwrap();
        let mut individual = Individual::merge(request.groups, &arena).unwrap();
        for (data_type, id, text) in &self.attributes {
            let value = AttributeValue::new(*data_type, text);
            individual.push(Attribute::new(Category::Environment, id, value));
        }
        let outcome = policy.evaluate(&individual, &library);
        if outcome.decision == Decision::Indeterminate {
            let aborted = if outcome.aborted { "aborted " } else { "" };
            let status = outcome.status;
            return format!("{aborted}{:?}: {}", status.code, status.message.unwrap());
        }
        let Some(obligation) = outcome.obligations.first() else {
            return format!("{:?}", outcome.decision);
        };
        obligation.assignments.iter().map(|a| a.value.text).collect::<Vec<_>>().join(",")
    }

    /// Checks lines of `expression => outcome`. In an outcome, `…` stands for any text.
    pub(crate) fn check(&self, table: &str) {
        let rows = table.lines().map(str::trim).filter(|row| !row.is_empty());
        let wrong: Vec<_> = rows
            .filter_map(|row| {
                let (expression, expected) = row.rsplit_once(" =>").unwrap();
                let found = self.evaluate(expression);
                (!fits(&found, expected.trim())).then(|| format!("{row}\n    but it is {found}"))
            })
            .collect();
        assert!(wrong.is_empty(), "\n{}", wrong.join("\n"));
    }
}

fn fits(found: &str, expected: &str) -> bool {
    match expected.split_once('…') {
        None => found == expected,
        Some((head, rest)) => found.strip_prefix(head).is_some_and(|found| {
            let starts = found.char_indices().map(|(at, _)| at).chain([found.len()]);
            starts.into_iter().any(|at| fits(found.split_at(at).1, rest))
        }),
    }
}

/// Checks a table of expressions that read nothing.
pub(crate) fn check(table: &str) {
    Setting::default().check(table);
}
