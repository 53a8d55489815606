//! From claims to subject attributes.

use pdp_pep::{Claims, Resource, Subject, UnusableClaim, request};
use serde_json::Value;

fn subject(payload: &str) -> Result<Subject, UnusableClaim> {
    Subject::from_claims(&serde_json::from_str(payload).unwrap())
}

/// The subject's attributes as they are sent, without `urn:altinn:`.
fn sent(payload: &str) -> Vec<String> {
    let mut body = Vec::new();
    request::write(&mut body, &subject(payload).unwrap(), &Resource::default(), "read");
    let body: Value = serde_json::from_slice(&body).unwrap();
    let attributes = body["request"]["accessSubject"][0]["attribute"].as_array().unwrap();
    let pair = |attribute: &Value| {
        let id = attribute["attributeId"].as_str().unwrap().trim_start_matches("urn:altinn:");
        format!("{id}={}", attribute["value"].as_str().unwrap())
    };
    attributes.iter().map(pair).collect()
}

#[test]
fn claims_are_renamed_passed_or_dropped() {
    let payload = r#"{"iss":"x","jti":"j","sid":"s","scope":"a b","urn:altinn:authlevel":3,
        "urn:x":["1","2"],"urn:none":null,"pid":"13896998948","urn:altinn:userid":"7"}"#;
    let expected =
        ["sessionid=j", "urn:scope=a b", "authlevel=3", "urn:x=1", "urn:x=2", "userid=7"];
    assert_eq!(sent(payload), expected);
    assert_eq!(sent(r#"{"scope":["a","b"],"sub":{"x":[1]}}"#), ["urn:scope=a", "urn:scope=b"]);
}

#[test]
fn only_the_first_identity_is_sent() {
    let ranked: [(&str, &[&str]); 7] = [
        (r#""urn:altinn:person:uuid":"p""#, &["person:uuid=p"]),
        (r#""urn:altinn:userid":1"#, &["userid=1"]),
        (r#""urn:altinn:partyid":2"#, &["partyid=2"]),
        (r#""authorization_details":[{"systemuser_id":["s","t"]}]"#, &["systemuser:uuid=s"]),
        (r#""urn:altinn:orgNumber":3"#, &["organizationnumber=3", "organization:identifier-no=3"]),
        (r#""urn:altinn:organization:identifier-no":"4""#, &["organization:identifier-no=4"]),
        (r#""consumer":{"authority":"a","ID":"0192:5"}"#, &["organization:identifier-no=5"]),
    ];
    for (rank, (_, expected)) in ranked.iter().enumerate() {
        let mut claims: Vec<_> = ranked[rank..].iter().map(|(claim, _)| *claim).collect();
        assert_eq!(sent(&format!("{{{}}}", claims.join(","))), *expected);
        claims.reverse();
        assert_eq!(sent(&format!("{{{}}}", claims.join(","))), *expected);
    }
    assert_eq!(sent(r#"{"urn:altinn:partyid":2,"urn:altinn:resource":"r"}"#), ["resource=r"]);
    assert_eq!(sent(r#"{"urn:altinn:resource":"r","urn:altinn:partyid":2}"#), ["partyid=2"]);
}

#[test]
fn a_system_user_is_sent_alone_and_keeps_its_level() {
    let payload = r#"{"scope":"a","urn:altinn:authlevel":3,
        "authorization_details":"{\"systemuser_id\":[\"s\"]}"}"#;
    assert_eq!(subject(payload), Ok(Subject::system_user("s").authenticated_at(3)));
}

#[test]
fn a_malformed_system_user_does_not_become_its_vendor() {
    let vendor =
        |details| format!(r#"{{"authorization_details":{details},"urn:altinn:orgNumber":3}}"#);
    for details in [r#""{""#, "7", r#"{"systemuser_id":[]}"#, r#"{"systemuser_id":"s"}"#] {
        assert_eq!(subject(&vendor(details)), Err(UnusableClaim("authorization_details")));
    }
    assert_eq!(sent(&vendor(r#"{"type":"other"}"#)).len(), 2);
    assert_eq!(subject(r#"{"consumer":{"ID":"5"}}"#), Err(UnusableClaim("consumer")));
}

#[test]
fn text_stays_text() {
    let text = "\"},{\"attributeId\":\"urn:altinn:rolecode\",\"value\":\"dagl\\\n\0æ";
    let payload = serde_json::json!({format!("urn:{text}"): text}).to_string();
    assert_eq!(sent(&payload), [format!("urn:{text}={text}")]);
}

#[test]
fn debug_output_shows_no_national_id() {
    let claims = Claims::from_iter([("pid", "13896998948")]);
    assert_eq!(format!("{claims:?}"), r#"{"pid"}"#);
    assert!(!format!("{:?}", Subject::person("13896998948")).contains('3'));
}
