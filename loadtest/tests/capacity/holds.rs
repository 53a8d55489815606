//! Only a rate that has held is reported.

use std::time::Duration;

use crate::mock::{ONE_REQUEST, capacity, serve, worker};

#[test]
fn a_rate_that_keeps_the_budget_while_a_queue_grows_is_not_the_capacity() {
    let url = worker(10);
    let flags = "--budget p50<5s --start-rate 115 --max-rate 115 --step 200ms --hold 1600ms";
    let Some(found) = capacity(&url, ONE_REQUEST, flags) else { return };
    let (rate, first) = (found.json["rate"].as_f64().unwrap(), &found.json["steps"][0]);
    found.expect(0, &["did not hold", "the median latency rose", "for 1.6 s, and no queue grew"]);
    assert!((70.0..100.0).contains(&rate), "{}", found.said);
    assert_eq!(
        (&first["verdict"], &found.json["holds"][0]["queue_grew"]),
        (&"pass".into(), &true.into())
    );
    assert!(
        found.said.contains(&format!("Latency at {}", (rate * 10.0).round() / 10.0)),
        "{}",
        found.said
    );
}

#[test]
fn no_rate_is_reported_if_none_holds() {
    let url = serve(|number| (if number > 4 { 500 } else { 200 }, Duration::ZERO));
    let flags =
        "--budget avg<5s --start-rate 10 --max-rate 10 --target-rate 10 --step 400ms --hold 400ms";
    let Some(found) = capacity(&url, ONE_REQUEST, flags) else { return };
    found.expect(1, &["no rate kept the budget in a hold", "HTTP 500"]);
    assert!(found.json["rate"].is_null() && found.json["held_seconds"].is_null());
}

#[test]
fn a_hold_that_fails_once_gets_a_second_try() {
    let url = serve(|number| (if number == 15 { 500 } else { 200 }, Duration::from_millis(100)));
    let flags =
        "--budget avg<5s --start-rate 50 --max-rate 50 --target-rate 50 --step 200ms --hold 400ms";
    let Some(found) = capacity(&url, ONE_REQUEST, flags) else { return };
    found.expect(0, &["at least 50 requests", "for 1.2 s", "a first, shorter hold"]);
    assert_eq!(found.json["holds"][0]["verdict"], "fail");
}

#[test]
fn shed_requests_in_the_rate_are_stated() {
    let url = serve(|number| (if number % 2 == 0 { 503 } else { 200 }, Duration::from_millis(100)));
    let flags = "--budget avg<5s --budget error-rate<70% --start-rate 100 --max-rate 100 \
        --target-rate 100 --step 200ms --hold 800ms";
    let Some(found) = capacity(&url, ONE_REQUEST, flags) else { return };
    found.expect(0, &["that rate includes 50% errors"]);
    assert!(found.json["answered_rate"].as_f64().unwrap() <= 50.0, "{}", found.said);
}

#[test]
fn a_second_try_does_not_fall_between_two_faults() {
    let url = serve(|number| (if number % 60 == 15 { 500 } else { 200 }, Duration::ZERO));
    let flags =
        "--budget avg<5s --start-rate 50 --max-rate 50 --target-rate 50 --step 200ms --hold 400ms";
    let Some(found) = capacity(&url, ONE_REQUEST, flags) else { return };
    found.expect(1, &["short of the target of 50"]);
}
