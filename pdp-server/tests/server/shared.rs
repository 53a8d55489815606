//! Altinn's example and real policies, which are kept outside the repository.
//!
//! `PDP_SHARED_DIR=/absolute/path cargo test -p pdp-server --test server -- --ignored`

use std::fs;
use std::path::PathBuf;

use serde_json::Value;

use crate::client::{AUTHORIZE, JSON};
use crate::process::{Process, pdp_server, serve_data};
use crate::world::{World, files_below};

pub(crate) fn path(relative: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("PDP_SHARED_DIR").expect("PDP_SHARED_DIR is set")).join(relative)
}

#[test]
#[ignore = "needs PDP_SHARED_DIR"]
fn the_demo_answers_the_example_request_with_the_example_response() {
    let mut server = Process::spawn(&mut pdp_server(&["serve", "--demo"]));
    let request = fs::read(path("examples/authorize-request.json")).unwrap();
    let expected = fs::read_to_string(path("examples/authorize-response.json")).unwrap();
    let answer = server.client().post(AUTHORIZE, JSON, request);
    assert_eq!(answer.json(), serde_json::from_str::<Value>(&expected).unwrap());
    // The members come in the same order too. None of the strings holds a space.
    assert_eq!(answer.body, expected.split_whitespace().collect::<String>());
}

#[test]
#[ignore = "needs PDP_SHARED_DIR"]
fn of_the_real_policies_67_load_and_the_2_damaged_are_refused_by_name() {
    let (suite, world) = (path("suites/real-policies"), World::empty());
    let mut files = files_below(&suite);
    files.retain(|file| file.extension().is_some_and(|extension| extension == "xml"));
    assert_eq!(files.len(), 69);
    for file in &files {
        let place = format!("policies/apps/{}/policy.xml", file.with_extension("").display());
        world.write(&place, fs::read(suite.join(file)).unwrap());
    }

    let mut server = Process::spawn(&mut serve_data(world.root()));
    let report = server.client().reload();
    assert_eq!(report["policies"], 67, "{report}");
    let problems = report["problems"].as_array().unwrap();
    assert_eq!(problems.len(), 2, "{report}");
    for name in ["broken-delegation-app4", "broken-delegation-generic-access-resource"] {
        let problem = problems.iter().find(|it| it["file"].as_str().unwrap().contains(name));
        assert!(problem.unwrap()["cause"].as_str().unwrap().contains("XML"), "{report}");
        assert!(server.stderr().contains(name), "{}", server.stderr());
    }
}
