//! What one document holds: a bare request, a record with a request in it, or something else.

use pdp_context::Format;
use serde_json::{Map, Value, json};

use super::files::Document;
use crate::document;

/// A document that has been parsed.
#[derive(Debug)]
pub struct Record<'a> {
    document: Document<'a>,
    /// Empty for XML.
    members: Map<String, Value>,
}

/// What a record holds.
#[derive(Debug)]
pub enum Content {
    /// The body of a request.
    Request(String),
    /// A logged decision without its request.
    DecisionOnly,
    /// A policy or a response.
    OtherDocument,
}

impl<'a> Record<'a> {
    /// Fails for JSON that is not an object.
    pub fn parse(document: Document<'a>) -> Result<Self, String> {
        let members = match document.format {
            Format::Xml => Map::new(),
            Format::Json => serde_json::from_str(document.text)
                .map_err(|error| format!("not a JSON object: {error}"))?,
        };
        Ok(Self { document, members })
    }

    /// The names of its members, as they are written.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.members.keys().map(String::as_str)
    }

    /// The member with this name in any case, unless it is null.
    pub fn member(&self, name: &str) -> Option<&Value> {
        member(&self.members, name)
    }

    /// The route that it names.
    pub fn route(&self) -> Result<Option<&str>, String> {
        let text = self.member("route").map(|it| it.as_str().ok_or("`route` must be a string"));
        Ok(text.transpose()?)
    }

    /// Its request, or what it holds instead.
    pub fn content(&self) -> Result<Content, String> {
        let text = self.document.text;
        if self.document.format == Format::Xml {
            let document = document::parse(text).map_err(|error| error.to_string())?;
            return match document.root_element().tag_name().name() {
                "Request" => Ok(Content::Request(as_utf8(text.to_owned()))),
                "Response" | "Policy" | "PolicySet" => Ok(Content::OtherDocument),
                other => Err(format!("expected a Request, found {other:?}")),
            };
        }
        let is_logged = self.member("decision").is_some();
        let body = match self.member("request") {
            // A logged body is replayed whatever it holds.
            Some(Value::String(body)) if is_logged || looks_like_request(body) => body.clone(),
            Some(whole @ Value::Object(members)) if member(members, "request").is_some() => {
                whole.to_string()
            }
            Some(Value::Object(_)) if self.members.len() == 1 => text.to_owned(),
            Some(inner @ Value::Object(_)) => json!({"Request": inner}).to_string(),
            Some(_) => return Err("`request` must be an object, or a string of JSON or XML".into()),
            None if is_logged => return Ok(Content::DecisionOnly),
            None if self.member("response").is_some() => return Ok(Content::OtherDocument),
            None => return Err("the object has no `request`".into()),
        };
        Ok(Content::Request(as_utf8(body)))
    }
}

/// Drops an XML declaration that names another encoding, because `body` is already UTF-8.
fn as_utf8(body: String) -> String {
    let reads_alike = pdp_xacml::decode(body.as_bytes()).is_ok_and(|text| text == body);
    match body.split_once("?>") {
        Some((declaration, rest)) if !reads_alike && declaration.starts_with("<?xml") => {
            rest.into()
        }
        _ => body,
    }
}

/// Altinn's clients spell names in any case, and write null for what is absent.
fn member<'a>(object: &'a Map<String, Value>, name: &str) -> Option<&'a Value> {
    let mut named = object.iter().filter(|(key, _)| key.eq_ignore_ascii_case(name));
    named.find_map(|(_, value)| (!value.is_null()).then_some(value))
}

fn looks_like_request(body: &str) -> bool {
    body.trim_start_matches('\u{feff}').trim_start().starts_with(['{', '<'])
}
