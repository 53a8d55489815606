//! Connections, requests in flight, buffered bytes and time-outs.

use std::time::{Duration, Instant};

use pdp_server::demo::REQUEST;
use pdp_server::transport::BUFFER_BYTES;
use pdp_server::{Config, Limits, Server, Source};

use super::policies::hungry_policy;
use super::*;
use crate::client::{AUTHORIZE, PATIENCE, Wire, eventually};
use crate::process::{Process, pdp_server};

const HEALTH: &str = "GET /health HTTP/1.1\r\nhost: pdp\r\n\r\n";
const SHORT: Duration = Duration::from_millis(500);

fn serve_within(
    config: &Config,
    source: Source,
    change: impl FnOnce(&mut Limits),
) -> (Server, Client) {
    let mut limits = Limits::default();
    change(&mut limits);
    let server = Server::listen_within(config, limits).unwrap();
    server.load(source).unwrap();
    let client = Client::new(server.address());
    (server, client)
}

fn demo_within(change: impl FnOnce(&mut Limits)) -> (Server, Client) {
    serve_within(&Config::on_free_port(), Source::Demo, change)
}

fn metric(client: Client, name: &str) -> usize {
    let text = client.get("/metrics").body;
    text.lines().find_map(|line| line.strip_prefix(name)?.trim().parse().ok()).unwrap()
}

fn ask(wire: &mut Wire) -> String {
    wire.post(REQUEST).read()
}

fn post_to_pdp(client: Client, body: &str) -> Wire {
    let mut wire = client.wire();
    let length = body.len();
    wire.write(&format!(
        "POST /pdp HTTP/1.1\r\nhost: pdp\r\ncontent-type: application/json\r\ncontent-length: {length}\r\n\r\n{body}"
    ));
    wire
}

#[test]
fn connections() {
    let mut server =
        Process::spawn(&mut pdp_server(&["serve", "--demo", "--max-connections", "3"]));
    let client = server.client();
    let mut wires: Vec<_> = (0..3).map(|_| client.wire()).collect();
    wires.iter_mut().for_each(|wire| assert!(ask(wire).contains("Permit")));

    let mut surplus = client.wire();
    let answer = ask(&mut surplus);
    assert!(
        answer.starts_with("HTTP/1.1 503") && answer.contains("limit of 3 connections"),
        "{answer}"
    );
    assert!(answer.contains("retry-after: 1") && surplus.is_closed());
    assert!(client.http2().post(AUTHORIZE, JSON, REQUEST).problem(503).contains("connections"));
    assert_eq!(client.get("/health").status, 200);
    assert!(client.wire().is_closed(), "a silent one is not kept");
    assert!(ask(&mut wires[0]).contains("Permit"));

    wires.pop();
    eventually("there is room again", || ask(&mut client.wire()).contains("Permit"));
}

#[test]
fn requests_in_flight() {
    let (_server, client) = demo_within(|limits| limits.requests_in_flight = 3);
    let mut waiting = vec![client.in_flight(), client.in_flight()];
    assert_eq!(client.decide(REQUEST), "Permit");
    waiting.push(client.in_flight());
    for client in [client, client.http2()] {
        let cause = client.post(AUTHORIZE, JSON, REQUEST).problem(503);
        assert!(cause.contains("limit of 3 requests in flight"), "{cause}");
    }
    assert_eq!((client.get("/ready").status, metric(client, "pdp_requests_in_flight")), (200, 3));

    assert!(waiting[0].write(REQUEST).read().contains("Permit"));
    assert_eq!(client.decide(REQUEST), "Permit");
    drop(waiting);
    eventually("those that hung up count no more", || {
        metric(client, "pdp_requests_in_flight") == 0
    });
}

#[test]
fn buffered_bodies() {
    const UNCOUNTED: usize = 32 << 10;
    let config = Config { max_body_bytes: 500_000, ..Config::on_free_port() };
    let (_server, client) = serve_within(&config, Source::Demo, |it| it.buffered_bytes = 1_000_000);
    let mut unfinished = [client.wire(), client.wire()];
    for wire in &mut unfinished {
        wire.begin("content-length: 500000").write(&" ".repeat(UNCOUNTED + 450_000));
    }
    let holds =
        |bytes| eventually("it holds that", || metric(client, "pdp_buffered_bytes") == bytes);
    holds(900_000);

    let padded = |bytes: usize| REQUEST.to_owned() + &" ".repeat(bytes - REQUEST.len());
    assert_eq!(client.decide(padded(UNCOUNTED + 100_000)), "Permit");
    holds(900_000);
    let cause = client.post(AUTHORIZE, JSON, padded(UNCOUNTED + 100_001)).problem(503);
    assert!(cause.contains("limit of 1000000 bytes"), "{cause}");
    assert_eq!(client.decide(REQUEST), "Permit");
    drop(unfinished);
    holds(0);
}

/// A request of 1 MB whose answer, of 30 MB, is more than a socket's buffers take.
fn echo() -> String {
    let attribute = format!(
        r#"{{"AttributeId":"x","Value":"{}","IncludeInResult":true}}"#,
        "v".repeat(1_000_000)
    );
    format!(
        r#"{{"Request":{{"Action":[{}],"Resource":{{"Attribute":{attribute}}}}}}}"#,
        list("{}", 30)
    )
}

#[test]
fn an_answer_that_is_not_taken_keeps_large_requests_out() {
    let (world, config) =
        (permissive_world(), Config { max_body_bytes: 2_000_000, ..Config::on_free_port() });
    let (_server, client) =
        serve_within(&config, Source::Directory(world.root().into()), |it| it.buffered_bytes = 1);
    let mut slow = post_to_pdp(client, &echo());
    eventually("the answer is held", || metric(client, "pdp_buffered_bytes") > 30_000_000);
    assert!(client.post("/pdp", JSON, product(100, 100)).problem(503).contains("large bodies"));
    assert_eq!(client.decide(REQUEST), "Permit");

    assert_eq!(slow.read().matches("Permit").count(), 30);
    eventually("the answer is freed", || metric(client, "pdp_buffered_bytes") == 0);
    assert_permits(&results(client, &product(100, 100)), 10_000);
}

#[test]
fn the_time_to_take_an_answer() {
    let world = permissive_world();
    let source = Source::Directory(world.root().into());
    let (_server, client) =
        serve_within(&Config::on_free_port(), source, |it| it.body_timeout = 4 * SHORT);
    let _slow = post_to_pdp(client, &echo());
    eventually("it is dropped", || metric(client, "pdp_dropped_connections_total") == 1);
    eventually("the answer is freed", || metric(client, "pdp_buffered_bytes") == 0);
}

/// An HTTP/2 frame.
fn frame(kind: u8, flags: u8, stream: u8, content: &str) -> String {
    let head = [0, 0, content.len() as u8, kind, flags, 0, 0, 0, stream];
    String::from_utf8(head.to_vec()).unwrap() + content
}

const PREFACE: &str = "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";

#[test]
fn a_small_answer_that_is_not_taken_counts_on_http2() {
    let (_server, client) = demo_within(|limits| limits.body_timeout = 4 * SHORT);
    let no_window = frame(4, 0, 0, "\0\x04\0\0\0\0");
    // The method, the scheme and the path, as literals with indexed names.
    let get = frame(1, 5, 1, "\x02\x03GET\x06\x04http\x04\x07/health");
    let mut wire = client.wire();
    wire.write(PREFACE).write(&no_window).write(&get);
    eventually("it is held", || metric(client, "pdp_buffered_bytes") == "Healthy".len());
    eventually("it is dropped", || metric(client, "pdp_dropped_connections_total") == 1);
    eventually("it is freed", || metric(client, "pdp_buffered_bytes") == 0);
}

#[test]
fn http2_without_a_request_is_closed_without_an_http1_answer() {
    let (_server, client) = demo_within(|limits| limits.header_timeout = SHORT);
    let rest = client.wire().write(&(PREFACE.to_owned() + &frame(4, 0, 0, ""))).read_to_end();
    assert!(!rest.is_empty() && !rest.contains("408"), "{rest}");
}

#[test]
#[cfg(unix)]
fn a_slow_head_does_not_hold_up_a_stop() {
    let mut server =
        Process::spawn(&mut pdp_server(&["serve", "--demo", "--header-timeout", "2s"]));
    let mut wire = server.client().wire();
    wire.write("POST /pdp HTTP/1.1\r\nho");
    assert_eq!(server.client().get("/health").status, 200);
    server.signal("TERM");
    assert_eq!(server.exit_code(), Some(0));
    assert!(!server.stderr().contains("cut off"), "{}", server.stderr());
}

#[test]
fn the_length_of_a_head() {
    let (_server, client) = demo_within(|_| {});
    let status = |bytes: usize| {
        let padding = "a".repeat(bytes - HEALTH.len() - "x: \r\n".len());
        let head = HEALTH.replace("host", &format!("x: {padding}\r\nhost"));
        // No more than the server reads, or its close would reset the connection.
        client
            .wire()
            .write(head.split_at(BUFFER_BYTES).0)
            .read()
            .split(' ')
            .nth(1)
            .unwrap()
            .to_owned()
    };
    assert_eq!([status(BUFFER_BYTES), status(BUFFER_BYTES + 1)], ["200", "431"]);
}

/// Runs `wait` and checks that the server did not end it early.
fn no_sooner_than<T>(limit: Duration, wait: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = wait();
    assert!(start.elapsed() >= limit, "{:?}", start.elapsed());
    result
}

#[test]
fn the_time_to_send_a_head() {
    let (_server, client) = demo_within(|limits| limits.header_timeout = SHORT);
    no_sooner_than(SHORT, || assert!(client.wire().is_closed()));
    for is_first in [true, false] {
        no_sooner_than(SHORT, || {
            let mut wire = client.wire();
            if !is_first {
                assert!(ask(&mut wire).contains("Permit"));
            }
            let answer = wire.write("GET /health HTTP/1.1\r\nhost").read();
            assert!(answer.starts_with("HTTP/1.1 408") && answer.contains("head"), "{answer}");
            assert!(wire.is_closed());
        });
    }

    let (mut trickling, start) = (client.wire(), Instant::now());
    trickling.write("GET /health HTTP/1.1\r\nx: ");
    while trickling.try_write("a") {
        assert!(start.elapsed() < PATIENCE, "each byte bought it more time");
        std::thread::sleep(SHORT / 10);
    }
}

#[test]
fn each_time_out_counts_only_in_its_own_phase() {
    let (_server, client) = demo_within(|limits| limits.header_timeout = SHORT);
    let (_other, quick_bodies) =
        demo_within(|limits| (limits.body_timeout, limits.idle_timeout) = (SHORT, SHORT));
    let (mut idle, mut in_body, mut in_head) =
        (client.wire(), client.in_flight(), quick_bodies.wire());
    assert!(ask(&mut idle).contains("Permit"));
    in_head.write(HEALTH.split_at(30).0);
    let mut refused = client.wire();
    let head = "POST /nowhere HTTP/1.1\r\nhost: pdp\r\ncontent-length: 2\r\n\r\n";
    assert!(refused.write(head).read().starts_with("HTTP/1.1 404"));
    refused.write("{}");
    std::thread::sleep(3 * SHORT);
    assert!(ask(&mut refused).contains("Permit"));
    assert!(ask(&mut idle).contains("Permit"));
    assert!(in_body.write(REQUEST).read().contains("Permit"));
    assert!(in_head.write(HEALTH.split_at(30).1).read().ends_with("Healthy"));
}

#[test]
fn the_time_to_send_a_body_and_to_stay_idle() {
    let arguments = ["serve", "--demo", "--body-timeout", "500ms", "--idle-timeout", "500ms"];
    let mut server = Process::spawn(&mut pdp_server(&arguments));
    let client = server.client();
    no_sooner_than(SHORT, || {
        let mut wire = client.in_flight();
        let answer = wire.write(REQUEST.split_at(10).0).read();
        assert!(answer.starts_with("HTTP/1.1 408") && answer.contains("500ms"), "{answer}");
    });
    no_sooner_than(SHORT, || {
        let mut wire = client.wire();
        assert!(ask(&mut wire).contains("Permit") && wire.is_closed());
    });
}

#[test]
fn short_requests_for_much_work_queue_up_beside_the_small_ones() {
    const QUEUE: usize = 256;
    let world = World::demo();
    world.write("policies/root/p.xml", hungry_policy(200));
    let (_server, client) = world.serve();
    // Each takes the limit on a batch's work, so the queue outlasts the test.
    let heavy = values(200)
        .replace(r#""Resource""#, &format!(r#""Action":[{}],"Resource""#, list("{}", 2_000)));
    let mut queue: Vec<_> = (0..QUEUE).map(|_| post_to_pdp(client, &heavy)).collect();
    assert_eq!(client.decide(REQUEST), "Permit");
    assert!(metric(client, "pdp_requests_in_flight") > QUEUE / 2, "they held the small one up");
    assert!(!client.get("/metrics").body.contains(r#"status="503""#));

    eventually("the queue is full", || {
        queue.push(post_to_pdp(client, &heavy));
        client.get("/metrics").body.contains(r#"status="503""#)
    });
    assert!(metric(client, "pdp_requests_in_flight") <= QUEUE + 1);
    assert_eq!(client.decide(REQUEST), "Permit");
}
