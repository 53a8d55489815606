//! Runs on a generated world, against the real server.

use pdp_server::{Config, Server, Source};

use crate::harness::*;

fn run_on_world(damage: impl FnOnce(&std::path::Path), flags: &str) -> Ran {
    let _alone = alone();
    let folder = tempfile::tempdir().unwrap();
    let world = folder.path().display();
    assert_eq!(loadtest(&format!("world --out {world}")).code, 0);
    damage(folder.path());
    let server =
        Server::start(&Config::on_free_port(), Source::Directory(folder.path().into())).unwrap();
    loadtest(&format!(
        "run --url http://{} --world {world} --rate 200 --duration 1s {flags}",
        server.address()
    ))
}

#[test]
fn every_answer_is_right_while_policies_are_uploaded_and_caches_dropped() {
    let ran = run_on_world(|_| {}, "--scenario mix,uploads,cold");
    assert_eq!((ran.number("/wrong"), ran.number("/errors")), (0, 0), "{}", ran.printed);
    for chore in ["upload", "invalidate"] {
        let tally = &ran.report["run"]["chores"][chore];
        assert!(
            tally["requests"].as_u64() > Some(0) && tally["client_errors"] == serde_json::json!({}),
            "{tally}"
        );
    }
}

#[test]
fn a_server_that_lacks_the_roles_fails_with_examples() {
    let ran =
        run_on_world(|world| std::fs::remove_file(world.join("pip/roles.jsonl")).unwrap(), "");
    assert!(ran.code == 1 && ran.number("/wrong") > 0, "{}", ran.printed);
    assert!(ran.printed.contains("expected Permit, got NotApplicable"), "{}", ran.printed);
}
