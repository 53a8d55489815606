//! `serve --demo` and its world.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde_json::json;

use crate::process::{Process, pdp_server};
use crate::question::{
    self, APP, CABINS, ENDED, FISHERY, FISHERY_SUBUNIT, IN_TASK_1, IN_TASK_2, INSTANCE_ID, KARI,
    LISTED_RESOURCE, NORA, OLA, OPEN_RESOURCE, on_instance, on_resource,
};
use crate::world::{files_below, serve_demo};

#[cfg(unix)]
#[test]
fn the_printed_curl_line_gets_a_permit() {
    let mut server = Process::spawn(&mut pdp_server(&["serve", "--demo"]));
    let line = format!("curl {}", server.line_after("curl "));
    let mut shell = std::process::Command::new("sh");
    let mut curl = Process::spawn(shell.args(["-c", &line]).env("no_proxy", "*"));
    assert_eq!(curl.exit_code(), Some(0), "{}", curl.stderr());
    let answer: serde_json::Value = serde_json::from_str(&curl.stdout()).unwrap();
    assert_eq!(answer["response"][0]["decision"], "Permit");
    assert_eq!(answer["response"][0]["obligations"][0]["attributeAssignment"][0]["value"], "3");
}

#[test]
fn every_file_of_the_folder_is_built_in_and_loads() {
    let on_disk = files_below(&Path::new(env!("CARGO_MANIFEST_DIR")).join("demo"));
    let built_in = pdp_server::demo::files().map(|(path, _)| PathBuf::from(path));
    assert_eq!(BTreeSet::from_iter(built_in), BTreeSet::from_iter(on_disk));

    let (_server, client) = serve_demo();
    assert_eq!(client.reload(), json!({"changed": false, "policies": 9, "problems": []}));
}

#[test]
fn roles_tasks_delegations_and_access_lists_each_decide_something() {
    let (_server, client) = serve_demo();
    let as_service_owner = |instance| {
        question::json(("urn:altinn:org", "ttd"), "complete", &[(INSTANCE_ID, instance)])
    };
    for (request, expected) in [
        (on_resource(KARI, "write", OPEN_RESOURCE, FISHERY), "Permit"),
        (on_resource(NORA, "read", OPEN_RESOURCE, FISHERY), "Permit"),
        (on_resource(NORA, "write", OPEN_RESOURCE, FISHERY), "NotApplicable"),
        (on_resource(OLA, "read", OPEN_RESOURCE, FISHERY), "NotApplicable"),
        // Tasks
        (on_instance(NORA, "write", IN_TASK_1), "Permit"),
        (on_instance(NORA, "sign", IN_TASK_2), "NotApplicable"),
        (on_instance(KARI, "sign", IN_TASK_1), "NotApplicable"),
        (on_instance(KARI, "sign", IN_TASK_2), "Permit"),
        (as_service_owner(IN_TASK_2), "NotApplicable"),
        (as_service_owner(ENDED), "Permit"),
        // The delegation
        (on_instance(OLA, "read", IN_TASK_1), "Permit"),
        (on_instance(OLA, "write", IN_TASK_1), "NotApplicable"),
        (on_resource(OLA, "read", APP, FISHERY_SUBUNIT), "Permit"),
        (on_resource(OLA, "read", APP, CABINS), "NotApplicable"),
        // The access list, reached by a role and by an access package
        (on_resource(KARI, "write", LISTED_RESOURCE, FISHERY), "Permit"),
        (on_resource(NORA, "write", LISTED_RESOURCE, FISHERY), "Permit"),
        (on_resource(KARI, "write", LISTED_RESOURCE, CABINS), "Deny"),
    ] {
        assert_eq!(client.decide(&request), expected, "{request}");
    }
}
