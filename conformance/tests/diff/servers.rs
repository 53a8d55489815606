//! Sides that are servers.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;

use pdp_server::demo::REQUEST;
use pdp_server::{Config, Server, Source};
use serde_json::json;

use crate::world::{OPEN_POLICY, World, diff};

/// A server that gives these replies in turn, then hangs up on every request.
fn scripted(replies: Vec<(u16, String)>) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for (status, body) in replies {
            let mut stream = BufReader::new(listener.accept().unwrap().0);
            let head = stream.by_ref().lines().map(Result::unwrap).take_while(|it| !it.is_empty());
            let lengths = head.filter_map(|it| {
                it.to_lowercase().strip_prefix("content-length: ")?.parse::<usize>().ok()
            });
            let mut request = vec![0; lengths.sum()];
            stream.read_exact(&mut request).unwrap();
            let head = format!(
                "HTTP/1.1 {status} X\r\nconnection: close\r\ncontent-length: {}",
                body.len()
            );
            write!(stream.get_mut(), "{head}\r\n\r\n{body}").unwrap();
        }
        listener.incoming().for_each(drop);
    });
    url
}

#[test]
fn a_server_is_compared_with_a_directory_or_with_another_server() {
    let server = Server::start(&Config::on_free_port(), Source::Demo).unwrap();
    let url = format!("http://{}", server.address());
    let (demo, changed) = (World::demo(), World::changed(OPEN_POLICY, ">REGN<", ">REVI<"));
    assert_eq!(diff(&url, demo.root(), &[]).code, 0);
    assert_eq!(
        diff(&url, changed.root(), &[]).lines(),
        ["gained ttdintegrasjonstest1 rolecode=REVI read"]
    );

    let without_source = diff(&url, &url, &[]);
    assert!(without_source.code == 2 && without_source.text.contains("--derive-from"));
    assert_eq!(diff(&url, &url, &["--derive-from", demo.root()]).code, 0);
    server.stop();
}

#[test]
fn what_a_side_does_not_answer_is_never_the_same() {
    let folder = World::empty();
    let two = folder.write("two.jsonl", format!("{REQUEST}\n{}", REQUEST.replace("read", "write")));
    let permit = (200, json!({"response": [{"decision": "Permit"}]}).to_string());
    for failure in [(500, "{}"), (401, "{}"), (200, "<html>")] {
        let replies = vec![permit.clone(), (failure.0, failure.1.to_owned())];
        let run = diff(&scripted(replies.clone()), &scripted(replies), &[&two]);
        assert_eq!(
            (run.code, &run.json["same"], &run.json["unanswered"]),
            (3, &json!(1), &json!(1))
        );
    }

    let silent = diff(&scripted(Vec::new()), World::demo().root(), &[]);
    assert_eq!((silent.code, &silent.json["same"]), (2, &json!(0)), "{}", silent.text);
    assert_eq!(silent.json["unanswered"], silent.json["requests"]);
}

#[test]
fn standard_results_are_paired_by_their_attributes_and_a_missing_one_counts() {
    let result = |(name, decision): &(&str, &str)| {
        json!({"Decision": decision, "Category": [{
            "CategoryId": "urn:oasis:names:tc:xacml:3.0:attribute-category:resource",
            "Attribute": [{"AttributeId": "urn:altinn:resource", "Value": name}]}]})
    };
    let server = |results: &[(&str, &str)]| {
        let results: Vec<_> = results.iter().map(result).collect();
        scripted(vec![(200, json!({"Response": results}).to_string())])
    };
    let old = server(&[("a", "Permit"), ("b", "Deny"), ("c", "Permit")]);
    let new = server(&[("b", "Deny"), ("a", "Permit")]);
    let folder = World::empty();
    let run = diff(&old, &new, &[&folder.write("request.json", r#"{"Request": {}}"#)]);
    assert_eq!((run.lines(), &run.json["same"]), (vec!["lost c".to_owned()], &json!(2)));
}
