//! A program that writes a table in place, and stalls or is killed half way.

use std::process::Command;

use pdp_server::demo::REQUEST;
use serde_json::json;

use crate::client::{Client, eventually};
use crate::process::{Process, serve_data};
use crate::question::{CABINS, KARI, LISTED_RESOURCE, on_resource};
use crate::world::World;

const RESOURCES: &str = "pip/resources.jsonl";
const ROLES: &str = "pip/roles.jsonl";

/// Returns once the server watches the directory, and so can know of a writer.
fn serve(world: &World) -> (Process, Client) {
    let mut server = Process::spawn(&mut serve_data(world.root()));
    let client = server.client();
    world.write("pip/hierarchy.jsonl", "");
    eventually("the watcher has called", || server.stderr().contains("reloaded"));
    (server, client)
}

/// Runs `before`, writes one line to the table, and stalls. Dropping it kills it.
fn stalled_writer(world: &World, before: &str) -> Process {
    let script =
        format!(r#"{before}; exec 3>"$0"; echo '{{"id": "a"}}' >&3; echo stalled; read x"#);
    let mut writer =
        Process::spawn(Command::new("sh").args(["-c", &script, &world.path(RESOURCES)]));
    writer.line_after("stalled");
    writer
}

fn outsider(client: Client) -> String {
    client.decide(on_resource(KARI, "write", LISTED_RESOURCE, CABINS))
}

#[test]
fn a_killed_writer_lifts_no_restriction_until_an_operator_does() {
    for before in [":", r#"rm "$0""#] {
        let world = World::demo();
        let (server, client) = serve(&world);
        drop(stalled_writer(&world, before));
        eventually("the log tells", || server.stderr().contains("POST /admin/reload"));
        assert!(server.stderr().contains(LISTED_RESOURCE), "{}", server.stderr());
        assert_eq!(outsider(client), "Deny");

        assert_eq!(client.reload()["problems"], json!([]));
        assert_eq!(outsider(client), "Permit");
    }
}

#[test]
fn a_reload_passes_over_the_table_of_a_stalled_writer_and_takes_revocations() {
    let world = World::demo();
    let (_server, client) = serve(&world);
    let _writer = stalled_writer(&world, ":");
    let report = client.reload();
    assert_eq!(report["problems"][0]["file"], RESOURCES, "{report}");
    assert_eq!(report["problems"][0]["cause"], "cannot be read: it is open for writing");
    assert_eq!(outsider(client), "Deny");

    assert_eq!(client.decide(REQUEST), "Permit");
    std::fs::write(world.path(ROLES), "").unwrap();
    client.reload();
    assert_eq!(client.decide(REQUEST), "NotApplicable");
}
