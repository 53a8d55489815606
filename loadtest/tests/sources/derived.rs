//! `--world` on a plain data directory.

use crate::harness::*;

#[test]
fn requests_are_derived_and_a_server_on_other_data_is_wrong() {
    let folder = Folder::new();
    let ran = folder.run(&folder.serve("data"), "--world data");
    assert_eq!(ran.is_good().says("this project's own engine").unchecked(), 0);
    assert!(ran.scenarios().contains(&"permit") && ran.scenarios().contains(&"not-applicable"));

    let other = Folder::new();
    other.write("data/pip/roles.jsonl", "");
    let server = other.serve("data");
    folder.run(&server, "--world data --scenario permit").is_wrong("expected Permit");
    folder.run(&server, "--world data --scenario permits").is_refused("not-applicable, permit");
}

#[test]
fn an_incomplete_world_is_not_taken_for_a_plain_directory() {
    let folder = Folder::new();
    let server = folder.serve("data");
    folder.write("data/world.json", r#"{"generator": "pdp-loadtest world"}"#);
    folder.run(&server, "--world data").is_refused("the world is incomplete");
    folder.run(&server, "--world nowhere").is_refused("requests.jsonl");
}
