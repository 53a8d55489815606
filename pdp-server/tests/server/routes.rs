//! Paths, methods, content types, statuses and the two versions of HTTP.

use std::num::NonZeroUsize;

use hyper::Version;
use pdp_server::demo::REQUEST;
use pdp_server::{Config, Source};

use crate::client::{AUTHORIZE, DECISION, JSON, XML};
use crate::question::{self, FISHERY, FISHERY_SUBUNIT, KARI, OPEN_RESOURCE};
use crate::world::{serve, serve_demo};

const SYNTAX_ERROR: &str = "urn:oasis:names:tc:xacml:1.0:status:syntax-error";
const PROCESSING_ERROR: &str = "urn:oasis:names:tc:xacml:1.0:status:processing-error";
const PERMIT: &str = r#""decision":"Permit""#;

fn permitted() -> String {
    question::on_resource(KARI, "read", OPEN_RESOURCE, FISHERY)
}

#[test]
fn paths_ignore_letter_case_a_trailing_slash_and_a_query() {
    let (_server, client) = serve_demo();
    for path in [
        AUTHORIZE,
        DECISION,
        "/authorization/api/v1/Decision",
        "/AUTHORIZATION/API/V1/AUTHORIZE",
        "/authorization/api/v1/authorize/",
        "/authorization/api/v1/decision/?trace=1",
    ] {
        assert_eq!(client.post(path, JSON, permitted()).decisions(), ["Permit"], "{path}");
    }
}

#[test]
fn an_unknown_path_is_404() {
    let (_server, client) = serve_demo();
    for path in ["/nothing", "/authorize", "/authorization/api/v1/authorizes", "/health/more"] {
        assert!(client.post(path, JSON, permitted()).problem(404).ends_with(path));
    }
}

#[test]
fn a_wrong_method_is_405_and_names_the_right_ones() {
    let (_server, client) = serve_demo();
    for (method, path, allow) in [
        ("GET", AUTHORIZE, "POST"),
        ("PUT", DECISION, "POST"),
        ("GET", "/admin/reload", "POST"),
        ("POST", "/health", "GET, HEAD"),
        ("DELETE", "/ready", "GET, HEAD"),
    ] {
        let answer = client.send(method, path, None, b"");
        assert!(answer.problem(405).contains(allow));
        assert_eq!(answer.header("allow"), allow);
    }
}

#[test]
fn probes_answer_get_and_head() {
    let (_server, client) = serve_demo();
    for client in [client, client.http2()] {
        for (path, body) in [("/health", "Healthy"), ("/ready", "Ready")] {
            let get = client.get(path);
            assert_eq!((get.status, get.body.as_str()), (200, body));
            let head = client.send("HEAD", path, None, b"");
            assert_eq!((head.status, head.body.as_str()), (200, ""));
            assert_eq!(head.header("content-length"), get.header("content-length"));
        }
        assert_eq!(client.send("HEAD", AUTHORIZE, None, b"").status, 405);
    }
}

#[test]
fn authorize_reads_json_and_nothing_else() {
    let (_server, client) = serve_demo();
    for media in [
        "application/json; charset=utf-8",
        "Application/JSON",
        "text/json",
        "application/xacml+json",
        "application/vnd.altinn+json ; version=1",
    ] {
        assert_eq!(client.post(AUTHORIZE, Some(media), REQUEST).decisions(), ["Permit"], "{media}");
    }
    for media in [None, XML, Some("text/plain"), Some("application/jsonp"), Some("text/x+json")] {
        let cause = client.post(AUTHORIZE, media, REQUEST).problem(415);
        assert!(cause.contains(media.unwrap_or("Content-Type")), "{cause}");
    }
}

#[test]
fn decision_reads_xml_unless_told_that_it_is_json() {
    let (_server, client) = serve_demo();
    for media in ["application/json; charset=utf-8", "application/xacml+json; version=3.0"] {
        assert_eq!(client.post(DECISION, Some(media), permitted()).decisions(), ["Permit"]);
    }
    for media in [None, XML, Some("application/xacml+xml"), Some("text/plain"), Some("text/json")] {
        let answer = client.post(DECISION, media, question::xml(KARI));
        assert_eq!(answer.header("content-type"), "application/xml; charset=utf-8");
        assert_eq!(question::xml_decision(&answer.body), "Permit", "{media:?}");
    }
    let mislabelled = client.post(DECISION, None, permitted());
    assert_eq!(mislabelled.status, 200);
    assert_eq!(question::xml_decision(&mislabelled.body), "Indeterminate");
    assert!(mislabelled.body.contains(SYNTAX_ERROR));
}

#[test]
fn an_unreadable_body_is_400_on_authorize_and_indeterminate_on_decision() {
    let (_server, client) = serve_demo();
    let large = "[".repeat(100_000);
    for body in [&b""[..], b"{", b"[]", b"\xff\x00\xfe", br#"{"Request":7}"#, large.as_bytes()] {
        assert_ne!(client.post(AUTHORIZE, JSON, body).problem(400), "");
        let answer = client.post(DECISION, JSON, body);
        assert_eq!(answer.decisions(), ["Indeterminate"]);
        let status = &answer.json()["response"][0]["status"];
        assert_eq!(status["statusCode"]["value"], SYNTAX_ERROR);
        assert!(status["statusMessage"].is_string());
    }
}

#[test]
fn refused_input_gets_the_status_of_its_route() {
    let (_server, client) = serve_demo();
    let request = question::on_resource(KARI, "read", "no-such-resource", FISHERY);
    for (route, code) in [(AUTHORIZE, PROCESSING_ERROR), (DECISION, SYNTAX_ERROR)] {
        let result = &client.post(route, JSON, &request).json()["response"][0];
        assert_eq!(result["decision"], "Indeterminate");
        assert_eq!(result["status"]["statusCode"]["value"], code);
        assert!(result["status"]["statusMessage"].as_str().unwrap().contains("no-such-resource"));
    }
}

#[test]
fn http2_gives_the_same_answer_on_the_same_port() {
    let (_server, client) = serve_demo();
    let [old, new] = [client, client.http2()].map(|client| client.post(AUTHORIZE, JSON, REQUEST));
    assert_eq!((old.version, new.version), (Version::HTTP_11, Version::HTTP_2));
    assert_eq!(new.decisions(), ["Permit"]);
    assert_eq!(old.body, new.body);
}

#[test]
fn a_body_may_reach_the_limit_but_not_pass_it() {
    let config = Config { max_body_bytes: REQUEST.len(), ..Config::on_free_port() };
    let (_server, client) = serve(&config, Source::Demo);
    for client in [client, client.http2()] {
        assert_eq!(client.decide(REQUEST), "Permit");
        let cause = client.post(AUTHORIZE, JSON, format!("{REQUEST} ")).problem(413);
        assert!(cause.contains(&REQUEST.len().to_string()), "{cause}");
    }
    for (body, expected) in [(REQUEST.to_owned(), PERMIT), (format!("{REQUEST} "), "HTTP/1.1 413")]
    {
        let (first, second) = body.split_at(100);
        let mut wire = client.wire();
        wire.begin("transfer-encoding: chunked");
        for chunk in [first, second, ""] {
            wire.write(&format!("{:x}\r\n{chunk}\r\n", chunk.len()));
        }
        assert!(wire.read().contains(expected));
    }
}

#[test]
fn a_caller_that_sends_everything_before_it_reads_still_sees_the_413() {
    let (_server, client) = serve_demo();
    let body = " ".repeat(Config::DEFAULT_MAX_BODY_BYTES + 1);
    let answer =
        client.wire().begin(&format!("content-length: {}", body.len())).write(&body).read();
    assert!(answer.starts_with("HTTP/1.1 413"), "{answer}");
}

#[test]
fn a_caller_that_asks_first_is_refused_before_it_sends() {
    let (_server, client) = serve_demo();
    let answer = client.wire().begin("content-length: 99999999999\r\nexpect: 100-continue").read();
    assert!(answer.starts_with("HTTP/1.1 413"), "{answer}");
}

#[test]
fn a_broken_chunk_is_400() {
    let (_server, client) = serve_demo();
    let answer = client.wire().begin("transfer-encoding: chunked").write("1\r\n{\r\nzz\r\n").read();
    assert!(answer.starts_with("HTTP/1.1 400"), "{answer}");
}

#[test]
fn a_connection_goes_on_after_a_refusal() {
    let (_server, client) = serve_demo();
    let mut wire = client.wire();
    for (body, expected) in [(REQUEST, PERMIT), ("{", "HTTP/1.1 400"), (REQUEST, PERMIT)] {
        let answer = wire.begin(&format!("content-length: {}", body.len())).write(body).read();
        assert!(answer.contains(expected), "{answer}");
    }
}

#[test]
fn batches_of_ten_thousand_fit_and_keep_their_order() {
    let config = Config { threads: NonZeroUsize::new(2).unwrap(), ..Config::on_free_port() };
    let (_server, client) = serve(&config, Source::Demo);
    let request = question::batch(KARI, &[FISHERY, FISHERY_SUBUNIT].repeat(5_000));
    let expected = ["Permit", "NotApplicable"].repeat(5_000);
    // One more than may be decided at a time, so that one has to wait for its turn.
    std::thread::scope(|scope| {
        for client in [client, client, client.http2()] {
            let (request, expected) = (&request, &expected);
            scope.spawn(move || {
                assert!(client.post(AUTHORIZE, JSON, request).decisions() == *expected)
            });
        }
        assert_eq!(client.decide(REQUEST), "Permit");
    });
}
