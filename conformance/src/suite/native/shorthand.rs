//! Requests given as tables of attributes.

use pdp_context::attribute_ids::{APP, INSTANCE_ID, ORG, RESOURCE};
use serde_json::{Map, Value as Json, json};
use toml::{Table, Value};

use super::Fault;
use super::format::CaseTable;
use crate::names::ACTION_ID;

/// The JSON request of a case, if it uses the shorthand.
pub(super) fn request(case: &CaseTable) -> Result<Option<String>, Fault> {
    let action = case.action.clone().map(|action| match action {
        Value::Table(table) => table,
        value => Table::from_iter([(ACTION_ID.to_owned(), value)]),
    });
    let mut request = Map::new();
    for (name, table) in [
        ("AccessSubject", &case.subject),
        ("Resource", &case.resource),
        ("Action", &action),
        ("Environment", &case.environment),
    ] {
        if let Some(table) = table {
            let attributes = table.iter().map(attribute).collect::<Result<Vec<_>, _>>()?;
            request.insert(name.to_owned(), json!([{"Attribute": attributes}]));
        }
    }
    if request.is_empty() {
        return Ok(None);
    }
    if case.policies.is_some() || case.results.iter().flatten().any(|it| it.policies.is_some()) {
        request.insert("ReturnPolicyIdList".to_owned(), true.into());
    }
    Ok(Some(json!({"Request": request}).to_string()))
}

/// Whether the standard route sends this request through Altinn's flow.
pub(super) fn names_altinn_resource(case: &CaseTable) -> bool {
    let has = |id: &str| case.resource.as_ref().is_some_and(|table| table.contains_key(id));
    has(RESOURCE) || has(INSTANCE_ID) || has(ORG) && has(APP)
}

fn attribute((id, value): (&String, &Value)) -> Result<Json, Fault> {
    let value = match value {
        Value::Array(values) => values.iter().map(scalar).collect(),
        value => scalar(value),
    };
    let fault = || format!("{id:?} must be a string, a finite number, a boolean or a list of them");
    Ok(json!({"AttributeId": id, "Value": value.ok_or_else(fault)?}))
}

fn scalar(value: &Value) -> Option<Json> {
    match value {
        Value::String(text) => Some(json!(text)),
        Value::Integer(number) => Some(json!(number)),
        Value::Float(number) if number.is_finite() => Some(json!(number)),
        Value::Boolean(flag) => Some(json!(flag)),
        _ => None,
    }
}
