//! Requests in XML.

use bumpalo::collections::Vec;

use super::RequestErrorKind::{self, Invalid, Malformed};
use super::spelling::resembles;
use super::{ItemCounter, plain_xml};
use crate::xml::{self, Element, XmlError, escape};
use crate::{
    Arena, Attribute, AttributeValue, Attributes, Category, DataType, Flaw, Request, RequestError,
    XPathScope, decode, xml_bounds,
};

impl From<XmlError> for RequestError {
    fn from(error: XmlError) -> Self {
        Invalid.because(format_args!("{}: {}", error.position, error.cause))
    }
}

impl<'a> Request<'a> {
    /// Reads a XACML 3.0 `Request` element. Flags that are left out count as false.
    pub fn from_xml(body: &[u8], arena: &'a Arena) -> Result<Self, RequestError> {
        plain_xml::read(body, arena).map_or_else(|| read(body, arena), Ok)
    }
}

/// The general reader.
#[inline(never)]
pub(super) fn read<'a>(body: &[u8], arena: &'a Arena) -> Result<Request<'a>, RequestError> {
    let text = decode(body).map_err(|error| Malformed.because(error))?;
    let document =
        xml::parse(&text).map_err(|error| RequestError { kind: Malformed, ..error.into() })?;
    let root = Element::new(document.root_element())?;
    if root.name() != "Request" {
        return Err(root.unexpected().into());
    }
    let mut groups = arena.vec(4);
    let (mut references, mut items) = (None, ItemCounter::default());
    for child in root.children() {
        let child = child?;
        match child.name() {
            "Attributes" => {
                let group = read_group(child, arena)?;
                items.add(1 + group.attributes.len())?;
                groups.push(group);
            }
            "MultiRequests" => child.once(&mut references, read_references(child, arena)?)?,
            "RequestDefaults" => drop(child.each("XPathVersion", Element::text)?),
            _ => return Err(child.unexpected().into()),
        }
    }
    Ok(Request {
        return_policy_id_list: root.flag("ReturnPolicyIdList")?,
        combined_decision: root.flag("CombinedDecision")?,
        groups: groups.into_bump_slice(),
        references: references.unwrap_or_default(),
    })
}

fn read_references<'a>(element: Element<'_>, arena: &'a Arena) -> xml::Result<&'a [&'a [&'a str]]> {
    let references = element.each("RequestReference", |reference| {
        let ids = reference.each("AttributesReference", |id| match id.children().next() {
            Some(inside) => Err(inside?.unexpected()),
            None => Ok(arena.copy(id.required("ReferenceId")?)),
        })?;
        Ok(&*arena.bump().alloc_slice_copy(&ids))
    })?;
    Ok(arena.bump().alloc_slice_copy(&references))
}

fn read_group<'a>(element: Element<'_>, arena: &'a Arena) -> xml::Result<Attributes<'a>> {
    let category = Category::from_id(arena.copy(element.required("Category")?));
    let mut attributes = arena.vec(0);
    let (mut content, mut flaw) = (None, None);
    for child in element.children() {
        let child = child?;
        match child.name() {
            "Attribute" => {
                if let Err(error) = read_attribute(child, category, &mut attributes, arena)? {
                    flaw = flaw.or_else(|| Some(Flaw::new(&error, arena)));
                }
            }
            "Content" => child.once(&mut content, read_content(child, arena)?)?,
            _ => return Err(child.unexpected()),
        }
    }
    let id = element.node()?.attribute((roxmltree::NS_XML_URI, "id")).map(|id| arena.copy(id));
    Ok(Attributes {
        category,
        id,
        content: content.flatten(),
        attributes: attributes.into_bump_slice(),
        flaw,
    })
}

/// The element inside `Content` as a document of its own, with the namespaces that it inherits.
fn read_content<'a>(content: Element<'_>, arena: &'a Arena) -> xml::Result<Option<&'a str>> {
    let mut elements = content.node()?.children().filter(roxmltree::Node::is_element);
    let (element, None) = (elements.next(), elements.next()) else {
        return Err(content.error("<Content> may hold only one element"));
    };
    let Some(element) = element else {
        // Escaped XML is text to a parser, and no selector would find anything in it.
        let is_blank = content.text()?.trim().is_empty();
        return if is_blank {
            Ok(None)
        } else {
            Err(content.error("<Content> holds text, but no element"))
        };
    };
    let source = element.document().input_text();
    let text = source.get(element.range()).unwrap_or_default();
    let name_end = text.find([' ', '\t', '\n', '\r', '/', '>']).unwrap_or(text.len());
    let (open, rest) = text.split_at_checked(name_end).unwrap_or_default();
    let declared = xml_bounds::declarations(rest);

    let mut document = open.as_bytes().to_vec();
    for namespace in content.node()?.namespaces() {
        let name = namespace.name().map_or("xmlns".into(), |prefix| format!("xmlns:{prefix}"));
        if !declared.contains(&name.as_str()) {
            document.extend_from_slice(format!(" {name}=\"").as_bytes());
            escape(namespace.uri(), &mut document);
            document.push(b'"');
        }
    }
    document.extend_from_slice(rest.as_bytes());
    keep(&String::from_utf8_lossy(&document), content, arena).map(Some)
}

/// Copies text into the arena, within a limit. The text repeats the namespaces in scope, so it can
/// be many times the size of the request.
fn keep<'a>(text: &str, element: Element<'_>, arena: &'a Arena) -> xml::Result<&'a str> {
    if !arena.spend(text.len() / 4) {
        return Err(element.error("the request's Content and XPath namespaces are too large"));
    }
    Ok(arena.copy(text))
}

/// Reads an attribute. The outer error is a schema violation, which fails the whole request. The
/// inner error fails only the decisions that use this group.
fn read_attribute<'a>(
    element: Element<'_>,
    category: Category<'a>,
    attributes: &mut Vec<'a, Attribute<'a>>,
    arena: &'a Arena,
) -> xml::Result<Result<(), RequestError>> {
    let id = arena.copy(element.required("AttributeId")?);
    let issuer = element.optional("Issuer").map(|issuer| arena.copy(issuer));
    let mut names = element.node()?.attributes().map(|it| it.name());
    if issuer.is_none()
        && let Some(name) = names.find(|name| resembles(name, "Issuer"))
    {
        return Err(element
            .error(format_args!("the unknown attribute {name} of <Attribute> looks like Issuer")));
    }
    let include_in_result = element.flag("IncludeInResult")?;
    for value in element.some("AttributeValue", Ok)? {
        let name = value.required("DataType")?;
        let Some(data_type) = DataType::from_id(name) else {
            return Ok(Err(RequestErrorKind::unknown_data_type(id, name)));
        };
        let text = arena.copy(&value.text()?);
        let value = if data_type == DataType::XPathExpression {
            AttributeValue::xpath(
                text,
                XPathScope(keep(&value.xpath_scope("XPathCategory")?, value, arena)?),
            )
        } else {
            AttributeValue::new(data_type, text)
        };
        let attribute = Attribute { category, id, issuer, value, include_in_result };
        if let Err(error) = attribute.validate() {
            return Ok(Err(error));
        }
        attributes.push(attribute);
    }
    Ok(Ok(()))
}
