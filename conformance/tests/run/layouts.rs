//! The three layouts, and what is said about mistakes in them.

use crate::site::{PERMIT_ALL, Site, XML_REQUEST, xml_response};

fn decided(decision: &str) -> String {
    xml_response(&format!("<Result><Decision>{decision}</Decision></Result>"))
}

#[test]
fn files_and_policies_are_laid_over_the_data() {
    let deny_all = PERMIT_ALL.replace("Permit", "Deny");
    let cases = format!(
        "data = '../world'
         [[case]]
         name = 'data'
         request-file = 'request.xml'
         decision = 'Deny'
         [[case]]
         name = 'policy'
         policy = '''{PERMIT_ALL}'''
         action = ['read', 'write']
         results = [{{ decision = 'Permit', policies = ['p'] }}]
         [[case]]
         name = 'files'
         files = {{ 'policies/root/a.xml' = '''{PERMIT_ALL}''' }}
         request-file = 'request.xml'
         decision = 'Permit'"
    );
    let site =
        Site::new(&[("world/policies/root/a.xml", &deny_all), ("t/request.xml", XML_REQUEST)]);
    let utf16 = format!("\u{feff}{}", cases.replace('\n', "\r\n"));
    site.write("t/a.toml", utf16.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    site.run(&["."]).ends(0, "3 passed, 0 failed, 0 skipped").says("\nt/a ").says("2 of 2");
    site.run(&["t/a.toml", "--filter", "a/policy"]).ends(0, "1 passed, 0 failed, 0 skipped");
}

#[test]
fn a_broken_table_does_not_pass_for_a_refused_policy() {
    let case =
        |file| format!("[[case]]\nname='x'\naction='a'\nrefused=true\nfiles={{'{file}'='?'}}");
    Site::new(&[("a.toml", &case("policies/root/a.xml"))]).run(&["."]).exits(0);
    Site::new(&[("a.toml", &case("pip/roles.jsonl"))]).run(&["."]).exits(1).says("does not load");
}

#[test]
fn a_mistake_is_reported_with_its_file_and_line() {
    for (rest, complaint) in [
        ("decison = 'Permit'", "a.toml:5:1: unknown field `decison`"),
        ("decision = 'permit'", "a.toml:5:12: unknown variant `permit`"),
        (
            "decision = 'Permit'\nadvice = [{ id = 'a', assignment = [] }]",
            "a.toml:6:23: unknown field",
        ),
        ("", "a.toml:2:1: a case needs exactly one of `decision`"),
        ("results = []", "a case needs exactly one of `decision`"),
        ("decision = 'Permit'\nrefused = true", "a case needs exactly one of `decision`"),
        ("decision = 'Permit'\nrequest = '{}'", "a case needs exactly one of `request`"),
        ("http-status = 400\nobligations = []", "go beside a `decision`"),
        ("decision = 'Deny'\nstatus = 'okay'", "unknown status \"okay\""),
        ("decision = 'Deny'\nsubject = { a.b = 1 }", "\"a\" must be a string"),
        ("decision = 'Deny'\n[[case]]\nname = 'x'", "a.toml:6:1: another case is named \"x\""),
        ("files = { 'policies/root/../../../a.xml' = '' }", "is not where a data directory keeps"),
        ("files = { 'policies/libary/a.xml' = '' }", "is not where a data directory keeps"),
    ] {
        let file = format!("\n[[case]]\nname = 'x'\naction = 'read'\n{rest}");
        Site::new(&[("a.toml", &file)]).run(&["."]).refuses(complaint);
    }
    Site::new(&[("a.toml", "data = 'absent'\ncase = []")])
        .run(&["."])
        .refuses("not a data directory");
}

#[test]
fn the_public_layout_is_found_in_a_checkout_and_errata_hold_for_their_cases_only() {
    let site = Site::new(&[("tool.toml", "other = 1"), ("other/IIA001Request.xml", "")]);
    let home = "src/test/resources/xacml3.0-ct-v.0.4";
    let add = |name: &str, policy: &str, decision: &str| {
        site.write(&format!("{home}/{name}Policy.xml"), policy);
        site.write(&format!("{home}/{name}Request.xml"), XML_REQUEST);
        site.write(&format!("{home}/{name}Response.xml"), decided(decision));
    };
    add("IIA001", PERMIT_ALL, "Permit");
    add("IIA004", "<broken", "Indeterminate");
    add("old/IIIG001d", PERMIT_ALL, "Indeterminate");
    site.write(&format!("{home}/IIA003mvbPolicy.txt"), "not a case");
    site.run(&["."])
        .ends(0, "3 passed, 0 failed, 0 skipped")
        .says("invalid on purpose")
        .says("deprecated");

    add("IIA005", "<broken", "Indeterminate");
    add("old/IIIG003d", PERMIT_ALL, "Indeterminate");
    site.run(&["."]).ends(1, "3 passed, 2 failed, 0 skipped").says("got a refusal");

    site.write(&format!("{home}/IIB001Request.xml"), XML_REQUEST);
    site.run(&["."]).refuses("IIB001Policy.xml");
}

#[test]
fn altinns_layout_is_read_with_its_trailing_commas_and_its_standard_answers() {
    let line = |name, rest| {
        format!(
            r#"{{"name": "{name}", "route": "/authorization/api/v1/authorize", "request": "q.json", "response": "r.json"{rest}}}"#
        )
    };
    let standard = r#", "standard": {"kind": "engine", "results": [{"decision": "Deny", "status": "urn:oasis:names:tc:xacml:1.0:status:ok", "obligations": [], "attributes": []}]}"#;
    let request = r#"{"Request": {
        "AccessSubject": {"Attribute": {"AttributeId": "urn:altinn:userid", "Value": "1"}},
        "Resource": {"Attribute": {"AttributeId": "urn:altinn:resource", "Value": "news"}}}}"#;
    Site::new(&[
        ("cases.jsonl", &format!("{}\n{}\n", line("file", ""), line("standard", standard))),
        ("data/policies/resources/news/policy.xml", PERMIT_ALL),
        ("q.json", request),
        ("r.json", r#"{"Response": [{"decision": "Permit",},]}"#),
    ])
    .run(&["."])
    .ends(1, "1 passed, 1 failed, 0 skipped")
    .says("FAILED authorize/standard\n  expected Deny, got Permit");
}

#[test]
fn a_misspelt_key_cannot_steer_the_terminal() {
    Site::new(&[("a.toml", r#""\u001b[2J" = 1"#)]).run(&["."]).refuses(r"field `\u{1b}[2J`");
}
