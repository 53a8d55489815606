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
