//! `--url`, on a server that the test has started.

use std::fs;

use pdp_server::{Config, Server, Source};

use crate::site::Site;

/// The server, and the flags that gate it. No other binary is to be found.
fn deploy(site: &Site) -> (Server, String) {
    let server = Server::start(&Config::on_free_port(), Source::Directory(site.path("world"))).unwrap();
    let words = format!("--profile ci --world world --binaries tmp --url http://{}", server.address());
    (server, words)
}

#[test]
fn a_deployed_server_gets_only_questions_and_the_rest_is_named() {
    let site = Site::with_world();
    let (server, words) = deploy(&site);
    fs::write(site.path("token"), "a-secret-token").unwrap();
    let said = site.gate(&format!("{words} --token-file token"), 0);

    assert_eq!(site.steps(), ["mix pass", "journeys pass"]);
    for text in [said, site.read("out/summary.md"), site.read("out/index.html")] {
        for omission in ["built-in conformance suite", "no invalidations", "Uploads", "CPU cost"] {
            assert!(text.contains(omission), "{omission}: {text}");
        }
        assert!(!text.contains("a-secret-token"));
    }
    let mut metrics = ureq::get(format!("http://{}/metrics", server.address())).call().unwrap();
    let metrics = metrics.body_mut().read_to_string().unwrap();
    let counted = |route| metrics.lines().any(|it| it.contains(route) && !it.ends_with(" 0"));
    assert!(counted("authorize") && !counted("invalidate") && !counted("policies\""), "{metrics}");
}

#[test]
fn a_server_with_other_data_than_the_plain_directory_fails() {
    let site = Site::with_world();
    let served = Site::with_world();
    fs::remove_file(served.path("world/pip/roles.jsonl")).unwrap();
    let (_server, words) = deploy(&served);
    for name in ["world/world.json", "world/requests.jsonl"] {
        fs::remove_file(site.path(name)).unwrap();
    }
    let said = site.gate(&words, 1);
    assert_eq!(site.steps(), ["mix fail"]);
    assert!(said.contains("expected Permit") && said.contains("Journeys: they need"), "{said}");
}
