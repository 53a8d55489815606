//! Converts an XML request to the JSON Profile, version 1.1.
//!
//! A request that JSON cannot express exactly is not converted, so both forms always have the same
//! answer.

use roxmltree::{NS_XML_URI, Node};
use serde_json::{Map, Value as Json, json};

use crate::answer::Value;
use crate::document::{self, elements, text};
use crate::names::{self, XACML};

const XPATH_1: &str = "http://www.w3.org/TR/1999/REC-xpath-19991116";
const SCHEMA_INSTANCE: &str = "http://www.w3.org/2001/XMLSchema-instance";

type Element<'a> = Node<'a, 'a>;
type Object = Map<String, Json>;

/// How to treat a missing flag that XML requires and JSON does not.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum AbsentFlag {
    /// Leave it out of the JSON too.
    IsFalse,
    /// Do not convert: the case may be testing this very omission, which is not an error in JSON.
    IsAnError,
}

/// The JSON form of an XML request, if it has one.
pub fn request(xml: &[u8], absent: AbsentFlag) -> Option<Vec<u8>> {
    let xml = pdp_xacml::decode(xml).ok()?;
    let document = document::parse(&xml).ok()?;
    let root = Some(document.root_element()).filter(|it| it.has_tag_name((XACML, "Request")))?;
    let flags = ["ReturnPolicyIdList", "CombinedDecision"];
    let mut request = Object::new();
    for name in flags {
        flag(root, name, absent, &mut request)?;
    }
    // The profile demands a version of every request that has an XPath expression.
    if root.descendants().any(|node| node.has_attribute("XPathCategory")) {
        request.insert("XPathVersion".to_owned(), XPATH_1.into());
    }
    let mut categories = Vec::new();
    for child in children(root, &flags)? {
        match child.tag_name().name() {
            "Attributes" => categories.push(category(child, absent)?),
            "RequestDefaults" => {
                let [version] = all(child, "XPathVersion")?.try_into().ok()?;
                request.insert("XPathVersion".to_owned(), text(version).trim().into());
            }
            "MultiRequests" if !request.contains_key("MultiRequests") => {
                request.insert("MultiRequests".to_owned(), references(child)?);
            }
            _ => return None,
        }
    }
    (!categories.is_empty()).then_some(())?;
    request.insert("Category".to_owned(), categories.into());
    Some(json!({"Request": request}).to_string().into_bytes())
}

fn category(element: Element<'_>, absent: AbsentFlag) -> Option<Json> {
    let mut category = Object::new();
    category.insert("CategoryId".to_owned(), uri(element, "Category")?.into());
    category.extend(element.attribute((NS_XML_URI, "id")).map(|id| ("Id".to_owned(), id.into())));
    let mut attributes = Vec::new();
    for child in children(element, &["Category"])? {
        match child.tag_name().name() {
            "Attribute" => attributes.extend(attribute(child, absent)?),
            "Content" if !category.contains_key("Content") => {
                category.insert("Content".to_owned(), content(child)?.into());
            }
            _ => return None,
        }
    }
    if !attributes.is_empty() {
        category.insert("Attribute".to_owned(), attributes.into());
    }
    Some(category.into())
}

/// A JSON attribute has one data type, so one in XML can become several.
fn attribute(element: Element<'_>, absent: AbsentFlag) -> Option<Vec<Json>> {
    let mut shared = Object::new();
    flag(element, "IncludeInResult", absent, &mut shared)?;
    for name in ["AttributeId", "Issuer"] {
        shared.extend(element.attribute(name).map(|text| (name.to_owned(), text.into())));
    }
    let values = children(element, &["AttributeId", "Issuer", "IncludeInResult"])?;
    (!values.is_empty()).then_some(())?;
    let runs = values.chunk_by(|a, b| a.attribute("DataType") == b.attribute("DataType"));
    runs.map(|run| {
        let data_type = uri(*run.first()?, "DataType")?;
        let mut values = run.iter().map(|it| value(*it, data_type)).collect::<Option<Vec<_>>>()?;
        let mut attribute = shared.clone();
        attribute.insert("DataType".to_owned(), data_type.into());
        let value = if values.len() == 1 { values.pop()? } else { values.into() };
        attribute.insert("Value".to_owned(), value);
        Some(attribute.into())
    })
    .collect()
}

fn value(element: Element<'_>, data_type: &str) -> Option<Json> {
    if !element.has_tag_name("AttributeValue") || elements(element).next().is_some() {
        return None;
    }
    let value = Value::new(data_type, &text(element));
    match (names::short_data_type(data_type), value.canonical()) {
        ("xpathExpression", _) => {
            let namespaces = element.namespaces().map(|namespace| match namespace.name() {
                Some(prefix) => json!({"Prefix": prefix, "Namespace": namespace.uri()}),
                None => json!({"Namespace": namespace.uri()}),
            });
            Some(json!({
                "XPathCategory": uri(element, "XPathCategory")?,
                "Namespaces": namespaces.collect::<Json>(),
                "XPath": value.text,
            }))
        }
        ("boolean", Some(text)) => Some((text == "true").into()),
        ("integer", Some(text)) => text.parse::<i64>().ok().map(Json::from),
        ("double", Some(_)) => {
            // The profile has no NaN, no infinity and no negative zero.
            let number = value.text.trim().parse::<f64>().ok().filter(|it| it.is_finite())?;
            (number != 0.0 || number.is_sign_positive()).then(|| number.into())
        }
        _ => Some(value.text.into()),
    }
}

fn references(element: Element<'_>) -> Option<Json> {
    let references = all(element, "RequestReference")?.into_iter().map(|reference| {
        let ids = all(reference, "AttributesReference")?.into_iter();
        let ids = ids.map(|it| it.attribute("ReferenceId")).collect::<Option<Vec<_>>>()?;
        Some(json!({"ReferenceId": ids}))
    });
    Some(json!({"RequestReference": references.collect::<Option<Vec<_>>>()?}))
}

/// The content as a document of its own, which declares the namespaces that it inherited.
fn content(element: Element<'_>) -> Option<String> {
    let source = element.document().input_text();
    (elements(element).count() == 1 && !has_text(element)).then_some(())?;
    let mut xml = String::new();
    for node in element.children().filter(|node| !node.is_text()) {
        let written = source.get(node.range())?;
        if !node.is_element() {
            xml.push_str(written);
            continue;
        }
        xml.push_str(written.split([' ', '\t', '\r', '\n', '/', '>']).next()?);
        for namespace in node.namespaces() {
            let prefix = namespace.name().map(|prefix| format!(":{prefix}")).unwrap_or_default();
            xml.push_str(&format!(" xmlns{prefix}=\"{}\"", document::escape(namespace.uri())));
        }
        for attribute in node.attributes() {
            xml.push(' ');
            xml.push_str(source.get(attribute.range())?);
        }
        match node.first_child() {
            Some(first) => xml.extend([">", source.get(first.range().start..node.range().end)?]),
            None => xml.push_str("/>"),
        }
    }
    Some(xml)
}

fn flag(element: Element<'_>, name: &str, absent: AbsentFlag, out: &mut Object) -> Option<()> {
    let value = match element.attribute(name).map(str::trim) {
        Some("true" | "1") => true,
        Some("false" | "0") => false,
        None if absent == AbsentFlag::IsFalse => return Some(()),
        _ => return None,
    };
    out.insert(name.to_owned(), value.into());
    Some(())
}

/// An identifier, unless JSON would take it for one of its short names.
fn uri<'a>(element: Element<'a>, name: &str) -> Option<&'a str> {
    element.attribute(name).filter(|id| !id.is_empty() && !names::is_short(id))
}

/// The children of an element that holds only XACML elements and has only `known` attributes.
fn children<'a>(parent: Element<'a>, known: &[&str]) -> Option<Vec<Element<'a>>> {
    let is_plain = parent.attributes().all(|attribute| match attribute.namespace() {
        Some(namespace) => [NS_XML_URI, SCHEMA_INSTANCE].contains(&namespace),
        None => known.contains(&attribute.name()),
    });
    (is_plain && !has_text(parent)).then_some(())?;
    elements(parent).map(|it| (it.tag_name().namespace() == Some(XACML)).then_some(it)).collect()
}

/// The children of `parent`, if there are some and they are all called `name`.
fn all<'a>(parent: Element<'a>, name: &str) -> Option<Vec<Element<'a>>> {
    children(parent, &[])
        .filter(|all| !all.is_empty() && all.iter().all(|it| it.has_tag_name(name)))
}

fn has_text(element: Element<'_>) -> bool {
    element.children().any(|it| it.is_text() && it.text().is_some_and(|it| !it.trim().is_empty()))
}
