//! Requests in the JSON Profile. Member names may have any letter case, null counts as absent,
//! and unknown members are passed over if nothing is lost with them.

use bumpalo::collections::Vec;
use simd_json::{Node, StaticNode};

use super::RequestErrorKind::{self, Invalid, Malformed, TooLarge, Unsupported};
use super::spelling::resembles;
use super::tape::{self, Json, wrong_type};
use super::{ItemCounter, plain_json, unknown};
use crate::words::is_named;
use crate::{
    Arena, Attribute, AttributeValue, Attributes, Category, DataType, Flaw, MAX_XML_NAMESPACES,
    Quoted, Request, RequestError, XPathScope,
};

type Result<T> = std::result::Result<T, RequestError>;

/// The members of an object that have these names. One that is given twice is refused, because
/// readers disagree on which of the two counts. A macro, so that each name is compared as a constant.
/// Each other member goes to the closure after the semicolon, or else to [`unknown::check`].
macro_rules! pick {
    ($object:expr, $what:expr, $($slot:ident = $name:literal),+) => {
        pick!($object, $what, $($slot = $name),+; |key, value| unknown::check(key, value, $what));
    };
    ($object:expr, $what:expr, $($slot:ident = $name:literal),+; |$key:ident, $value:ident| $other:expr) => {
        $(let mut $slot = None;)+
        for (key, value) in $object.members($what)? {
            $(if is_named(key, $name) {
                if $slot.replace(value).is_some() {
                    return Err(given_twice($name, $what));
                }
                continue;
            })+
            let ($key, $value) = (key, value);
            $other?;
        }
    };
}

impl<'a> Request<'a> {
    /// Reads a request in the JSON Profile of XACML 3.0.
    pub fn from_json(body: &[u8], arena: &'a Arena) -> Result<Self> {
        plain_json::read(body, arena).map_or_else(|| read(body, arena), Ok)
    }
}

/// The general reader.
#[inline(never)]
pub(super) fn read<'a>(body: &[u8], arena: &'a Arena) -> Result<Request<'a>> {
    tape::parse(body, arena, |root| {
        pick!(root, "the request", request = "Request");
        let request = request.ok_or_else(|| Invalid.because("the JSON lacks Request"))?;
        read_request(request, arena)
    })
}

#[cold]
fn given_twice(name: &str, what: &str) -> RequestError {
    Malformed.because(format_args!("{name} is given twice in {what}"))
}

/// As [`unknown::check`], where a misspelling of the member `scalar` would lose something too.
fn check_unknown(key: &str, value: Json<'_, '_>, parent: &str, scalar: &str) -> Result<()> {
    unknown::check(key, value, parent)?;
    unknown::check_spelling(key, value, parent, scalar)
}

fn read_request<'a>(json: Json<'_, 'a>, arena: &'a Arena) -> Result<Request<'a>> {
    let mut groups = arena.vec(4);
    let (mut seen, mut items) = (arena.vec(4), ItemCounter::default());
    let mut read_member = |key: &'a str, value: Json<'_, 'a>| {
        let category = Category::from_short_name(key);
        if category.is_none() && !is_named(key, "Category") {
            return unknown::check(key, value, "Request");
        }
        if seen.contains(&category) {
            return Err(given_twice(key, "Request"));
        }
        seen.push(category);
        items.add(value.count())?;
        groups.reserve(value.count());
        for group in value.items() {
            groups.push(read_group(group, key, category, &mut items, arena)?);
        }
        Ok(())
    };
    pick!(
        json,
        "Request",
        list = "ReturnPolicyIdList",
        combined = "CombinedDecision",
        multi = "MultiRequests";
        |key, value| read_member(key, value)
    );
    Ok(Request {
        return_policy_id_list: list.map_or(Ok(false), |j| j.boolean("ReturnPolicyIdList"))?,
        combined_decision: combined.map_or(Ok(false), |j| j.boolean("CombinedDecision"))?,
        groups: groups.into_bump_slice(),
        references: multi.map_or(Ok(&[][..]), |multi| read_references(multi, arena))?,
    })
}

fn read_references<'a>(json: Json<'_, 'a>, arena: &'a Arena) -> Result<&'a [&'a [&'a str]]> {
    pick!(json, "MultiRequests", list = "RequestReference";
        |key, value| check_unknown(key, value, "MultiRequests", "ReferenceId"));
    let Some(list) = list else { return Ok(&[]) };
    let mut references = arena.vec(list.count());
    for reference in list.items() {
        pick!(reference, "RequestReference", named = "ReferenceId";
            |key, value| check_unknown(key, value, "RequestReference", "ReferenceId"));
        let mut ids = arena.vec(named.map_or(0, Json::count));
        for id in named.map(Json::items).unwrap_or_default() {
            ids.push(id.string("ReferenceId")?);
        }
        references.push(ids.into_bump_slice());
    }
    Ok(references.into_bump_slice())
}

fn read_group<'a>(
    json: Json<'_, 'a>,
    name: &str,
    shorthand: Option<Category<'a>>,
    items: &mut ItemCounter,
    arena: &'a Arena,
) -> Result<Attributes<'a>> {
    pick!(
        json,
        name,
        list = "Attribute",
        id = "Id",
        category_id = "CategoryId",
        content = "Content";
        |key, value| check_unknown(key, value, name, "Content")
    );
    let content = content.map(|content| content.string("Content")).transpose()?;
    let category_id = category_id.map(|id| id.string("CategoryId")).transpose()?.map(str::trim);
    if category_id.is_some_and(|id| id.eq_ignore_ascii_case("Subject")) {
        return Err(Invalid.because("the CategoryId Subject is not known; write AccessSubject"));
    }
    let named = |id| Category::from_short_name(id).unwrap_or_else(|| Category::from_id(id));
    let category = match (shorthand, category_id) {
        (Some(category), Some(id)) if !id.is_empty() && named(id) != category => {
            let id = Quoted(id);
            return Err(Invalid.because(format_args!("{name} has another's CategoryId, {id}")));
        }
        (Some(category), _) => category,
        (None, Some(id)) => named(id),
        (None, None) => return Err(Invalid.because("a Category lacks its CategoryId")),
    };
    let count = list.map_or(0, Json::count);
    items.add(count)?;
    let mut attributes = arena.vec(count);
    let mut flaw = None;
    for attribute in list.map(Json::items).unwrap_or_default() {
        let members = AttributeMembers::of(attribute)?;
        match read_attribute(members, category, &mut attributes, items, arena) {
            Ok(()) => {}
            Err(error) if matches!(error.kind, Malformed | TooLarge) => return Err(error),
            Err(error) => flaw = flaw.or_else(|| Some(Flaw::new(&error, arena))),
        }
    }
    let id = id.map(|id| id.string("Id")).transpose()?;
    Ok(Attributes { category, id, content, attributes: attributes.into_bump_slice(), flaw })
}

/// The members of an `Attribute`. A fault in their names fails the whole request, where a fault in
/// their values is a flaw of one group.
struct AttributeMembers<'t, 'a> {
    id: Option<Json<'t, 'a>>,
    values: Option<Json<'t, 'a>>,
    data_type: Option<Json<'t, 'a>>,
    issuer: Option<Json<'t, 'a>>,
    include: Option<Json<'t, 'a>>,
}

impl<'t, 'a> AttributeMembers<'t, 'a> {
    #[inline(always)]
    fn of(json: Json<'t, 'a>) -> Result<Self> {
        let mut has_unknown = false;
        pick!(
            json,
            "Attribute",
            id = "AttributeId",
            values = "Value",
            data_type = "DataType",
            issuer = "Issuer",
            include = "IncludeInResult";
            |key, value| {
                has_unknown = true;
                check_unknown(key, value, "Attribute", "Value")
                    .and_then(|()| unknown::check_spelling(key, value, "Attribute", "Issuer"))
            }
        );
        if let (true, Some(values), None) = (has_unknown, values, data_type) {
            check_no_type_is_lost(json, infer(values))?;
        }
        Ok(Self { id, values, data_type, issuer, include })
    }
}

/// Refuses a misspelt `DataType`. The value would get another type, and designators would then skip
/// it.
#[cold]
fn check_no_type_is_lost(attribute: Json<'_, '_>, inferred: DataType) -> Result<()> {
    for (key, value) in attribute.members("Attribute")? {
        if let Node::String(name) = value.node()
            && (resembles(key, "DataType") || is_named(key, "Type") || is_named(key, "ValueType"))
            && DataType::from_name(name).is_some_and(|meant| meant != inferred)
        {
            return Err(unknown::misspelt(key, "Attribute", "DataType"));
        }
    }
    Ok(())
}

fn read_attribute<'a>(
    AttributeMembers { id, values, data_type, issuer, include }: AttributeMembers<'_, 'a>,
    category: Category<'a>,
    attributes: &mut Vec<'a, Attribute<'a>>,
    items: &mut ItemCounter,
    arena: &'a Arena,
) -> Result<()> {
    let issuer = issuer.map(|issuer| issuer.string("Issuer")).transpose()?;
    let include_in_result = include.map_or(Ok(false), |flag| flag.boolean("IncludeInResult"))?;
    let data_type = data_type.map_or(Ok(""), |name| name.string("DataType"))?;
    let id = id.ok_or_else(|| Invalid.because("an Attribute lacks its AttributeId"))?;
    let id = id.string("AttributeId")?;
    let values = values.ok_or_else(|| Unsupported.about(id, "Value is null or absent"))?;
    // The first was counted with its attribute.
    items.add(values.count().saturating_sub(1))?;
    let data_type = match data_type {
        "" => infer(values),
        name => DataType::from_name(name)
            .ok_or_else(|| RequestErrorKind::unknown_data_type(id, name))?,
    };
    for value in values.items() {
        if data_type == DataType::XPathExpression {
            let value = read_xpath(value, id, arena)?;
            attributes.push(Attribute { category, id, issuer, value, include_in_result });
            continue;
        }
        let text = match value.node() {
            Node::String(text) => text,
            Node::Static(StaticNode::Null) => return Err(Unsupported.about(id, "a value is null")),
            Node::Static(StaticNode::F64(number)) => arena.display(format_args!("{number:?}")),
            Node::Static(scalar) => arena.display(scalar),
            Node::Object { .. } | Node::Array { .. } => {
                return Err(wrong_type("Value", "a string, number or boolean, or a list of them"));
            }
        };
        let value = AttributeValue::new(data_type, text);
        let attribute = Attribute { category, id, issuer, value, include_in_result };
        attribute.validate()?;
        attributes.push(attribute);
    }
    Ok(())
}

fn read_xpath<'a>(json: Json<'_, 'a>, id: &str, arena: &'a Arena) -> Result<AttributeValue<'a>> {
    pick!(
        json,
        "an xpathExpression",
        path = "XPath",
        category = "XPathCategory",
        declarations = "Namespaces"
    );
    let (Some(path), Some(category)) = (path, category) else {
        return Err(Invalid.about(id, "an xpathExpression needs XPath and XPathCategory"));
    };
    let category = category.string("XPathCategory")?;
    let category = Category::from_short_name(category).map_or(category, Category::id);
    let mut namespaces = arena.vec(0);
    for declaration in declarations.map(Json::items).unwrap_or_default() {
        pick!(declaration, "Namespaces", prefix = "Prefix", uri = "Namespace");
        // XPath 1.0 has no use for a default namespace.
        if let (Some(prefix), Some(uri)) = (prefix, uri) {
            namespaces.push((prefix.string("Prefix")?, uri.string("Namespace")?));
        }
    }
    let packed = XPathScope::pack(category, namespaces.iter().copied());
    if packed.matches('\0').count() != namespaces.len() * 2 || namespaces.len() > MAX_XML_NAMESPACES
    {
        return Err(Invalid.about(id, "it has too many namespaces, or a NUL in a name"));
    }
    Ok(AttributeValue::xpath(path.string("XPath")?, XPathScope(arena.copy(&packed))))
}

/// The data type of values that name none. Integers among doubles are doubles, and any other mix
/// is strings.
fn infer(values: Json<'_, '_>) -> DataType {
    use DataType::{Boolean, Double, Integer, String};
    let types = values.items().map(|value| match value.node() {
        Node::Static(StaticNode::Bool(_)) => Boolean,
        Node::Static(StaticNode::I64(_) | StaticNode::U64(_)) => Integer,
        Node::Static(StaticNode::F64(_)) => Double,
        _ => String,
    });
    let common = types.reduce(|a, b| match (a, b) {
        (Integer, Double) | (Double, Integer) => Double,
        _ if a == b => a,
        _ => String,
    });
    common.unwrap_or(String)
}
