use pdp_xacml::response::{Writer, xml};
use pdp_xacml::{
    Arena, Category, DataType, Decision, Individual, Outcome, Request, RequestError,
    RequestErrorKind,
};
use serde_json::{Value, json};

use crate::author::*;

fn read<'a>(request: &Value, arena: &'a Arena) -> Result<Individual<'a>, RequestError> {
    Individual::merge(Request::from_json(request.to_string().as_bytes(), arena)?.groups, arena)
}

fn resource(attribute: Value) -> Value {
    json!({"Request": {"Resource": {"Attribute": attribute}}})
}

#[test]
fn pitfall_16_a_shorthand_is_its_category() {
    let arena = Arena::default();
    let attribute = json!([{"AttributeId": "role", "Value": "a"}]);
    let long =
        |id: &str| json!({"Request": {"Category": [{"CategoryId": id, "Attribute": attribute}]}});
    let short =
        read(&json!({"Request": {"AccessSubject": [{"Attribute": attribute}]}}), &arena).unwrap();
    assert_eq!(short.attributes()[0].category, Category::AccessSubject);
    for id in [Category::AccessSubject.id(), "AccessSubject"] {
        assert_eq!(read(&long(id), &arena).unwrap().attributes(), short.attributes());
    }
    assert_eq!(
        read(&long("urn:x:ship"), &arena).unwrap().attributes()[0].category.id(),
        "urn:x:ship"
    );
}

#[test]
fn pitfall_17_flags_default_to_false_and_data_types_have_short_names() {
    let arena = Arena::default();
    let body =
        resource(json!({"AttributeId": "a", "Value": "x", "DataType": "string"})).to_string();
    let request = Request::from_json(body.as_bytes(), &arena).unwrap();
    let attribute = request.groups[0].attributes[0];
    assert!(
        !request.return_policy_id_list
            && !request.combined_decision
            && !attribute.include_in_result
    );
    assert_eq!(attribute.value.data_type.id(), "http://www.w3.org/2001/XMLSchema#string");
}

#[test]
fn pitfall_18_data_types_are_inferred() {
    use DataType::{Boolean, Double, Integer, String};
    for (value, data_type, texts) in [
        (json!("5"), String, vec!["5"]),
        (json!(5), Integer, vec!["5"]),
        (json!(5.5), Double, vec!["5.5"]),
        (json!(true), Boolean, vec!["true"]),
        (json!(["a", "b"]), String, vec!["a", "b"]),
        (json!([1, 2.5]), Double, vec!["1", "2.5"]),
        (json!([1, "b"]), String, vec!["1", "b"]),
    ] {
        let arena = Arena::default();
        let request = read(&resource(json!({"AttributeId": "a", "Value": value})), &arena).unwrap();
        assert!(request.attributes().iter().all(|a| a.value.data_type == data_type), "{value}");
        assert_eq!(request.values(Category::Resource, "a").collect::<Vec<_>>(), texts);
    }
}

#[test]
fn pitfall_19_a_designator_selects_by_data_type() {
    let size = apply("string-bag-size", &[&designator("a", "string", false)]);
    let is_empty = permit_if(&apply("integer-equal", &[&size, &literal("integer", "0")]));
    let indexed = policy("deny-overrides", "", &[rule("Permit", "a=5", "")]);
    let with = |value| resource(json!({"AttributeId": "a", "Value": value}));
    assert_eq!(result(&is_empty, &with(json!(5)))["Decision"], "Permit");
    assert_eq!(result(&is_empty, &with(json!("5")))["Decision"], "NotApplicable");
    assert_eq!(result(&indexed, &with(json!(5)))["Decision"], "NotApplicable");
}

#[test]
fn a_bad_escape_is_reported_at_its_backslash() {
    for bad in [r"\Users", r"\u00zz", r"\u+123", r"\ud800", r"\udc00", r"\ud800\u0041"] {
        let body = ["{\n", r#""a": "\\x\u00e5\ud83d\ude00","#, "\n\"b\": \"å", bad, "\"}"].concat();
        let error = Request::from_json(body.as_bytes(), &Arena::default()).unwrap_err();
        assert_eq!(error.message, "not valid JSON at 3:8: a bad escape in a string", "{bad}");
    }
}

#[test]
fn a_bad_request_says_why() {
    use RequestErrorKind::{Invalid, Malformed, Unsupported};
    let attribute =
        |members: &str| format!(r#"{{"Request":{{"Action":{{"Attribute":{{{members}}}}}}}}}"#);
    for (body, kind, cause) in [
        (String::new(), Malformed, "empty"),
        ("{\n\"Request\": {},}".into(), Malformed, "not valid JSON at 2:"),
        ("{\"Request\": {}} x".into(), Malformed, "not valid JSON"),
        ("[]".into(), Malformed, "must be an object"),
        ("[".repeat(101) + &"]".repeat(101), Malformed, "nests over 100 deep"),
        (r#"{"Request":{"Action":{},"action":{}}}"#.into(), Malformed, "action is given twice"),
        ("{}".into(), Invalid, "lacks Request"),
        (attribute(r#""Value":"x""#), Invalid, "lacks its AttributeId"),
        (attribute(r#""AttributeId":"a","Value":null"#), Unsupported, "Value is null"),
        (
            attribute(r#""AttributeId":"a","Value":"x","value":"y""#),
            Malformed,
            "Value is given twice",
        ),
        (
            attribute(r#""AttributeId":"a","Value":"x","DataType":"text""#),
            Unsupported,
            "unknown data type 'text'",
        ),
        (
            attribute(r#""AttributeId":"a","Value":1.5,"DataType":"integer""#),
            Invalid,
            "'1.5' is not a valid integer",
        ),
        (
            attribute(r#""AttributeId":"a","Value":"x","IncludeInResult":"yes""#),
            Malformed,
            "true or false",
        ),
    ] {
        let arena = Arena::default();
        let error = Request::from_json(body.as_bytes(), &arena)
            .and_then(|request| Individual::merge(request.groups, &arena))
            .unwrap_err();
        assert!(error.kind == kind && error.message.contains(cause), "{body}: {error:?}");
    }
}

#[test]
fn returned_text_stays_text() {
    let awkward = "a\"\\<&>'\n\tø\u{1F600}";
    let request =
        resource(json!({"AttributeId": awkward, "Value": awkward, "IncludeInResult": true}));
    let returned =
        &result(&policy("deny-overrides", "", &[]), &request)["Category"][0]["Attribute"][0];
    assert_eq!((&returned["AttributeId"], &returned["Value"]), (&json!(awkward), &json!(awkward)));

    let arena = Arena::default();
    let mut outcome = Outcome::new(Decision::Deny);
    outcome.attributes = read(&request, &arena).unwrap().returned();
    let mut out = Vec::new();
    let mut writer = Writer::new(&xml::STANDARD, &mut out);
    writer.push(&outcome);
    writer.finish();
    let text = String::from_utf8(out).unwrap();
    let document = roxmltree::Document::parse(&text).unwrap();
    let value = document.descendants().find(|node| node.has_tag_name("AttributeValue")).unwrap();
    assert_eq!(value.text(), Some(awkward));
    assert_eq!(value.parent().unwrap().attribute("AttributeId"), Some(awkward));
}

/// The JSON pointer of each kind of object in a request.
const PLACES: [&str; 6] = [
    "",
    "/Request",
    "/Request/Resource",
    ATTRIBUTE,
    "/Request/MultiRequests",
    "/Request/MultiRequests/RequestReference",
];
const ATTRIBUTE: &str = "/Request/Resource/Attribute";

/// Reads a request that the fast reader takes, with one more member at `place`.
fn with_member(place: &str, key: &str, value: &Value) -> Result<String, RequestError> {
    let mut request = resource(json!({"AttributeId": "a", "Value": "1"}));
    request["Request"]["MultiRequests"] = json!({"RequestReference": {"ReferenceId": ["r"]}});
    request.pointer_mut(place).unwrap()[key] = value.clone();
    let arena = Arena::default();
    Request::from_json(request.to_string().as_bytes(), &arena).map(|it| format!("{it:?}"))
}

#[test]
fn an_unknown_member_that_holds_part_of_a_request_is_refused_wherever_it_stands() {
    let attribute = json!({"AttributeId": "blocked", "Value": "yes"});
    let deep = (0..45).fold(attribute.clone(), |inside, _| json!([{"x": inside}]));
    for (key, value, cause) in [
        ("Attributes", json!([attribute]), "attributes"),
        ("attributs", json!({"blocked": "yes"}), "attributes"),
        ("Subject", json!([{"Attribute": [attribute]}]), "attributes"),
        ("Subject", json!({"ATTRIBUTES": [{"id": "blocked", "value": "yes"}]}), "attributes"),
        ("x", json!([[null, 1, {"attribute_id": "blocked"}]]), "attributes"),
        ("x", deep, "attributes"),
        ("Subject", json!([{"Id": "urn:example:blocked", "Value": "yes"}]), "attributes"),
        ("Subject", json!({"urn:example:blocked": "yes"}), "attributes"),
        ("AtributeId", json!("blocked"), "attributes"),
        ("MultiRequest", json!({"List": [["r"]]}), "references"),
        ("Batch", json!({"RequestReference": [{"ReferenceId": "r"}]}), "references"),
        ("ReferenceIds", json!(["r"]), "references"),
        ("Resources", json!([{"Content": "<a/>"}]), "Content"),
    ] {
        for place in PLACES {
            let error = with_member(place, key, &value).unwrap_err();
            assert_eq!(error.kind, RequestErrorKind::Invalid);
            assert!(error.message.contains(&format!("member '{key}' of")), "{place}: {error}");
            assert!(error.message.contains(&format!("holds {cause}")), "{place}: {error}");
        }
    }
}

#[test]
fn a_slip_that_would_lose_or_change_an_attribute_is_refused() {
    for (place, key, value, cause) in [
        (ATTRIBUTE, "Values", json!(["2"]), "looks like Value"),
        (ATTRIBUTE, "DataTyp", json!("integer"), "looks like DataType"),
        (ATTRIBUTE, "data_type", json!(format!("{XS}anyURI")), "looks like DataType"),
        (ATTRIBUTE, "type", json!("integer"), "looks like DataType"),
        (ATTRIBUTE, "Isuser", json!("hr"), "looks like Issuer"),
        ("/Request/Resource", "Contents", json!("PGEvPg=="), "looks like Content"),
        ("/Request/Resource", "AttributeId", json!("blocked"), "holds attributes"),
        ("/Request/Resource", "CategoryId", json!("Action"), "another's CategoryId"),
        ("/Request/MultiRequests", "ReferenceId", json!("r"), "looks like ReferenceId"),
    ] {
        let error = with_member(place, key, &value).unwrap_err();
        assert!(error.message.contains(cause), "{key}: {error}");
    }
}

#[test]
fn a_harmless_unknown_member_changes_nothing() {
    let plain = with_member("", "x", &Value::Null).unwrap();
    for (key, value) in [
        ("Note", json!("AttributeId")),
        ("Count", json!(7)),
        ("Context", json!("test")),
        ("Issued", json!("2020-01-01")),
        ("Type", json!("string")),
        ("Type", json!("person")),
        ("Attributes", json!(null)),
        ("Attributes", json!([])),
        ("Attributes", json!([{}])),
        ("Attributes", json!(3)),
        ("Subject", json!([{"Id": "s", "Attribute": []}])),
        ("Tags", json!(["AttributeId", "Value"])),
        ("Trace", json!({"id": 1, "value": 2, "referenceId": "r", "content": "text"})),
        ("Span", json!({"attributes": {"colour": "red"}})),
    ] {
        for place in PLACES {
            assert_eq!(with_member(place, key, &value).as_ref(), Ok(&plain), "{place}/{key}");
        }
    }
    for same in ["", "resource", Category::Resource.id()] {
        assert_eq!(with_member("/Request/Resource", "CategoryId", &json!(same)).unwrap(), plain);
    }
}

#[test]
fn xml_drops_nothing_in_silence_either() {
    let attribute = format!(r#"<Attribute AttributeId="a">{}</Attribute>"#, literal("string", "1"));
    let group = |inside: &str| format!(r#"<Attributes Category="c">{inside}</Attributes>"#);
    let read = |inside: &str| {
        let body = format!(r#"<Request xmlns="{NS}">{inside}</Request>"#);
        let arena = Arena::default();
        Request::from_xml(body.as_bytes(), &arena).map(|it| it.groups[0].attributes.len())
    };
    let defaults = "<RequestDefaults><XPathVersion>v</XPathVersion></RequestDefaults>";
    let harmless = group(&format!("<Description>a</Description><Content> </Content>{attribute}"));
    assert_eq!(read(&format!("{defaults}{harmless}")), Ok(1));
    let nested = r#"<MultiRequests><RequestReference><AttributesReference ReferenceId="a">
        <AttributesReference ReferenceId="b"/></AttributesReference></RequestReference></MultiRequests>"#;
    for (inside, cause) in [
        (format!("<Subject>{attribute}</Subject>"), "unexpected <Subject>"),
        (
            format!("<RequestDefaults>{}</RequestDefaults>", group(&attribute)),
            "unexpected <Attributes>",
        ),
        (group(&format!("<Description>{attribute}</Description>")), "unexpected <Description>"),
        (
            group(&attribute.replace("AttributeId", r#"issuer="hr" AttributeId"#)),
            "looks like Issuer",
        ),
        (group("<Content>&lt;a/></Content>"), "holds text, but no element"),
        (nested.to_owned(), "unexpected <AttributesReference>"),
    ] {
        let error = read(&inside).unwrap_err();
        assert!(error.message.contains(cause), "{error}");
    }
}
