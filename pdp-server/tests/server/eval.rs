//! `pdp-server eval`.

use serde_json::Value;

use crate::process::{Process, pdp_server, refusal};
use crate::question::{self, FISHERY, KARI, OLA, OPEN_RESOURCE};
use crate::world::{BROKEN_POLICY, OPEN_POLICY, World};

/// What `eval FLAG PATH -` prints for `request`.
fn eval(flag: &str, path: &str, request: &str) -> Process {
    let mut process = Process::spawn(&mut pdp_server(&["eval", flag, path, "-"]));
    process.feed(request);
    assert_eq!(process.exit_code(), Some(0), "{}", process.stderr());
    process
}

/// The decision, in the JSON Profile's own spelling.
fn decision(process: &Process) -> Value {
    serde_json::from_str::<Value>(&process.stdout()).unwrap()["Response"][0]["Decision"].take()
}

#[test]
fn it_exits_0_whatever_the_decision() {
    let world = World::demo();
    for (request, expected) in [
        (question::on_resource(KARI, "read", OPEN_RESOURCE, FISHERY), "Permit"),
        (question::on_resource(OLA, "read", OPEN_RESOURCE, FISHERY), "NotApplicable"),
        ("{".to_owned(), "Indeterminate"),
    ] {
        assert_eq!(decision(&eval("--data", &world.path(""), &request)), expected);
    }
}

#[test]
fn an_xml_file_gets_standard_xml() {
    let world = World::demo();
    let files = World::empty();
    files.write("request", question::xml(KARI));
    let arguments = ["eval", "--data", &world.path(""), &files.path("request")];
    let mut process = Process::spawn(&mut pdp_server(&arguments));
    assert_eq!(process.exit_code(), Some(0), "{}", process.stderr());
    let response = process.stdout();
    assert_eq!(question::xml_decision(&response), "Permit");
    assert!(response.contains("ObligationId") && !response.contains("FulfillOn"), "{response}");
}

#[test]
fn a_lone_policy_gets_no_facts() {
    let world = World::demo();
    let policy = world.path(OPEN_POLICY);
    let by_user = question::on_resource(KARI, "read", OPEN_RESOURCE, FISHERY);
    assert_eq!(decision(&eval("--policy", &policy, &by_user)), "NotApplicable");
    let resource = [("urn:altinn:resource", OPEN_RESOURCE)];
    let by_role = question::json(("urn:altinn:rolecode", "dagl"), "read", &resource);
    assert_eq!(decision(&eval("--policy", &policy, &by_role)), "Permit");
}

#[test]
fn a_refused_policy_is_named_and_requests_that_reach_it_are_indeterminate() {
    let world = World::demo();
    world.write(OPEN_POLICY, BROKEN_POLICY);
    let process = eval("--data", &world.path(""), pdp_server::demo::REQUEST);
    assert_eq!(decision(&process), "Indeterminate");
    assert!(process.stderr().contains(OPEN_POLICY), "{}", process.stderr());
}

#[test]
fn unusable_files_and_arguments_exit_2() {
    let world = World::demo();
    world.write("request.json", pdp_server::demo::REQUEST);
    world.write("broken.xml", BROKEN_POLICY);
    world.write("pip/roles.jsonl", "{");
    let [root, request, policy, broken, absent] =
        ["", "request.json", OPEN_POLICY, "broken.xml", "absent"].map(|file| world.path(file));
    for (arguments, cause) in [
        (&["--policy", &broken, &request][..], "broken.xml:3:"),
        (&["--policy", &absent, &request], "absent"),
        (&["--policy", &policy, &absent], "absent"),
        (&["--data", &absent, &request], "absent"),
        (&["--data", &root, &request], "roles.jsonl:1"),
        (&["--data", &root, "--policy", &policy, &request], "--policy"),
        (&[&request], "--data"),
    ] {
        let complaint = refusal(pdp_server(&["eval"]).args(arguments));
        assert!(complaint.contains(cause), "{arguments:?}: {complaint}");
    }
}
