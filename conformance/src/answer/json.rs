//! Responses in the JSON Profile, and in Altinn's JSON.

use serde_json::Value as Json;

use super::{
    AnswerError, Attribute, Decision, Dialect, Directive, Outcome, PolicyReference, Value,
};
use crate::names;

type Result<T> = std::result::Result<T, AnswerError>;

pub(super) fn results(body: &str, dialect: Dialect) -> Result<Vec<Outcome>> {
    let json =
        serde_json::from_str(body).map_err(|cause| AnswerError(format!("not JSON: {cause}")))?;
    let root = Object::new(&json, "the response", dialect)?;
    root.get("Response").ok_or_else(|| root.missing("Response"))?;
    root.objects("Response")?.into_iter().map(outcome).collect()
}

fn outcome(result: Object<'_>) -> Result<Outcome> {
    let status = result.object("Status")?;
    let code = status.map(|status| status.object("StatusCode")).transpose()?.flatten();
    let advice = match result.dialect {
        Dialect::Standard => "AssociatedAdvice",
        Dialect::Altinn => "AssociateAdvice",
    };
    let directives = |name| result.objects(name)?.into_iter().map(directive).collect::<Result<_>>();
    Ok(Outcome {
        decision: Decision::from_name(result.required("Decision")?)?,
        status: code.map_or(Ok(None), |code| code.text("Value"))?.unwrap_or(names::OK).to_owned(),
        message: status.map_or(Ok(None), |it| it.text("StatusMessage"))?.map(str::to_owned),
        obligations: directives("Obligations")?,
        advice: directives(advice)?,
        attributes: returned(result)?,
        policies: result.object("PolicyIdentifierList")?.map_or(Ok(Vec::new()), policies)?,
    })
}

fn directive(object: Object<'_>) -> Result<Directive> {
    let mut assignments = Vec::new();
    for assignment in object.objects("AttributeAssignment")? {
        assignments.extend(attributes(assignment.text("Category")?, assignment)?);
    }
    Ok(Directive { id: object.required("Id")?.to_owned(), assignments })
}

fn returned(result: Object<'_>) -> Result<Vec<Attribute>> {
    let mut all = Vec::new();
    for group in result.objects("Category")? {
        let category = names::category(group.required("CategoryId")?);
        for attribute in group.objects("Attribute")? {
            let is_flagged = attribute.get("IncludeInResult") == Some(&Json::Bool(true));
            if is_flagged && result.dialect == Dialect::Altinn {
                return Err(AnswerError::new(
                    "includeInResult is true, but Altinn always returns false",
                ));
            }
            all.extend(attributes(Some(category), attribute)?);
        }
    }
    Ok(all)
}

fn policies(list: Object<'_>) -> Result<Vec<PolicyReference>> {
    let mut all = Vec::new();
    for (name, is_set) in [("PolicyIdReference", false), ("PolicySetIdReference", true)] {
        for reference in list.objects(name)? {
            let id = reference.required("Id")?.to_owned();
            let version = reference.text("Version")?.map(str::to_owned);
            all.push(PolicyReference { is_set, id, version });
        }
    }
    Ok(all)
}

fn attributes(category: Option<&str>, object: Object<'_>) -> Result<Vec<Attribute>> {
    let id = object.required("AttributeId")?;
    let issuer = object.text("Issuer")?;
    let values = items(object.get("Value").ok_or_else(|| object.missing("Value"))?);
    let data_type = match object.dialect {
        Dialect::Standard => names::data_type(object.text("DataType")?.unwrap_or(infer(values))),
        Dialect::Altinn => object.required("DataType")?,
    };
    let attribute = |json| {
        Ok(Attribute {
            category: category.map(str::to_owned),
            id: id.to_owned(),
            issuer: issuer.map(str::to_owned),
            value: value(json, data_type, object.dialect)?,
        })
    };
    values.iter().map(attribute).collect()
}

fn value(json: &Json, data_type: &str, dialect: Dialect) -> Result<Value> {
    match (json, names::short_data_type(data_type), dialect) {
        (Json::String(text), ..) => Ok(Value::new(data_type, text)),
        (_, _, Dialect::Altinn) => Err(AnswerError(format!("the value {json} is not a string"))),
        (Json::Bool(_), "boolean", _) | (Json::Number(_), "integer" | "double", _) => {
            Ok(Value::new(data_type, &json.to_string()))
        }
        (Json::Object(_), "xpathExpression", _) => {
            let object = Object::new(json, "an xpathExpression", dialect)?;
            let category = names::category(object.required("XPathCategory")?);
            let value = Value::new(data_type, object.required("XPath")?);
            Ok(Value { xpath_category: Some(category.to_owned()), ..value })
        }
        (_, name, _) => Err(AnswerError(format!("the value {json} is not of the type {name}"))),
    }
}

fn infer(values: &[Json]) -> &'static str {
    if values.iter().all(Json::is_boolean) {
        "boolean"
    } else if values.iter().all(|value| value.is_i64() || value.is_u64()) {
        "integer"
    } else if values.iter().all(Json::is_number) {
        "double"
    } else {
        "string"
    }
}

/// A lone value counts as a list of one.
fn items(json: &Json) -> &[Json] {
    json.as_array().map_or(std::slice::from_ref(json), Vec::as_slice)
}

#[derive(Clone, Copy)]
struct Object<'a> {
    members: &'a serde_json::Map<String, Json>,
    name: &'static str,
    dialect: Dialect,
}

impl<'a> Object<'a> {
    fn new(json: &'a Json, name: &'static str, dialect: Dialect) -> Result<Self> {
        let members = json.as_object();
        let members = members.ok_or_else(|| AnswerError(format!("{name} is not an object")))?;
        Ok(Self { members, name, dialect })
    }

    /// Null and absent mean the same.
    fn get(self, name: &str) -> Option<&'a Json> {
        let is_named = |key: &str| match self.dialect {
            Dialect::Standard => key == name,
            Dialect::Altinn => key.eq_ignore_ascii_case(name),
        };
        self.members.iter().find(|(key, json)| is_named(key) && !json.is_null()).map(|(_, it)| it)
    }

    fn object(self, name: &'static str) -> Result<Option<Self>> {
        self.get(name).map(|json| Self::new(json, name, self.dialect)).transpose()
    }

    fn objects(self, name: &'static str) -> Result<Vec<Self>> {
        self.get(name)
            .into_iter()
            .flat_map(items)
            .map(|it| Self::new(it, name, self.dialect))
            .collect()
    }

    fn text(self, name: &str) -> Result<Option<&'a str>> {
        let wrong = || AnswerError(format!("{name} in {} is not a string", self.name));
        self.get(name).map(|json| json.as_str().ok_or_else(wrong)).transpose()
    }

    fn required(self, name: &str) -> Result<&'a str> {
        self.text(name)?.ok_or_else(|| self.missing(name))
    }

    fn missing(self, name: &str) -> AnswerError {
        AnswerError(format!("{} lacks {name}", self.name))
    }
}
