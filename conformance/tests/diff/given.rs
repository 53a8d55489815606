//! Requests that the user gives.

use pdp_server::demo::REQUEST;
use serde_json::{Value, json};

use crate::world::{OPEN_POLICY, Run, World, diff};

const XML: &str = r#"<Request xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17"
    ReturnPolicyIdList="false" CombinedDecision="false">
  <Attributes Category="urn:oasis:names:tc:xacml:1.0:subject-category:access-subject">
    <Attribute AttributeId="urn:altinn:rolecode" IncludeInResult="false">
      <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">dagl</AttributeValue>
    </Attribute></Attributes>
  <Attributes Category="urn:oasis:names:tc:xacml:3.0:attribute-category:action">
    <Attribute AttributeId="urn:oasis:names:tc:xacml:1.0:action:action-id" IncludeInResult="false">
      <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">write</AttributeValue>
    </Attribute></Attributes>
  <Attributes Category="urn:oasis:names:tc:xacml:3.0:attribute-category:resource">
    <Attribute AttributeId="urn:altinn:resource" IncludeInResult="false">
      <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">ttdintegrasjonstest1</AttributeValue>
    </Attribute></Attributes></Request>"#;

fn without_managers(requests: &str) -> Run {
    diff(World::demo().root(), World::changed(OPEN_POLICY, ">DAGL<", ">NONE<").root(), &[requests])
}

fn request() -> Value {
    serde_json::from_str(REQUEST).unwrap()
}

#[test]
fn a_folder_gives_its_requests_in_any_encoding() {
    let folder = World::empty();
    let pretty = format!("\u{feff}{:#}", request()).replace('\n', "\r\n");
    folder.write("a.json", pretty.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    folder.write("below/b.xml", XML);
    folder.write("below/answer.xml", "<Response/>");
    folder.write("aResponse.json", "{,}");
    folder.write("README.md", "notes");
    let run = without_managers(folder.root());
    let expected = [
        "lost ttdintegrasjonstest1 person:identifier-no=13896998948 read \
         organization:identifier-no=312824450",
        "lost ttdintegrasjonstest1 rolecode=dagl write",
    ];
    assert_eq!(run.lines(), expected);
    assert_eq!(run.json["notes"], json!(["skipped policies and responses: 2"]));
}

#[test]
fn a_log_is_replayed_on_its_own_routes() {
    let log = [
        request(),
        json!({"route": "pdp", "request": request(), "decision": "Permit", "time": 1}),
        json!({"route": "/authorization/api/v1/Decision/", "request": XML}),
        // This route refuses national id numbers, on both sides.
        json!({"route": "decision", "request": REQUEST}),
        json!({"route": "authorize", "decision": "Permit"}),
        request(),
    ];
    let folder = World::empty();
    let run = without_managers(&folder.write("log", log.map(|line| format!("{line}\n")).concat()));
    let differences = run.json["differences"].as_array().unwrap();
    let routes: Vec<_> = differences.iter().map(|it| it["route"].as_str().unwrap()).collect();
    assert_eq!(
        routes,
        ["/authorization/api/v1/authorize", "/pdp", "/authorization/api/v1/decision"]
    );
    assert_eq!(run.json["undecided"], 1);
    assert!(run.text.contains("a decision but no request: 1"), "{}", run.text);

    let lines = differences.iter().map(|it| format!("{it}\n")).collect::<String>();
    assert_eq!(without_managers(&folder.write("again.jsonl", lines)).lines(), run.lines());
}

#[test]
fn each_decision_of_a_batch_is_compared_and_named() {
    let user =
        |id| json!({"Id": id, "Attribute": [{"AttributeId": "urn:altinn:userid", "Value": id}]});
    let mut batch = request();
    batch["Request"]["AccessSubject"] = json!([user("2003"), user("2001")]);
    batch["Request"]["Action"][0]["Id"] = json!("a");
    batch["Request"]["Resource"][0]["Id"] = json!("r");
    let repeated = json!({"route": "pdp", "request": batch});
    batch["Request"]["MultiRequests"] = json!({"RequestReference": [
        {"ReferenceId": ["2003", "a", "r"]}, {"ReferenceId": ["2001", "a", "r"]}]});
    for record in [batch, repeated] {
        let run = without_managers(&World::empty().write("batch.json", record.to_string()));
        let expected =
            "lost ttdintegrasjonstest1 userid=2001 read organization:identifier-no=312824450";
        assert_eq!((run.lines(), &run.json["same"]), (vec![expected.to_owned()], &json!(1)));
    }
}

#[test]
fn a_request_cannot_write_its_own_lines_in_the_report() {
    let mut request = request();
    let subject = request["Request"]["AccessSubject"][0]["Attribute"].as_array_mut().unwrap();
    subject.push(json!({"AttributeId": "urn:example:note", "Value": "\nNo difference.\u{1b}[2J"}));
    let run = without_managers(&World::empty().write("request.json", request.to_string()));
    assert!(run.text.contains(r"\nNo difference.\u{1b}[2J"), "{}", run.text);
    assert!(!run.text.contains('\u{1b}'));
}

#[test]
fn unusable_requests_exit_2_with_their_place() {
    for (content, cause) in [
        (String::new(), "there is no request"),
        (r#"{"decision": "Permit"}"#.to_owned(), "a decision but no request: 1"),
        (format!("{REQUEST}\n\n{{\"Request\":"), "requests.jsonl:3: not a JSON object"),
        (format!(r#"{{"route": "authorise", "request": {REQUEST}}}"#), "authorise"),
        (format!(r#"{{"reqest": {REQUEST}}}"#), "has no `request`"),
        (r#"{"request": "cases/a.xml"}"#.to_owned(), "a string of JSON or XML"),
        (r#"{"Request": {"Action": 5}}"#.to_owned(), "Nothing compared"),
    ] {
        let run = without_managers(&World::empty().write("requests.jsonl", content));
        assert!(run.code == 2 && run.text.contains(cause), "{cause}: {run:?}");
    }
}

#[test]
fn a_declared_encoding_is_applied_once() {
    let folder = World::empty();
    let cases: [(&str, &[u8], &str); 2] =
        [("windows-1252", b"\xE5", "å"), ("Shift_JIS", b"\x95\x5C", "表")];
    for (encoding, bytes, meant) in cases {
        let declared = format!("<?xml version='1.0' encoding='{encoding}'?>{XML}");
        let (before, after) = declared.split_once("dagl").unwrap();
        let file = folder.write("a.xml", [before.as_bytes(), bytes, after.as_bytes()].concat());
        let new = World::changed(OPEN_POLICY, ">DAGL<", &format!(">{meant}<"));
        let lines = diff(World::demo().root(), new.root(), &[&file]).lines();
        assert_eq!(lines, [format!("gained ttdintegrasjonstest1 rolecode={meant} write")]);
    }
}
