//! XML requests in their JSON form.

use pdp_conformance::as_json::{self, AbsentFlag};
use pdp_conformance::names::{XACML, data_type};
use serde_json::{Value, json};

fn convert(inside: &str) -> Option<Value> {
    let xml = format!(
        r#"<Request xmlns="{XACML}" xmlns:m="urn:m" ReturnPolicyIdList="1" CombinedDecision="false">
             <Attributes Category="urn:c" xml:id="one">{inside}</Attributes></Request>"#
    );
    let json = as_json::request(xml.as_bytes(), AbsentFlag::IsAnError)?;
    Some(serde_json::from_slice::<Value>(&json).unwrap()["Request"].take())
}

fn attribute(values: &[(&str, &str)]) -> String {
    let value = |(name, text): &(&str, &str)| {
        let id = data_type(name);
        format!(r#"<AttributeValue DataType="{id}" XPathCategory="urn:c">{text}</AttributeValue>"#)
    };
    let values: String = values.iter().map(value).collect();
    format!(r#"<Attribute AttributeId="urn:a" IncludeInResult="true">{values}</Attribute>"#)
}

#[test]
fn values_take_their_json_types_and_mixed_types_are_split() {
    let values = [
        ("integer", " +7"),
        ("integer", "8"),
        ("double", "27.50"),
        ("boolean", "0"),
        ("string", " 5"),
    ];
    let request = convert(&attribute(&values)).unwrap();
    assert_eq!(
        (&request["ReturnPolicyIdList"], &request["Category"][0]["Id"]),
        (&json!(true), &json!("one"))
    );
    let attributes = request["Category"][0]["Attribute"].as_array().unwrap();
    let values: Value = attributes.iter().map(|it| it["Value"].clone()).collect();
    assert_eq!(values, json!([[7, 8], 27.5, false, " 5"]));
}

#[test]
fn content_and_xpath_expressions_keep_their_namespaces() {
    let content = r#"<Content> <m:a xmlns:n="urn:n" n:b='">'><![CDATA[<]]><c/></m:a> </Content>"#;
    let request =
        convert(&format!("{content}{}", attribute(&[("xpathExpression", "//m:a")]))).unwrap();
    let content =
        roxmltree::Document::parse(request["Category"][0]["Content"].as_str().unwrap()).unwrap();
    let root = content.root_element();
    assert!(
        root.has_tag_name(("urn:m", "a")) && root.last_child().unwrap().has_tag_name((XACML, "c"))
    );
    assert_eq!((root.attribute(("urn:n", "b")), root.text()), (Some("\">"), Some("<")));
    assert_eq!(
        request["Category"][0]["Attribute"][0]["Value"],
        json!({"XPath": "//m:a", "XPathCategory": "urn:c",
               "Namespaces": [{"Namespace": XACML}, {"Prefix": "m", "Namespace": "urn:m"}]})
    );
}

#[test]
fn what_json_cannot_say_has_no_json_form() {
    for inside in [
        attribute(&[("double", "NaN")]),
        attribute(&[("double", "-INF")]),
        attribute(&[("double", "-0")]),
        attribute(&[("string", "<m:a/>")]),
        attribute(&[]),
        attribute(&[("string", "a")]).replace(r#"IncludeInResult="true""#, ""),
        "<Unknown/>".to_owned(),
        "<Content><m:a/><m:b/></Content>".to_owned(),
    ] {
        assert_eq!(convert(&inside), None, "{inside}");
    }
}
