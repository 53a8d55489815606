//! The XACML REST Profile.

use pdp_server::demo;

use crate::world::serve_demo;

#[test]
fn the_entry_point_links_to_the_pdp() {
    let (_server, client) = serve_demo();
    let home = client.get("/");
    assert_eq!(home.header("content-type"), "application/xml; charset=utf-8");
    let text = String::from_utf8_lossy(home.body.as_ref());
    assert!(text.contains(r#"relation/pdp"><atom:link href="/pdp"/>"#), "{text}");
}

#[test]
fn the_answer_is_standard_and_in_the_format_of_the_request() {
    let (_server, client) = serve_demo();
    let json = client.post("/pdp", Some("application/xacml+json; version=3.0"), demo::REQUEST);
    assert_eq!(json.header("content-type"), "application/xacml+json");
    let result =
        &serde_json::from_slice::<serde_json::Value>(json.body.as_ref()).unwrap()["Response"][0];
    assert_eq!(result["Decision"], "Permit");
    assert_eq!(result["Obligations"][0]["AttributeAssignment"][0]["Value"], 3);

    let xml = client.post("/pdp", Some("application/xacml+xml"), "<Request");
    assert_eq!(xml.header("content-type"), "application/xacml+xml");
    assert!(String::from_utf8_lossy(xml.body.as_ref()).contains("status:syntax-error"));

    assert!(client.post("/pdp", Some("text/plain"), "").problem(415).contains("xacml+xml"));
}
