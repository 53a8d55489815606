//! From the keys of a case to what it expects.

use super::Fault;
use super::format::{AttributeTable, CaseTable, DirectiveTable, ResultTable};
use crate::answer::{Attribute, Decision, Value};
use crate::expectation::{
    Expectation, ExpectedDirective, ExpectedPolicy, ExpectedResult, Matching, Results,
};
use crate::names;

pub(super) fn read(case: CaseTable) -> Result<Expectation, Fault> {
    let CaseTable { status, obligations, advice, attributes, policies, refused, .. } = case;
    let has_details = status.is_some()
        || obligations.is_some()
        || advice.is_some()
        || attributes.is_some()
        || policies.is_some();
    let one =
        |decision| ResultTable { decision, status, obligations, advice, attributes, policies };
    let tables = match (case.decision, case.results, case.http_status, refused) {
        (Some(decision), None, None, false) => vec![one(decision)],
        (None, None, None, true) => vec![one(Decision::Indeterminate)],
        (None, Some(_), None, false) | (None, None, Some(_), false) if has_details => {
            return Err(
                "`status`, `obligations`, `advice`, `attributes` and `policies` go beside \
                        a `decision`"
                    .into(),
            );
        }
        (None, Some(results), None, false) if !results.is_empty() => results,
        (None, None, Some(status @ 100..600), false) => return Ok(Expectation::HttpStatus(status)),
        _ => {
            return Err("a case needs exactly one of `decision`, `results` (not empty), \
                        `http-status` (100 to 599) and `refused = true`"
                .into());
        }
    };
    let matching = if case.unordered { Matching::Unordered } else { Matching::Ordered };
    let results = tables.into_iter().map(result).collect::<Result<_, _>>()?;
    Ok(Expectation::Results(Results { may_refuse: refused, ..Results::new(results, matching) }))
}

fn result(table: ResultTable) -> Result<ExpectedResult, Fault> {
    let status = match (&table.status, table.decision) {
        (Some(name), _) => Some(identifier("status", names::status(name))?),
        (None, Decision::Indeterminate) => None,
        (None, _) => Some(names::OK.to_owned()),
    };
    if table.attributes.iter().flatten().any(|attribute| attribute.category.is_none()) {
        return Err("a returned attribute needs its `category`".into());
    }
    Ok(ExpectedResult {
        decision: table.decision,
        status,
        obligations: each(table.obligations, directive)?,
        advice: each(table.advice, directive)?,
        attributes: each(table.attributes, attribute)?,
        policies: each(table.policies, |id| Ok(ExpectedPolicy::Id(id)))?,
    })
}

fn directive(table: DirectiveTable) -> Result<ExpectedDirective, Fault> {
    Ok(ExpectedDirective { id: table.id, assignments: each(table.assignments, attribute)? })
}

fn attribute(table: AttributeTable) -> Result<Attribute, Fault> {
    let (inferred, text) = match table.value {
        toml::Value::String(text) => ("string", text),
        toml::Value::Integer(number) => ("integer", number.to_string()),
        toml::Value::Float(number) if number.is_finite() => ("double", format!("{number:?}")),
        toml::Value::Boolean(flag) => ("boolean", flag.to_string()),
        _ => {
            let id = table.id;
            return Err(format!("{id:?} needs a string, a finite number or a boolean").into());
        }
    };
    let data_type = names::data_type(table.data_type.as_deref().unwrap_or(inferred));
    let category = |name: Option<String>| name.map(|name| names::category(&name).to_owned());
    let value = Value {
        data_type: identifier("type", data_type)?,
        text,
        xpath_category: category(table.xpath_category),
    };
    Ok(Attribute { category: category(table.category), id: table.id, issuer: table.issuer, value })
}

/// Checks that `id` is a URI. Short names are already expanded, so anything else is a misspelling.
fn identifier(key: &str, id: &str) -> Result<String, Fault> {
    if id.contains(':') { Ok(id.to_owned()) } else { Err(format!("unknown {key} {id:?}").into()) }
}

fn each<T, U>(
    list: Option<Vec<T>>,
    convert: impl Fn(T) -> Result<U, Fault>,
) -> Result<Option<Vec<U>>, Fault> {
    list.map(|list| list.into_iter().map(convert).collect()).transpose()
}
