//! A world of the first release.

use std::path::Path;

use pdp_server::{Config, Server, Source};

use crate::harness::*;

#[test]
fn every_scenario_of_the_world_gets_its_answers() {
    let _alone = alone();
    // Tests run in their crate's folder, and a relative path has no blank to split the flags at.
    let world = "../compat/v1/world";
    let source = Source::Directory(Path::new(world).canonicalize().unwrap());
    let server = Server::start(&Config::on_free_port(), source).unwrap();
    let url = format!("http://{}", server.address());
    let ran = loadtest(&format!("run --url {url} --world {world} --rate 200 --duration 1s"));
    assert_eq!((ran.number("/wrong"), ran.number("/errors")), (0, 0), "{}", ran.printed);
    for scenario in ["delegated", "external-org", "external-person", "refused", "system-user"] {
        assert!(ran.number(&format!("/scenarios/{scenario}/decisions")) > 0, "{}", ran.printed);
    }
}
