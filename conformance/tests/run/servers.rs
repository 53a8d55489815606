//! `--url`: the real server passes, and faulty ones fail.

use pdp_context::directory::Directory;
use pdp_context::{Format, Pdp, Route};
use pdp_server::{Config, Server, Source, demo};
use serde_json::Value;

use crate::fake::{self, Request};
use crate::site::{Ended, PERMIT_ALL, Site, XML_REQUEST, xml_response};

const DEMO_CASES: &str = r#"
data = "demo"

[[case]]
name = "the manager reads"
subject = { "urn:altinn:userid" = "2001" }
resource = { "urn:altinn:resource" = "ttdintegrasjonstest1", "urn:altinn:partyid" = "52000001" }
action = "read"
decision = "Permit"
obligations = [
  { id = "urn:altinn:obligation:authenticationLevel1" },
  { id = "urn:altinn:obligation:authenticationLevel2" },
]

[[case]]
name = "a stranger does not"
checks = "no role, no access"
subject = { "urn:altinn:userid" = "9" }
resource = { "urn:altinn:resource" = "ttdintegrasjonstest1", "urn:altinn:partyid" = "52000001" }
action = "read"
decision = "NotApplicable"
"#;

/// The demo's answers, as `change` leaves each result.
fn tampering(change: fn(&mut Value)) -> String {
    let pdp = Pdp::new(Directory::in_memory(demo::files()).unwrap().snapshot());
    fake::serve(move |request| {
        let mut body = Vec::new();
        pdp.decide(Route::Authorize, Format::Json, &request.body, &mut body).unwrap();
        let mut json: Value = serde_json::from_slice(&body).unwrap();
        json["response"].as_array_mut().unwrap().iter_mut().for_each(change);
        Some(json.to_string())
    })
}

#[test]
fn the_real_server_passes_the_cases_on_its_data_and_the_rest_are_skipped() {
    let server = Server::start(&Config::on_free_port(), Source::Demo).unwrap();
    let ended = Site::new(&[]).run(&["--url", &format!("http://{}/pdp", server.address())]);
    ended.exits(0).says(" 0 failed, ").says("it brings its own policies or facts");
}

#[test]
fn a_server_that_always_permits_fails() {
    let site = Site::new(&[("a.toml", DEMO_CASES)]);
    site.run(&[".", "--url", &tampering(|_| {})]).ends(0, "2 passed, 0 failed, 0 skipped");
    site.run(&[".", "--url", &tampering(|result| result["decision"] = "Permit".into())])
        .ends(1, "1 passed, 1 failed, 0 skipped")
        .says("FAILED a/a stranger does not\n  checks: no role, no access\n")
        .says("expected NotApplicable, got Permit");
}

#[test]
fn a_server_that_drops_obligations_fails() {
    let url = tampering(|result| result["obligations"] = Value::Null);
    Site::new(&[("a.toml", DEMO_CASES)])
        .run(&[".", "--url", &url])
        .ends(1, "1 passed, 1 failed, 0 skipped")
        .says("missing obligation 1: urn:altinn:obligation:authenticationLevel1");
}

#[test]
fn a_server_that_hangs_fails_and_is_given_up_on() {
    let case = |n| format!("[[case]]\nname = '{n}'\naction = 'read'\ndecision = 'Permit'\n");
    Site::new(&[("a.toml", &(0..1000).map(case).collect::<String>())])
        .run(&[".", "--url", &fake::serve(|_| None), "--timeout", "50ms"])
        .ends(1, "0 passed, 5 failed, 995 skipped")
        .says("no answer within 50ms");
}

#[test]
fn a_failure_as_json_fails_the_case_unless_json_runs_are_off() {
    let url = fake::serve(|request| match request.head.contains("xacml+json") {
        true => Some(r#"{"Response": [{"Decision": "Deny"}]}"#.to_owned()),
        false => Some(xml_response("<Result><Decision>Permit</Decision></Result>")),
    });
    let case = format!("[[case]]\nname = 'x'\nrequest = '''{XML_REQUEST}'''\ndecision = 'Permit'");
    let site = Site::new(&[("a.toml", &case)]);
    site.run(&[".", "--url", &url])
        .ends(1, "0 passed, 1 failed, 0 skipped")
        .says("as JSON: expected Permit, got Deny");
    site.run(&[".", "--url", &url, "--no-json-runs"]).ends(0, "1 passed, 0 failed, 0 skipped");

    site.write("a.toml", format!("{case}\npolicy = '''{PERMIT_ALL}'''"));
    site.run(&[".", "--url", &url]).ends(1, "0 passed, 0 failed, 1 skipped");
}

#[test]
fn secrets_are_sent_and_a_proxy_is_not_used_for_loopback() {
    let url = fake::serve(|Request { head, .. }| {
        let is_known = head.starts_with("post /base/authorization/api/v1/authorize ")
            && head.contains("\r\nauthorization: bearer t0ken\r\n")
            && head.contains("\r\nocp-apim-subscription-key: k3y\r\n");
        let decision = if is_known { "Permit" } else { "Deny" };
        Some(format!(r#"{{"response": [{{"decision": "{decision}"}}]}}"#))
    });
    let case = "[[case]]\nname = 'x'\naction = 'read'\ndecision = 'Permit'";
    let site = Site::new(&[
        ("a.toml", case),
        ("token", "\u{feff}t0ken\r\n"),
        ("key", "# ours\nk3y\nold\n"),
    ]);
    let url = format!("{url}/base/");
    let mut command =
        site.command(&[".", "--url", &url, "--token-file=token", "--api-key-file=key"]);
    command.env("ALL_PROXY", fake::serve(|_| None)).env_remove("NO_PROXY").env_remove("no_proxy");
    Ended::of(&mut command).ends(0, "1 passed, 0 failed, 0 skipped");

    site.run(&[".", "--url", &url, "--token-file=absent"]).refuses("cannot read absent");
    site.run(&[".", "--token-file=token"]).refuses("need --url");
    site.run(&[".", "--url", "127.0.0.1"]).refuses("http(s)://HOST");
}
