//! The flags of `serve`, and the reasons for which it will not start.

use std::net::TcpListener;

use pdp_server::demo::REQUEST;

use crate::client::{AUTHORIZE, JSON};
use crate::process::{Process, pdp_server, refusal, serve_data};
use crate::question::{IN_TASK_1, KARI, on_instance};
use crate::world::{BROKEN_POLICY, OPEN_POLICY, World};

#[test]
fn unusable_arguments_exit_2() {
    let world = World::demo();
    let root = world.path("");
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let taken = taken.local_addr().unwrap().to_string();
    for (arguments, cause) in [
        (&[][..], "exactly one of --demo"),
        (&["--demo", "--data", &root], "exactly one of --demo"),
        (&["--data", &root], "--no-auth"),
        (&["--data", &world.path("absent"), "--no-auth"], "absent"),
        (&["--demo", "--listen", "0.0.0.0:0"], "loopback"),
        (&["--demo", "--listen", "nowhere"], "--listen"),
        (&["--demo", "--listen", &taken], &taken),
        (&["--demo", "--threads", "0"], "--threads"),
        (&["--demo", "--max-body-bytes", "0"], "--max-body-bytes"),
    ] {
        let complaint = refusal(pdp_server(&["serve"]).args(arguments));
        assert!(complaint.contains(cause), "{arguments:?}: {complaint}");
    }
}

#[test]
fn a_variable_that_says_no_does_not_open_the_server() {
    let world = World::demo();
    for no in ["false", "0", "no", ""] {
        let mut command = pdp_server(&["serve", "--data", &world.path("")]);
        assert!(refusal(command.env("PDP_NO_AUTH", no)).contains("--no-auth"));
    }
}

#[test]
fn every_flag_has_a_variable() {
    let world = World::demo();
    let mut server = Process::spawn(pdp_server(&["serve"]).envs([
        ("PDP_DEMO", "false"),
        ("PDP_DATA", &world.path("")),
        ("PDP_NO_AUTH", "1"),
        ("PDP_THREADS", "1"),
        ("PDP_MAX_BODY_BYTES", "1000"),
    ]));
    let client = server.client();
    assert_eq!(client.decide(REQUEST), "Permit");
    assert!(client.post(AUTHORIZE, JSON, [b' '; 1001]).problem(413).contains("1000"));

    let mut demo = pdp_server(&["serve"]);
    assert!(refusal(demo.env("PDP_DEMO", "true").env("PDP_THREADS", "0")).contains("--threads"));
    assert_eq!(Process::spawn(demo.env_remove("PDP_THREADS")).client().decide(REQUEST), "Permit");
}

#[test]
fn an_unloadable_table_or_root_policy_exits_2() {
    for (file, content) in [
        ("pip/users.jsonl", "{\"userId\": 1}\n{\"userId\": 2}\n{\"userId\": }\n"),
        ("policies/root/main.xml", BROKEN_POLICY),
    ] {
        let world = World::demo();
        world.write(file, content);
        let complaint = refusal(&mut serve_data(world.root()));
        assert!(complaint.contains(&format!("{file}:3")), "{complaint}");
    }
}

#[test]
fn any_other_unloadable_policy_is_logged_and_refused_alone() {
    let world = World::demo();
    world.write(OPEN_POLICY, BROKEN_POLICY);
    let mut server = Process::spawn(&mut serve_data(world.root()));
    let client = server.client();
    assert_eq!(client.decide(REQUEST), "Indeterminate");
    assert_eq!(client.decide(on_instance(KARI, "read", IN_TASK_1)), "Permit");

    // A reload that finds the same problem does not log it again.
    client.reload();
    let log = server.stderr();
    assert_eq!(log.matches(&format!("{OPEN_POLICY}:3")).count(), 1, "{log}");
}
