//! The worst that fits in a body, sent to a server with 2 GiB of address space.
//!
//! It prints how long each refusal took. `PDP_SERVER_BINARY` names a release build to time.
#![cfg(target_os = "linux")]

use std::process::Command;
use std::time::Instant;

use pdp_server::Config;
use pdp_server::demo::REQUEST;
use pdp_xacml::{MAX_JSON_TOKENS, MAX_XML_MARKS};

use super::*;
use crate::client::XML;
use crate::process::{BINARY, Process};

/// `frame` with as many of `item` in the place of its `*` as the limit on a body allows.
fn fill(frame: &str, item: &str) -> String {
    frame.replace('*', &item.repeat((Config::DEFAULT_MAX_BODY_BYTES - frame.len()) / item.len()))
}

#[test]
fn each_is_refused_under_a_cap_on_memory() {
    // With no root policy, the first few of a batch are NotApplicable.
    let world = World::demo();
    let binary = std::env::var("PDP_SERVER_BINARY").unwrap_or(BINARY.into());
    let script = r#"ulimit -v 2097152 && exec "$0" serve --no-auth --data "$1" --threads 2 --listen 127.0.0.1:0"#;
    let mut shell = Command::new("/bin/sh");
    let mut server =
        Process::spawn(shell.args(["-c", script, &binary]).arg(world.root()).env_clear());
    let client = server.client();

    let resource = |inside: &str| format!(r#"{{"Request":{{"Resource":{inside}}}}}"#);
    let multi = |inside: &str| {
        resource(&format!(r#"{{"Id":""}},"MultiRequests":{{"RequestReference":{inside}}}"#))
    };
    let in_xml = |inside: &str| format!("<Request {XMLNS}>{inside}</Request>");
    // These stay just under the limit on tokens, and so reach the limits behind it.
    let many = |frame: &str, item: &str, tokens: usize| {
        frame.replace('*', &item.repeat((MAX_JSON_TOKENS - 100) / tokens))
    };
    let numbers = resource(r#"{"Attribute":{"AttributeId":"x","Value":[*0]}}"#);
    let category = format!(r#"{{"CategoryId":"{}?"}}"#, "c".repeat(8_000_000));
    let two = format!(
        r#""Category":[{},{}],"Resource""#,
        category.replace('?', "0"),
        category.replace('?', "1")
    );
    let long_ids = product(140, 140).replace(r#""Resource""#, &two);
    let json = [
        ("a long body", " ".repeat(Config::DEFAULT_MAX_BODY_BYTES + 1), "longer than"),
        ("tokens", fill(&numbers, "0,"), "5000000 tokens"),
        ("tokens behind a backslash", fill(r#"{\"*"#, "["), "5000000 tokens"),
        ("nested arrays", many("*", "[", 1), "100 deep"),
        ("categories", many(&resource("[*{}]"), "{},", 3), "500000 categories"),
        ("attributes", many(&resource(r#"{"Attribute":[*{}]}"#), "{},", 3), "500000 categories"),
        ("values", many(&numbers, "0,", 2), "500000 categories"),
        ("one long value", fill(&values(1).replace('v', "*"), "v"), "limit is 4194304"),
        ("references", many(&multi("[*{}]"), "{},", 3), "limit is 20000"),
        (
            "ids in one reference",
            many(&multi(r#"{"ReferenceId":[*""]}"#), r#""","#, 2),
            "than the limit",
        ),
        ("a product of long categories", long_ids, "over the limit"),
        ("a product of categories", product(150_000, 150_000), "20000 decisions"),
    ];
    let elements = "<a/>".repeat(MAX_XML_MARKS - 100);
    let each_prefix =
        |item: &str| (10..72).map(|n| item.replace('#', &n.to_string())).collect::<String>();
    let in_namespaces = |length: usize| {
        let declared = each_prefix(&format!(r#" xmlns:p#="{}#""#, "u".repeat(length - 2)));
        in_xml(&format!("<a{declared}>*</a>"))
    };
    let prefixed = format!("<a{}/>", each_prefix(r#" p#:a="""#));
    let xml = [
        ("long namespaces", fill(&in_namespaces(100_000), &prefixed), "512 bytes"),
        ("attributes in many namespaces", fill(&in_namespaces(512), &prefixed), "pairs"),
        (
            "as many of those as may be",
            in_namespaces(512).replace('*', &prefixed.repeat(5_280)),
            "unexpected",
        ),
        (
            "declarations",
            in_namespaces(512).replace('*', &r#"<a xmlns=""/>"#.repeat(900_000)),
            "over 200000",
        ),
        ("marks", fill(&in_xml("*"), "="), "limit of 2000000"),
        ("nested elements", in_xml(&elements.replace('/', "")), "100 deep"),
        ("elements", in_xml(&elements), "unexpected"),
        ("XML attributes", fill(&in_xml("<a */>"), r#"abcdefg="" "#), "128 attributes"),
        ("XML categories", fill(&in_xml("*"), r#"<Attributes Category=""/>"#), "500000 categories"),
        (
            "entities",
            fill(&format!("<!DOCTYPE a [*]>{}", in_xml("")), r#"<!ENTITY a "&a;&a;">"#),
            "DOCTYPE",
        ),
    ];
    let policies = [
        ("a policy of marks", fill(&policy("p", "deny-overrides", "*"), "<"), "limit of 2000000"),
        ("a policy of elements", policy("p", "deny-overrides", &elements), "unexpected"),
    ];
    for (path, media, cases) in
        [("/pdp", JSON, &json[..]), ("/pdp", XML, &xml), (UPLOAD, XML, &policies)]
    {
        for (name, body, cause) in cases {
            let start = Instant::now();
            let answer = client.post(path, media, body).body;
            println!("{:5} ms  {name}", start.elapsed().as_millis());
            assert!(answer.contains(cause) && !answer.contains("Permit"), "{name}: {answer:.300}");
        }
    }
    assert_eq!(client.decide(REQUEST), "Permit");
}
