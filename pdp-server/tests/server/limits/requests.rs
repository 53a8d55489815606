//! The shape and the size of a request.

use pdp_context::MAX_RESPONSE_BYTES;
use pdp_xacml::*;

use super::*;
use crate::client::XML;
use crate::question::xml_decision;

fn xml_request(content: &str) -> String {
    format!(
        r#"<Request {XMLNS}><Attributes Category="c"><Content>{content}</Content></Attributes></Request>"#
    )
}

#[test]
fn json_nesting() {
    let world = permissive_world();
    let (_server, client) = world.serve();
    let nested = |depth: usize| {
        format!(r#"{{"Request":{{}},"x":{}0{}}}"#, "[".repeat(depth - 1), "]".repeat(depth - 1))
    };
    assert_permits(&results(client, &nested(MAX_NESTING)), 1);
    assert_refused(&results(client, &nested(MAX_NESTING + 1)), "nests over 100 deep");
}

#[test]
fn xml_nesting_attributes_and_namespaces() {
    let world = permissive_world();
    let (_server, client) = world.serve();
    fn element(count: usize, name: &str) -> String {
        format!("<a {}/>", (0..count).map(|n| format!(r#"{name}{n}="v" "#)).collect::<String>())
    }
    // The request itself has three levels and one namespace.
    type Shape = fn(usize) -> String;
    let shapes: [(Shape, _, _); 5] = [
        (|n| "<a>".repeat(n - 3) + &"</a>".repeat(n - 3), MAX_NESTING, "nest over 100 deep"),
        (|n| element(n, "a"), MAX_XML_ATTRIBUTES, "over 128 attributes"),
        (|n| element(n - 1, "xmlns:p"), MAX_XML_NAMESPACES, "over 64 namespaces"),
        (
            |n| format!(r#"<a xmlns="{}"/>"#, "u".repeat(n)),
            MAX_XML_NAMESPACE_BYTES,
            "over 512 bytes",
        ),
        (
            |n| format!("<a>{}</a>", r#"<a xmlns=""/>"#.repeat(n - 1)),
            MAX_XML_DECLARATIONS,
            "over 200000",
        ),
    ];
    for (content, limit, cause) in shapes {
        let answer = |size| client.post("/pdp", XML, xml_request(&content(size))).body;
        assert_eq!(xml_decision(&answer(limit)), "Permit", "{cause}");
        let over = answer(limit + 1);
        assert!(xml_decision(&over) == "Indeterminate" && over.contains(cause), "{over}");
    }
}

#[test]
fn the_pairs_of_xml_attributes() {
    let world = permissive_world();
    let (_server, client) = world.serve();
    let element =
        |count| format!("<a{}/>", (0..count).map(|n| format!(" a{n}=''")).collect::<String>());
    // An element with 101 attributes has 5,050 pairs, and one with two has one.
    let answer = |pairs: usize| {
        let elements = element(101).repeat(pairs / 5_050) + &element(2).repeat(pairs % 5_050);
        client.post("/pdp", XML, xml_request(&format!("<a>{elements}</a>"))).body
    };
    assert_eq!(xml_decision(&answer(MAX_XML_ATTRIBUTE_PAIRS)), "Permit");
    assert!(answer(MAX_XML_ATTRIBUTE_PAIRS + 1).contains("10000000 pairs"));
}

#[test]
fn the_attributes_of_one_decision() {
    let world = permissive_world();
    let (_server, client) = world.serve();
    assert_permits(&results(client, &values(MAX_ATTRIBUTES)), 1);
    assert_refused(&results(client, &values(MAX_ATTRIBUTES + 1)), "the limit is 10000");

    let of_length = |bytes: usize| values(1).replace('v', &"v".repeat(bytes - "x".len()));
    assert_permits(&results(client, &of_length(MAX_ATTRIBUTE_BYTES)), 1);
    assert_refused(&results(client, &of_length(MAX_ATTRIBUTE_BYTES + 1)), "the limit is 4194304");
}

#[test]
fn the_categories_and_values_of_a_whole_request() {
    let world = permissive_world();
    let (_server, client) = world.serve();
    // Only the small category is asked about.
    let with_items = |count: usize| {
        values(count - 2).replace(
            r#""Resource""#,
            r#""Action":{"Id":"a"},"MultiRequests":{"RequestReference":{"ReferenceId":"a"}},"Resource""#,
        )
    };
    assert_permits(&results(client, &with_items(MAX_REQUEST_ITEMS)), 1);
    assert_refused(&results(client, &with_items(MAX_REQUEST_ITEMS + 1)), "limit of 500000");
}

#[test]
fn the_tokens_of_a_document() {
    let world = permissive_world();
    let (_server, client) = world.serve();
    // The frame has 13 tokens, and each number brings a comma.
    let json = |last| {
        format!(
            r#"{{"Request":{{}},"x":["\",[",{}{last}]}}"#,
            "0,".repeat((MAX_JSON_TOKENS - 14) / 2)
        )
    };
    assert_permits(&results(client, &json("0")), 1);
    assert_refused(&results(client, &json("[]")), "limit of 5000000 tokens");

    let in_frame = xml_request("<!---->").matches(['<', '=']).count();
    let xml = |marks: usize| xml_request(&format!("<!--{}-->", "=".repeat(marks - in_frame)));
    assert_eq!(xml_decision(&client.post("/pdp", XML, xml(MAX_XML_MARKS)).body), "Permit");
    assert!(client.post("/pdp", XML, xml(MAX_XML_MARKS + 1)).body.contains("limit of 2000000"));
}

fn references(resource: &str, count: usize) -> String {
    let references = list(r#"{"ReferenceId":["r"]}"#, count);
    format!(
        r#"{{"Request":{{"Resource":{{"Id":"r","Attribute":[{resource}]}},
        "MultiRequests":{{"RequestReference":[{references}]}}}}}}"#
    )
}

#[test]
fn the_decisions_of_a_batch_and_of_repeated_categories() {
    let world = permissive_world();
    let (_server, client) = world.serve();
    assert_permits(&results(client, &references("", MAX_DECISIONS)), MAX_DECISIONS);
    assert_refused(&results(client, &references("", MAX_DECISIONS + 1)), "the limit is 20000");
    assert_permits(&results(client, &product(100, 200)), MAX_DECISIONS);
    assert_refused(&results(client, &product(113, 177)), "limit of 20000 decisions");
}

#[test]
fn the_size_of_a_response() {
    let world = permissive_world();
    let (_server, client) = world.serve();
    let value = "v".repeat(MAX_RESPONSE_BYTES / 32);
    let returned = format!(r#"{{"AttributeId":"x","Value":"{value}","IncludeInResult":true}}"#);
    let results = results(client, &references(&returned, 33));
    assert_permits(&results[..32], 32);
    assert_refused(&results[32..], "response size");
}

#[test]
fn no_dtd_is_read_in_a_request_its_content_or_a_policy() {
    let world = permissive_world();
    world.write("secret.txt", "the secret");
    let selector = format!(
        r#"<Rule RuleId="r" Effect="Permit"><Target><AnyOf><AllOf>
        <Match MatchId="urn:oasis:names:tc:xacml:1.0:function:string-equal"><AttributeValue {STRING}>the secret</AttributeValue>
        <AttributeSelector Category="c" Path="/a" {STRING} MustBePresent="true"/></Match></AllOf></AnyOf></Target></Rule>"#
    );
    world.write("policies/root/all.xml", policy("all", "deny-overrides", &selector));
    let (_server, client) = world.serve();
    let with_content = |content: String| {
        serde_json::json!({"Request": {"Category": {"CategoryId": "c", "Content": content}}})
            .to_string()
    };
    assert_permits(&results(client, &with_content("<a>the secret</a>".into())), 1);

    let external = format!(r#"SYSTEM "file://{}""#, world.path("secret.txt"));
    for entity in [&external, r#""the secret""#] {
        let doctype = format!("<!DOCTYPE a [<!ENTITY e {entity}>]>");
        let answer = client.post("/pdp", XML, doctype.clone() + &xml_request("<a>&e;</a>")).body;
        assert!(xml_decision(&answer) == "Indeterminate" && answer.contains("DOCTYPE"), "{answer}");
        assert_refused(&results(client, &with_content(format!("{doctype}<a>&e;</a>"))), "DOCTYPE");
        let upload = doctype + &policy("&e;", "deny-overrides", PERMIT);
        assert!(client.post(UPLOAD, XML, upload).problem(400).contains("DOCTYPE"));
    }
}
