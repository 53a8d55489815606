//! A PDP with a path of its own, which answers in the JSON Profile.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;

use serde_json::json;

use crate::harness::*;

/// Gives `answer` to each XACML request on `/services/pdp` or an `/authorize`, and 404 to any other.
fn serve(answer: &'static str) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    std::thread::spawn(move || {
        for mut socket in listener.incoming().flatten() {
            let mut reader = BufReader::new(socket.try_clone().unwrap());
            std::thread::spawn(move || -> Option<()> {
                loop {
                    let lines = (&mut reader).lines().map_while(Result::ok);
                    let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
                    let length = head.iter().find_map(|it| it.strip_prefix("content-length: "))?;
                    reader.read_exact(&mut vec![0; length.parse().unwrap()]).ok()?;
                    let is_known = head[0].contains("/authorize ")
                        || head[0].starts_with("POST /services/pdp ")
                            && head.contains(&"content-type: application/xacml+json".to_owned());
                    let (status, length) = (if is_known { 200 } else { 404 }, answer.len());
                    let reply =
                        format!("HTTP/1.1 {status} X\r\ncontent-length: {length}\r\n\r\n{answer}");
                    socket.write_all(reply.as_bytes()).ok()?;
                }
            });
        }
    });
    address
}

#[test]
fn a_lone_result_with_a_number_in_its_obligation_is_checked() {
    let folder = Folder::new();
    let address = serve(
        r#"{"Response": {"Decision": "Permit", "Obligations": [{"Id": "level",
            "AttributeAssignment": [{"AttributeId": "a", "Value": 2}]}]}}"#,
    );
    let run = |level: u8| {
        let obligation = json!({"id": "level", "assignments": [{"value": level}]});
        let expect = json!({"decision": "Permit", "obligations": [obligation]});
        let line = json!({"route": "/services/pdp", "request": {"Request": {}}, "expect": expect});
        folder.write("x.jsonl", line.to_string());
        folder.run_at(&address, "--requests x.jsonl")
    };
    assert_eq!(run(2).is_good().unchecked(), 0);
    run(3).is_wrong("expected the obligations");
}

#[test]
fn an_answer_that_is_not_well_formed_is_wrong() {
    let folder = Folder::new();
    folder.write("x.json", pdp_server::demo::REQUEST);
    for (answer, difference) in [
        ("<html/>", "cannot be read"),
        (r#"{"Response": []}"#, "expected 1 result(s), got 0"),
        (r#"{"Response": [{"Decision": "Deny"}, {"Decision": "Deny"}]}"#, "got 2"),
        (r#"{"Response": [{"Decision": "Deny", "Decision": "Permit"}]}"#, "duplicate field"),
        (
            r#"{"Response": {"Decision": "Deny", "Status": {"StatusCode": {"Value": "x"}}}}"#,
            "status x",
        ),
    ] {
        folder
            .run_at(&serve(answer), "--requests x.json --route /services/pdp")
            .is_wrong(difference);
    }
}

#[test]
fn what_an_enforcement_point_cannot_read_is_wrong_on_altinns_routes_only() {
    let folder = Folder::new();
    folder.write("x.json", pdp_server::demo::REQUEST);
    let address = serve(r#"{"Response": {"Decision": "Permit"}}"#);
    folder.run_at(&address, "--requests x.json").is_wrong("cannot be read");
    folder.run_at(&address, "--requests x.json --path /theirs/authorize").is_good();
}

#[test]
fn a_url_that_ends_in_pdp_is_the_endpoint_if_nothing_is_below_it() {
    let folder = Folder::new();
    folder.write("x.json", pdp_server::demo::REQUEST);
    let server = folder.serve("data");
    folder.run_at(&format!("{}/pdp", server.address()), "--requests x.json").is_good();
}
