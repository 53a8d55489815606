//! The example of the server's answer that comes with each cause of error.

use crate::harness::*;
use crate::mock::*;

#[test]
fn an_error_shows_the_start_of_its_body_without_secrets_or_control_characters() {
    let script = |seen: &Seen| {
        let [key, tenant] = ["ocp-apim-subscription-key", "x-tenant"].map(|it| header(seen, it));
        let token = token(seen);
        let (start, escaped) = (token.get(..10).unwrap(), token.replace('/', "\\/"));
        let echo = format!("{token} {start}... {escaped} key={key} {tenant} {}", jwt(0));
        (403, format!("Ingen tilgang på\r\n\x1b[2J {echo} end {}", "long ".repeat(5000)))
    };
    let mock = Mock::with(Behaviour { script: Some(Box::new(script)), ..Default::default() });
    let folder = Folder::new();
    folder.write("token", "firsthalf0123/secondhalf456");
    folder.write("key", "k3y");
    let flags = "--token-file token --api-key-file key --header 'X-Tenant: our tenant'";
    for version in ["", "--http2"] {
        let ran = folder.run(&mock.url, &format!("{SHORT} {flags} {version}"));
        let report = ran.report.to_string();
        let example = r"Ingen tilgang på [2J *** ***... ***\\/*** key=*** *** *** end long";
        assert!(ran.code == 1 && report.contains(example), "{}", ran.printed);
        assert!(ran.printed.contains("Ingen tilgang") && !ran.printed.contains('\x1b'));
        assert!(!report.contains(&"long ".repeat(200)));
    }
}

#[test]
fn an_answer_that_is_not_http_shows_its_first_bytes() {
    let ran = Folder::new().run(&raw_server(b"220 mail \xff ready\r\n"), SHORT);
    assert!(ran.printed.contains("the answer is not HTTP"), "{}", ran.printed);
    assert!(ran.printed.contains("220 mail \u{fffd} ready"), "{}", ran.printed);
}

#[test]
fn a_failed_look_up_that_echoes_the_token_is_masked_too() {
    let script = |seen: &Seen| {
        let status = serde_json::json!({
            "statusCode": {"value": "urn:oasis:names:tc:xacml:1.0:status:processing-error"},
            "statusMessage": format!("no answer for {}", token(seen)),
        });
        (200, format!(r#"{{"response": [{{"decision": "Indeterminate", "status": {status}}}]}}"#))
    };
    let mock = Mock::with(Behaviour { script: Some(Box::new(script)), ..Default::default() });
    let folder = Folder::new();
    folder.write("token", "s3cret");
    let shown =
        folder.run(&mock.url, &format!("{SHORT} --token-file token --expect-outages")).shown();
    assert!(shown.contains("no answer for ***") && !shown.contains("s3cret"), "{shown}");
}
