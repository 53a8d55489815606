//! Someone's text stays text in responses, logs and the URLs of upstream services.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::mpsc;
use std::thread;

use serde_json::{Value, json};

use crate::process::{Process, pdp_server, refusal, serve_data};
use crate::question::{self, FISHERY, KARI};
use crate::world::{World, serve_demo};

#[test]
fn a_returned_attribute_reads_back_as_it_was_sent() {
    let (_server, client) = serve_demo();
    let text = "\"'\\ ]]> </script> &amp; \r\n\t\0\u{1b}[2J";
    let attribute = json!({"AttributeId": text, "Value": text, "IncludeInResult": true});
    let mut request: Value = serde_json::from_str(pdp_server::demo::REQUEST).unwrap();
    request["Request"]["Environment"] = json!([{"Attribute": [attribute]}]);
    let answer = client.post("/pdp", Some("application/xacml+json"), request.to_string());
    let answer: Value = serde_json::from_slice(answer.body.as_ref()).unwrap();
    let returned = &answer["Response"][0]["Category"][0]["Attribute"][0];
    assert_eq!([&returned["AttributeId"], &returned["Value"]], [text, text]);

    let (world, written) = (World::demo(), "&quot;' ]]&gt; &lt;/Result> &amp;amp; &#13;&#10;&#9;.");
    let request = question::xml(written).replace(question::USER_ID, written);
    let mut process = Process::spawn(&mut pdp_server(&["eval", "--data", &world.path(""), "-"]));
    process.feed(&request.replacen("IncludeInResult=\"false", "IncludeInResult=\"true", 1));
    assert_eq!(process.exit_code(), Some(0));
    let response = process.stdout();
    let document = roxmltree::Document::parse(&response).unwrap();
    let returned = document.descendants().find(|node| node.has_tag_name("Attribute")).unwrap();
    let meant = Some("\"' ]]> </Result> &amp; \r\n\t.");
    assert_eq!(returned.attribute("AttributeId"), meant);
    assert_eq!(returned.first_element_child().unwrap().text(), meant);
}

#[cfg(unix)]
#[test]
fn the_name_of_a_file_cannot_forge_a_line_of_the_log() {
    let (world, keys) = (World::demo(), World::empty());
    let name = "a\nforged\r\u{1b}[2J";
    world.write(&format!("policies/library/{name}.xml"), "rubbish");
    // The log names the key set by itself, and not as a file that does not load.
    keys.write(name, r#"{"keys": [{"kty": "oct"}]}"#);
    let mut process = Process::spawn(&mut serve_data(world.root()));
    process.client();
    let arguments = ["serve", "--demo", "--issuer", "i", "--jwks", &keys.path(name)];
    let mut refused = Process::spawn(&mut pdp_server(&arguments));
    assert_eq!(refused.exit_code(), Some(2));
    for log in [process.stderr(), refused.stderr()] {
        let warning = log.split('\n').find(|line| line.contains("WARN") && line.contains("forged"));
        assert!(warning.is_some_and(|line| line.contains(r"a\nforged\r")), "{log}");
        assert!(!log.contains(['\r', '\u{1b}']) && !log.contains("\nforged"), "{log}");
    }
}

#[test]
fn a_table_cannot_steer_the_terminal() {
    let world = World::demo();
    world.write("pip/users.jsonl", r#"{"a\nb\u001b[2J": 1}"#);
    let complaint = refusal(&mut serve_data(world.root()));
    assert!(complaint.contains(r"unknown field `a\nb\u{1b}[2J`"), "{complaint}");
}

#[test]
fn a_resource_id_is_one_segment_of_an_upstream_url() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    let (sender, targets) = mpsc::channel();
    thread::spawn(move || {
        for mut stream in listener.incoming().map(Result::unwrap) {
            let lines = BufReader::new(&stream).lines().map_while(Result::ok);
            let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
            let Some(first) = head.first() else { continue };
            let _ = sender.send(first.split(' ').nth(1).unwrap().to_owned());
            let reply = "HTTP/1.1 404 Not Found\r\ncontent-length: 0\r\nconnection: close\r\n\r\n";
            let _ = stream.write_all(reply.as_bytes());
        }
    });
    let world = World::empty();
    let mut process = Process::spawn(serve_data(world.root()).args(["--upstream", &url]));
    let client = process.client();
    for id in ["..", ".\n.", "../a", "%2e%2e", "a?b#c\\d"] {
        let decision = client.decide(question::on_resource(KARI, "read", id, FISHERY));
        assert_eq!(decision, "Indeterminate");
    }
    // A resource is asked for with and without `/policy`, and other services about the parties.
    let asked: BTreeSet<_> = (targets.try_iter())
        .filter(|target| target.starts_with("/resourceregistry/"))
        .map(|target| target.trim_end_matches("/policy").to_owned())
        .collect();
    let expected = ["..%2Fa", "%252e%252e", "a%3Fb%23c%5Cd"]
        .map(|segment| format!("/resourceregistry/api/v1/resource/{segment}"));
    assert_eq!(asked, expected.into());
}
