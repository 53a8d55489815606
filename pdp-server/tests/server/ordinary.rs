//! Policies, requests and tables as people save them.

use crate::process::{Process, pdp_server, refusal};
use crate::question::{self, CABINS, FISHERY, KARI, LISTED_RESOURCE, OPEN_RESOURCE};
use crate::world::{World, policy, serve_demo};

fn declared(encoding: &str, document: &str) -> String {
    format!("<?xml version='1.0' encoding='{encoding}'?>\r\n{document}")
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|it| u8::try_from(it).unwrap()).collect()
}

/// `document`, which has the word `blå`, in each form that must read alike.
fn forms(document: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{FEFF}\r\n{}", declared("utf-16", document));
    let prefixed = document.replace('<', "<q:").replace("<q:/", "</q:").replace("xmlns", "xmlns:q");
    vec![
        latin1(&declared("ISO-8859-1", document)),
        latin1(&declared("windows-1252", document)),
        latin1(&format!("\n  {}", declared("latin-1", document))),
        declared("ISO-8859-1", document).into(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.into(),
        prefixed.into(),
        document.replace("blå", "<![CDATA[bl]]>&#229;").into(),
    ]
}

/// Runs `eval --policy`, which must exit 0.
fn eval(policy: &[u8], request: &[u8]) -> Process {
    let files = World::empty();
    files.write("policy.xml", policy);
    files.write("request", request);
    let arguments = ["eval", "--policy", &files.path("policy.xml"), &files.path("request")];
    let mut process = Process::spawn(&mut pdp_server(&arguments));
    assert_eq!(process.exit_code(), Some(0), "{}", process.stderr());
    process
}

#[test]
fn every_form_of_xml_gives_the_same_decision() {
    let asking = |role| question::xml(role).replace(question::USER_ID, "urn:altinn:rolecode");
    let (policy, request) = (policy("blå"), asking("blå"));
    let decide =
        |policy: &[u8], request: &[u8]| question::xml_decision(&eval(policy, request).stdout());
    assert_eq!(decide(policy.as_bytes(), asking("bla").as_bytes()), "NotApplicable");
    for (form, number) in forms(&policy).iter().zip(1..) {
        assert_eq!(decide(form, request.as_bytes()), "Permit", "policy {number}");
    }
    for (form, number) in forms(&request).iter().zip(1..) {
        assert_eq!(decide(policy.as_bytes(), form), "Permit", "request {number}");
    }
}

#[test]
fn a_file_that_cannot_be_read_is_named_with_line_and_cause() {
    let files = World::empty();
    files.write("request", question::xml(KARI));
    let misspelt = policy("a").replace("<Target/>", "<Targt/>");
    for (content, expected) in [
        (format!("\n\n{}", declared("utf-8", &misspelt)).into(), "p.xml:6:3: unexpected <Targt>"),
        (latin1(&policy("blå")), "p.xml:5:76: the text is not valid UTF-8"),
        (b"\xFF\xFE\0\0<\0\0\0".to_vec(), "p.xml:1:1: the text is UTF-32"),
    ] {
        files.write("p.xml", content);
        let arguments = ["eval", "--policy", &files.path("p.xml"), &files.path("request")];
        let complaint = refusal(&mut pdp_server(&arguments));
        assert!(complaint.contains(expected), "{complaint}");
    }
    let complaint = eval(policy("a").as_bytes(), b"{\n\"Request\": {},}").stderr();
    assert!(complaint.contains("/request is not a valid request: not valid JSON at 2:"));
}

#[test]
fn a_uuid_in_capitals_finds_its_delegation() {
    let world = World::demo();
    world.write("pip/resources.jsonl", "");
    let (_server, client) = world.serve();
    let resource = [("urn:altinn:resource", LISTED_RESOURCE), ("urn:altinn:partyid", "52000004")];
    for (uuid, expected) in [
        ("5e5e0000-0000-4000-8000-000000000001", "Permit"),
        ("5E5E0000-0000-4000-8000-000000000001", "Permit"),
        ("5E5E0000-0000-4000-8000-000000000002", "NotApplicable"),
    ] {
        let request = question::json(("urn:altinn:systemuser:uuid", uuid), "write", &resource);
        assert_eq!(client.decide(request), expected, "{uuid}");
    }
}

#[test]
fn an_id_in_a_request_may_be_a_number_or_in_capitals() {
    let (_server, client) = serve_demo();
    let request = question::on_resource(KARI, "read", OPEN_RESOURCE, FISHERY);
    let unquoted = request.replace("\"2001\"", KARI).replace("\"52000001\"", FISHERY);
    assert_eq!(client.decide(unquoted), "Permit");
    let instance = question::IN_TASK_1.to_uppercase();
    assert_eq!(client.decide(question::on_instance(KARI, "read", &instance)), "Permit");
}

/// Permits all but those whose one and only party uuid is `uuid`.
fn policy_that_denies(uuid: &str) -> String {
    let (function, string) =
        ("urn:oasis:names:tc:xacml:1.0:function:string", "http://www.w3.org/2001/XMLSchema#string");
    format!(
        r#"<Policy xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicyId="p" Version="1"
        RuleCombiningAlgId="urn:oasis:names:tc:xacml:3.0:rule-combining-algorithm:permit-unless-deny">
        <Target/><Rule RuleId="r" Effect="Deny"><Condition><Apply FunctionId="{function}-equal">
        <AttributeValue DataType="{string}">{uuid}</AttributeValue><Apply FunctionId="{function}-one-and-only">
        <AttributeDesignator AttributeId="urn:altinn:party:uuid" DataType="{string}" MustBePresent="false"
        Category="urn:oasis:names:tc:xacml:1.0:subject-category:access-subject"/>
        </Apply></Apply></Condition></Rule></Policy>"#
    )
}

#[test]
fn no_spelling_of_a_uuid_passes_a_deny_rule_and_each_is_returned_as_sent() {
    const DENIED: &str = "aaaaaaaa-0000-4000-8000-000000000001";
    let world = World::demo();
    world.write(crate::world::OPEN_POLICY, policy_that_denies(DENIED));
    let (_server, client) = world.serve();
    let resource = [("urn:altinn:resource", OPEN_RESOURCE), ("urn:altinn:partyid", FISHERY)];
    for (uuid, expected) in [
        (DENIED.to_owned(), "Deny"),
        (DENIED.to_uppercase(), "Deny"),
        (DENIED.replace('-', ""), "Deny"),
        (format!("{{{DENIED}}}"), "Deny"),
        (DENIED.replace('a', "B"), "Permit"),
    ] {
        let request = question::json(("urn:altinn:party:uuid", &uuid), "read", &resource)
            .replace(r#""Value""#, r#""IncludeInResult":true,"Value""#);
        let answer = client.post(crate::client::AUTHORIZE, crate::client::JSON, request);
        assert_eq!(answer.decisions(), [expected], "{uuid}");
        assert!(answer.body.contains(&format!("\"{uuid}\"")), "{}", answer.body);
    }

    let check = || pdp_server(&["check", &world.path("")]).output().unwrap().stdout;
    let advice = format!("write '{DENIED}'");
    assert!(!String::from_utf8(check()).unwrap().contains(&advice));
    world.write(crate::world::OPEN_POLICY, policy_that_denies(&DENIED.to_uppercase()));
    assert!(String::from_utf8(check()).unwrap().contains(&advice));
}

#[test]
fn blanks_around_an_id_do_not_lift_an_access_list() {
    let world = World::demo();
    world.replace("pip/resources.jsonl", LISTED_RESOURCE, " ttd-fishing-quota\u{A0}");
    let (_server, client) = world.serve();
    let ask = |party| client.decide(question::on_resource(KARI, "write", LISTED_RESOURCE, party));
    assert_eq!([ask(FISHERY), ask(CABINS)], ["Permit", "Deny"]);
}

#[test]
fn check_finds_an_access_list_demanded_of_a_misspelt_resource() {
    let world = World::demo();
    let check = || pdp_server(&["check", &world.path("")]).output().unwrap().stdout;
    let warning = "resources.jsonl:2:1: warning[never-matches]: this restricts nothing";
    assert!(!String::from_utf8(check()).unwrap().contains(warning));
    world.replace("pip/resources.jsonl", LISTED_RESOURCE, "TTD-fishing-quota");
    assert!(String::from_utf8(check()).unwrap().contains(warning));
}
