use pdp_xacml::{Arena, Combinations, Request};
use serde_json::{Value, json};

use crate::author::*;

const RESOURCE: &str = "urn:oasis:names:tc:xacml:3.0:attribute-category:resource";
const SHELVES: &str =
    r#"<m:r xmlns:m="urn:m"><s><b k="1">x</b><b k="2">y</b></s><s><b k="3">z</b></s></m:r>"#;

/// What a selector finds, or the status message.
fn select(path: &str, content: &str) -> Value {
    let selector = format!(
        r#"<AttributeSelector xmlns:p="urn:m" xmlns:orq="urn:m" Category="{RESOURCE}" Path="{path}" DataType="{XS}string" MustBePresent="false"/>"#
    );
    let policy =
        policy("deny-overrides", "", &[rule("Permit", "", &obligation("o", "Permit", &selector))]);
    let mut result = result(&policy, &json!({"Request": {"Resource": {"Content": content}}}));
    if result["Decision"] != "Permit" {
        return result["Status"]["StatusMessage"].take();
    }
    let assignments =
        result["Obligations"][0]["AttributeAssignment"].as_array().into_iter().flatten();
    assignments.map(|assignment| assignment["Value"].clone()).collect()
}

#[test]
fn a_selector_reads_xml_or_base64_content_in_document_order() {
    assert_eq!(select("/p:r/s/b/text()", SHELVES), json!(["x", "y", "z"]));
    assert_eq!(select("//b[. = 'y' or @k = 3]/@k", SHELVES), json!(["2", "3"]));
    assert_eq!(select("/a/text()", "PGE+aGk8L2E+"), json!(["hi"]));
}

#[test]
fn a_bad_expression_or_content_is_an_error_not_a_panic() {
    for (path, content, cause) in [
        ("//q:b", SHELVES, "prefix 'q' is not bound"),
        ("//b[1=2 or-q:b]", SHELVES, "is not bound"),
        ("//b[", SHELVES, "is not valid"),
        ("count(//b)", SHELVES, "does not select nodes"),
        ("//b", "<a>", "Content is not usable"),
        ("//b", "<!DOCTYPE a><a/>", "DOCTYPE"),
        (&"(".repeat(17), SHELVES, "16 brackets deep"),
    ] {
        let message = select(path, content);
        assert!(message.as_str().is_some_and(|m| m.contains(cause)), "{path}: {message}");
    }
    assert_eq!(select("//b[1=2 orq:b]", SHELVES), json!([]));
}

#[test]
fn an_expression_that_could_take_too_long_does_not_run() {
    let content = format!("<r>{}</r>", r#"<b k="1"/>"#.repeat(2_000));
    assert_eq!(select("//b[@k = 2]/@k", &content), json!([]));
    for path in ["//*[//*[//*]]", "//*/following::*", "/r/b/parent::r[b]", "//*[count(../*) = 0]"] {
        assert!(select(path, &content).as_str().unwrap().contains("could take over"), "{path}");
    }
}

#[test]
fn a_content_selector_spells_each_node_so_that_it_selects_that_node_alone() {
    let spell = |path: &str| {
        let request = format!(
            r#"<Request xmlns="{NS}" xmlns:n="urn:m"><Attributes Category="{RESOURCE}">
            <Content><n:r xmlns=""><s><b/><b/></s><s><b/></s></n:r></Content>
            <Attribute AttributeId="urn:oasis:names:tc:xacml:3.0:profile:multiple:content-selector">
            <AttributeValue DataType="urn:oasis:names:tc:xacml:3.0:data-type:xpathExpression" XPathCategory="{RESOURCE}">{path}</AttributeValue>
            </Attribute></Attributes></Request>"#
        );
        let arena = Arena::default();
        let request = Request::from_xml(request.as_bytes(), &arena).unwrap();
        let all = Combinations::new(request.groups, &|_| &[], &arena).unwrap();
        (0..all.count())
            .map(|n| all.nth(n, &arena)[0].attributes[0].value.text.to_owned())
            .collect::<Vec<_>>()
    };
    assert_eq!(spell("/n:r/s"), ["/n:r/s[1]", "/n:r/s[2]"]);
    assert_eq!(spell("//b"), ["(//b)[1]", "(//b)[2]", "(//b)[3]"]);
}

#[test]
fn not_equal_asks_for_some_node_that_differs() {
    let content = "<a k='1'><s>x</s><s>y</s><or>x</or></a>";
    for (predicate, holds) in [
        ("s != 'x'", true),
        ("not(s != 'x')", false),
        ("or != 'x'", false),
        ("@none != 'x'", false),
        ("none!=s", false),
        ("s != or", true),
        ("or != or or 2 * @k != 2", false),
        ("@k = 1 and s[. != 'x'] = 'y' and 'a!=b' != 'a'", true),
        ("1 != 2 != false()", true),
        ("1 &lt;= 2 != true() or none != false()", false),
    ] {
        let expected = if holds { json!(["1"]) } else { json!([]) };
        assert_eq!(select(&format!("/a[{predicate}]/@k"), content), expected, "{predicate}");
    }
}
