//! What a server says of files and settings that work, but not as they were meant to.

use crate::client::eventually;
use crate::process::{Process, pdp_server, serve_data};
use crate::question::LISTED_RESOURCE;
use crate::world::{World, policy};

const RESOURCES: &str = "pip/resources.jsonl";

#[test]
fn findings_that_bear_on_access_are_logged_once_at_start_and_after_a_change() {
    let world = World::demo();
    world.replace(RESOURCES, LISTED_RESOURCE, "Misspelt");
    let mut server = Process::spawn(&mut serve_data(world.root()));
    let client = server.client();
    eventually("the misspelt id is named", || server.stderr().contains("resources/Misspelt/"));

    world.write(RESOURCES, format!("\n{}", world.read(RESOURCES)));
    world.write("policies/resources/spaced/policy.xml", policy("dagl "));
    client.reload();
    eventually("the new policy is named", || server.stderr().contains("spaced/policy.xml:5:"));
    let log = server.stderr();
    assert_eq!(log.matches("resources/Misspelt/").count(), 1, "{log}");
    assert_eq!(log.matches("WARN").count(), 2, "{log}");
}

#[test]
fn a_flood_of_one_finding_is_cut_short() {
    let world = World::empty();
    for number in 0..250 {
        world.write(&format!("policies/resources/r{number}/policy.xml"), policy("dagl "));
    }
    let server = Process::spawn(&mut serve_data(world.root()));
    eventually("the rest is counted", || server.stderr().contains("230 more are not logged"));
    assert_eq!(server.stderr().matches("policy.xml").count(), 20);
}

#[test]
fn an_unknown_variable_is_named_without_its_value() {
    let mut command = pdp_server(&["serve", "--demo"]);
    let unknown = ["PDP_API_KEYS_FILE", "PDP_API_KEY", "pdp_threads", "PDP_COLOUR"];
    let of_others = ["PDP_SHARED_DIR", "PDP_MODEL_CASES", "PDP_TOKEN_FILE", "PDPX"];
    command.envs(unknown.iter().chain(&of_others).map(|name| (name, "s3cret")));
    let mut server = Process::spawn(command.env("PDP_LOG", "warn").env("PDP_POLL_INTERVAL", "1s"));
    server.client();
    let log = server.stderr();
    for line in [
        "PDP_API_KEYS_FILE is not a setting, and is ignored; did you mean PDP_API_KEY_FILE?\n",
        "PDP_API_KEY is not a setting, and is ignored; did you mean PDP_API_KEY_FILE?\n",
        "pdp_threads is not a setting, and is ignored; did you mean PDP_THREADS?\n",
        "PDP_COLOUR is not a setting, and is ignored\n",
    ] {
        assert!(log.contains(line), "{log}");
    }
    assert!(log.lines().count() == unknown.len() && !log.contains("s3cret"), "{log}");
}
