//! The clock. Bounds follow from the delays that the servers are given, not from the machine's speed.

use std::io::Write;
use std::sync::OnceLock;
use std::thread::sleep;
use std::time::{Duration, Instant};

use crate::harness::*;

fn taking(time: Duration) -> String {
    serve(move |socket, _| {
        sleep(time);
        reply(socket, 200, PERMIT);
    })
}

#[test]
fn pitfall_24_medians_resolve_microseconds() {
    let _alone = alone();
    let median = |micros| {
        run(&taking(Duration::from_micros(micros)), ASK, "--duration 400ms --connections 1")
            .number("/latency_us/p50")
    };
    let (quick, slow) = (median(200), median(400));
    assert!(quick >= 200 && slow >= 400 && quick != slow, "{quick} {slow}");
    assert!(quick % 1000 != 0 || slow % 1000 != 0);
}

#[test]
fn pitfall_25_a_frozen_server_is_timed_from_the_planned_send() {
    let _alone = alone();
    let first = OnceLock::new();
    let url = serve(move |socket, _| {
        let since = first.get_or_init(Instant::now).elapsed();
        if since > Duration::from_millis(500) {
            sleep(Duration::from_millis(1500).saturating_sub(since));
        }
        reply(socket, 200, PERMIT);
    });
    let ran = run(&url, ASK, "--rate 100 --duration 2s --connections 2 --budget p99<100ms");
    assert_eq!((ran.code, ran.number("/requests")), (1, 200), "{}", ran.printed);
    // Half of the requests fall due in the freeze, and wait for 0 to 1 s. Only two are sent in it.
    assert!(
        ran.number("/latency_us/p90") > 700_000 && ran.number("/service_us/p90") < 700_000,
        "{}",
        ran.printed
    );
}

#[test]
fn pitfall_26_send_lag_is_reported_apart_from_service_time() {
    let _alone = alone();
    let ran =
        run(&taking(Duration::from_millis(20)), ASK, "--rate 200 --duration 250ms --connections 1");
    let (service, lag) = (ran.number("/service_us/p50"), ran.number("/send_lag_us/p50"));
    assert!(
        service >= 20_000 && lag > 5 * service && ran.number("/latency_us/p50") > lag,
        "{}",
        ran.printed
    );
}

#[test]
fn pitfall_27_the_clock_runs_to_the_last_byte() {
    let _alone = alone();
    let (start, end) = PERMIT.split_at(9);
    for parts in [
        [format!("content-length: {}\r\n\r\n", PERMIT.len()), PERMIT.into()],
        [
            format!("transfer-encoding: chunked\r\n\r\n9\r\n{start}\r\n"),
            format!("{:x}\r\n{end}\r\n0\r\n\r\n", end.len()),
        ],
    ] {
        let url = serve(move |socket, _| {
            drop(write!(socket, "HTTP/1.1 200 OK\r\n{}", parts[0]));
            sleep(Duration::from_millis(50));
            drop(socket.write_all(parts[1].as_bytes()));
        });
        let ran = run(&url, ASK, "--duration 200ms --connections 2");
        assert_eq!((ran.number("/wrong"), ran.number("/errors")), (0, 0), "{}", ran.printed);
        assert!(ran.number("/latency_us/p50") >= 50_000);
    }
}

#[test]
fn pitfall_29_a_rate_that_was_not_sent_fails_the_run() {
    let _alone = alone();
    let ran = run(
        &taking(Duration::from_millis(10)),
        ASK,
        "--rate 1000 --duration 500ms --connections 1",
    );
    assert_eq!(ran.code, 1, "{}", ran.printed);
    assert!(ran.number("/requests") < 300 && ran.report["rate"].as_f64().unwrap() <= 100.0);
}

#[test]
fn a_rate_beyond_the_generator_is_not_a_pass() {
    let _alone = alone();
    let ran = run(&taking(Duration::ZERO), ASK, "--rate 20000000 --duration 300ms");
    assert!([1, 3].contains(&ran.code), "{}", ran.printed);
}

#[test]
fn shards_share_the_rate() {
    let _alone = alone();
    let url = taking(Duration::ZERO);
    let sent = |shard| {
        run(&url, ASK, &format!("--rate 20 --duration 250ms --shard {shard}")).number("/requests")
    };
    assert_eq!([sent("0/2"), sent("1/2")], [3, 2]);
}
