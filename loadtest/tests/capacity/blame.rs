//! The client's errors and limits are not the server's capacity.

use std::time::Duration;

use crate::mock::{ONE_REQUEST, capacity, serve, worker};

#[test]
fn a_token_that_expires_ends_the_search_without_a_rate_or_cores() {
    let url = serve(|number| (if number > 15 { 401 } else { 200 }, Duration::ZERO));
    let flags = "--budget avg<5s --start-rate 50 --target-rate 500 --server-cores 2 --step 200ms";
    let Some(found) = capacity(&url, ONE_REQUEST, flags) else { return };
    found.expect(3, &["client errors ended the search at 100", "HTTP 401", "turned away"]);
    assert!(found.json["rate"].is_null() && found.json["cores_needed"].is_null());
}

const TOO_FAST: &str =
    "--budget avg<5s --start-rate 200 --max-rate 200 --target-rate 200 --step 300ms";

#[test]
fn too_few_connections_leave_a_lower_bound_and_no_cores() {
    for limit in ["--connections 4", "--max-connections 4"] {
        let url = serve(|_| (200, Duration::from_millis(50)));
        let flags = format!("{TOO_FAST} --max-steps 3 --hold 400ms --server-cores 2 {limit}");
        let Some(found) = capacity(&url, ONE_REQUEST, &flags) else { continue };
        found.expect(3, &["at least"]);
        let reasons = found.json["steps"][0]["reasons"].to_string();
        assert!(reasons.contains("may open 4 connections"), "{reasons}");
        assert!(found.json["cores_needed"].is_null());
    }
}

#[test]
fn a_server_that_queues_is_blamed_though_it_uses_up_the_connections() {
    let flags = "--budget avg<5s --start-rate 40 --target-rate 80 --step 600ms --max-steps 3 \
        --hold 400ms --connections 8";
    let Some(found) = capacity(&worker(22), ONE_REQUEST, flags) else { return };
    found.expect(1, &["short of the target of 80"]);
}

#[test]
fn a_server_that_slows_down_but_answers_more_is_not_blamed_for_the_connections() {
    let mut ends = Vec::new();
    let url = serve(move |_| {
        let now = std::time::Instant::now();
        ends.retain(|end| *end > now);
        let wait = Duration::from_millis(20 + 3 * ends.len() as u64);
        ends.push(now + wait);
        (200, wait)
    });
    let flags = "--budget avg<150ms --start-rate 75 --target-rate 300 --max-rate 300 --step 500ms \
        --max-steps 4 --hold 400ms --connections 8";
    let Some(found) = capacity(&url, ONE_REQUEST, flags) else { return };
    found.expect(3, &["at least"]);
    assert!(found.json["steps"].to_string().contains("may open 8 connections"), "{}", found.said);
}
