//! A data directory that changes while it is served.

use std::fs;

use pdp_server::demo::REQUEST;
use serde_json::json;

use crate::client::eventually;
use crate::process::{Process, serve_data};
use crate::question::{FISHERY, IN_TASK_1, KARI, OLA, OPEN_RESOURCE, on_instance, on_resource};
use crate::world::{BROKEN_POLICY, OPEN_POLICY, World};

const ROLES: &str = "pip/roles.jsonl";
const DELEGATIONS: &str = "pip/delegations.jsonl";

#[test]
fn pitfall_15_no_answer_is_stale_after_a_reload() {
    let world = World::demo();
    let (_server, client) = world.serve();
    let counts = |request: String, before: &str, change: &dyn Fn(), after: &str| {
        assert_eq!(client.decide(&request), before, "{request}");
        change();
        assert_eq!(client.reload()["problems"], json!([]));
        assert_eq!(client.decide(&request), after, "{request}");
    };

    let delegations = world.read(DELEGATIONS);
    let revoke = || world.write(DELEGATIONS, "");
    counts(on_instance(OLA, "read", IN_TASK_1), "Permit", &revoke, "NotApplicable");
    let grant = || world.write(DELEGATIONS, &delegations);
    counts(on_instance(OLA, "read", IN_TASK_1), "NotApplicable", &grant, "Permit");

    let next_task = || world.replace("pip/instances.jsonl", "Task_1", "Task_2");
    counts(on_instance(KARI, "sign", IN_TASK_1), "NotApplicable", &next_task, "Permit");

    let policy = world.read(OPEN_POLICY).replace(OPEN_RESOURCE, "new");
    let publish = || world.write("policies/resources/new/policy.xml", &policy);
    counts(on_resource(KARI, "read", "new", FISHERY), "Indeterminate", &publish, "Permit");
    let withdraw = || fs::remove_dir_all(world.path("policies/resources/new")).unwrap();
    counts(on_resource(KARI, "read", "new", FISHERY), "Permit", &withdraw, "Indeterminate");
}

#[test]
fn edits_in_place_that_keep_the_length_count_at_once() {
    let world = World::demo();
    let (_server, client) = world.serve();
    let with_role = world.read(ROLES);
    let without_role = with_role.replace("dagl", "xxxx");
    for (roles, expected) in [(&without_role, "NotApplicable"), (&with_role, "Permit")].repeat(10) {
        fs::write(world.path(ROLES), roles).unwrap();
        client.reload();
        assert_eq!(client.decide(REQUEST), expected);
    }
}

#[test]
fn changes_are_picked_up_unasked() {
    let world = World::demo();
    let (_server, client) = world.serve();
    assert_eq!(client.decide(REQUEST), "Permit");
    let policy = world.read(OPEN_POLICY).replace(OPEN_RESOURCE, "new");
    world.write("policies/resources/new/policy.xml", policy);
    let request = on_resource(KARI, "read", "new", FISHERY);
    eventually("the new policy counts", || client.decide(&request) == "Permit");
    world.replace(ROLES, "dagl", "none");
    eventually("the lost role counts", || client.decide(REQUEST) == "NotApplicable");
}

#[test]
fn a_file_that_breaks_is_named_and_its_last_good_version_stays() {
    for (file, broken) in [(OPEN_POLICY, BROKEN_POLICY), (ROLES, "\n\n{\"holder\":\n")] {
        let world = World::demo();
        let (_server, client) = world.serve();
        let good = world.read(file);
        world.write(file, broken);
        world.write(DELEGATIONS, "");

        // A problem is reported for as long as it stands.
        for report in [client.reload(), client.reload()] {
            let [problem] = report["problems"].as_array().unwrap().as_slice() else {
                panic!("expected one problem in {report}");
            };
            assert_eq!((&problem["file"], &problem["line"]), (&json!(file), &json!(3)));
            assert_ne!(problem["cause"].as_str().unwrap(), "");
        }
        assert_eq!(client.decide(REQUEST), "Permit");
        assert_eq!(client.decide(on_instance(OLA, "read", IN_TASK_1)), "NotApplicable");
        assert_eq!(client.get("/ready").status, 200);

        world.write(file, good.replace("dagl", "none").replace("DAGL", "NONE"));
        assert_eq!(client.reload()["problems"], json!([]));
        assert_eq!(client.decide(REQUEST), "NotApplicable");
    }
}

#[test]
fn a_file_that_breaks_unannounced_is_logged() {
    let world = World::demo();
    let mut server = Process::spawn(&mut serve_data(world.root()));
    let client = server.client();
    world.write(OPEN_POLICY, BROKEN_POLICY);
    eventually("the log names it", || server.stderr().contains(&format!("{OPEN_POLICY}:3")));
    assert_eq!(client.decide(REQUEST), "Permit");
}

#[test]
fn each_of_several_callers_sees_its_own_change() {
    let world = World::demo();
    let (_server, client) = world.serve();
    let policy = world.read(OPEN_POLICY);
    std::thread::scope(|scope| {
        for name in ["one", "two", "three", "four"] {
            let (world, policy) = (&world, &policy);
            scope.spawn(move || {
                let file = format!("policies/resources/{name}/policy.xml");
                world.write(&file, policy.replace(OPEN_RESOURCE, name));
                client.reload();
                assert_eq!(client.decide(on_resource(KARI, "read", name, FISHERY)), "Permit");
            });
        }
    });
}
