//! Faults, counts and reloads, through `/_sim/`.

use std::thread;
use std::time::{Duration, Instant};

use pdp_loadtest::upstreams::Config;
use serde_json::{Value, json};

use super::{start, start_with};
use crate::client::{Client, eventually};
use crate::world;

const LICENSED: &str = "/resourceregistry/api/v1/resource/licensed";

fn behave(client: &Client, order: Value) {
    client.post("/_sim/behaviour", &order).json();
}

fn mode(client: &Client) -> Value {
    client.get(LICENSED).json()["accessListMode"].take()
}

#[test]
fn each_fault_strikes_only_the_service_named() {
    let data = world::upstream();
    let (upstreams, client) = start(&data);
    let right = client.get(LICENSED).text;
    let fail = |fault| behave(&client, json!({ "service": "resourceregistry", "fault": fault }));
    let mistyped = json!({ "identifier": true, "accessListMode": true, "hasCompetentAuthority": { "orgcode": true } });
    for (fault, text) in [
        ("not-json", "<html><body>Back soon</body></html>"),
        ("empty-object", "{}"),
        ("null", "null"),
        ("wrong-types", &mistyped.to_string()),
        ("truncated", right.split_at(right.len() / 2).0),
    ] {
        fail(fault);
        let reply = client.get(LICENSED);
        assert_eq!((reply.status, &*reply.text), (200, text));
    }
    fail("500");
    assert_eq!(client.get(LICENSED).status, 500);
    fail("down");
    assert!(matches!(client.send("GET", LICENSED, None), Err(ureq::Error::Io(_))));
    fail("hang");
    let hasty = Client::with_timeout(upstreams.url(), Duration::from_millis(300));
    assert!(matches!(hasty.send("GET", LICENSED, None), Err(ureq::Error::Timeout(_))));
    eventually("a call that was given up is let go", || upstreams.in_flight() == 0);

    assert_eq!(client.post("/profile/api/v1/internal/user", &json!({ "userId": 1 })).status, 200);
    behave(&client, json!({}));
    assert_eq!(client.get(LICENSED).text, right);
    for bad in [
        json!({ "faults": "down" }),
        json!({ "service": "x" }),
        json!({ "errorRate": 2 }),
        json!({ "delay": "-1s" }),
    ] {
        assert_eq!(client.post("/_sim/behaviour", &bad).status, 400, "{bad}");
    }
}

#[test]
fn the_seed_decides_which_calls_fail() {
    let data = world::upstream();
    let statuses = |seed| {
        let (_upstreams, client) = start_with(Config { seed, ..Config::new(data.path()) });
        behave(&client, json!({ "errorRate": 0.25 }));
        (0..200).map(|_| client.get(LICENSED).status).collect::<Vec<_>>()
    };
    let first = statuses(1);
    assert!((30..70).contains(&first.iter().filter(|status| **status == 500).count()));
    assert_eq!(statuses(1), first);
    assert_ne!(statuses(2), first);
}

#[test]
fn a_delayed_answer_is_from_before_the_delay() {
    let data = world::upstream();
    let (_upstreams, client) = start(&data);
    behave(&client, json!({ "delay": "500ms" }));
    let start = Instant::now();
    thread::scope(|scope| {
        let slow = scope.spawn(|| mode(&client));
        eventually("it is counted", || client.get("/_sim/calls").json()["calls"]["resource"] == 1);
        behave(&client, json!({}));
        data.table("resources", []);
        client.post("/_sim/reload", &json!({})).json();
        assert_eq!(mode(&client), "Disabled");
        assert_eq!(slow.join().unwrap(), "Enabled");
    });
    assert!(start.elapsed() >= Duration::from_millis(500));
    assert_eq!(client.get("/_sim/calls").json()["total"], 2);
    client.send("DELETE", "/_sim/calls", None).unwrap().json();
    assert_eq!(client.get("/_sim/calls").json()["total"], 0);
}

#[test]
fn the_directory_is_followed_and_a_broken_table_changes_nothing() {
    let data = world::upstream();
    let (_upstreams, client) = start(&data);
    data.write("pip/resources.jsonl", "\n{\"id\": \"licensed\", \"accesListRequired\": false}");
    let reply = client.post("/_sim/reload", &json!({}));
    assert!(reply.status == 500 && reply.text.contains("pip/resources.jsonl:2"), "{reply:?}");
    assert_eq!(mode(&client), "Enabled");

    data.table("resources", []);
    eventually("the table counts", || mode(&client) == "Disabled");
    data.resource("licensed", "<New/>");
    eventually("the policy counts", || client.get(&format!("{LICENSED}/policy")).text == "<New/>");
}
