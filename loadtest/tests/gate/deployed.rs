//! `--url`, on a server that the test has started.

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;

use pdp_server::{Config, Server, Source};

use crate::site::Site;

/// A server behind a proxy that keeps all that is sent to it.
struct Deployment {
    _server: Server,
    /// The flags that gate it. They leave no other binary to be found.
    words: String,
    received: Arc<Mutex<String>>,
}

fn deploy(site: &Site) -> Deployment {
    let server =
        Server::start(&Config::on_free_port(), Source::Directory(site.path("world"))).unwrap();
    let (proxy, address) = (TcpListener::bind("127.0.0.1:0").unwrap(), server.address());
    let url = format!("http://{}", proxy.local_addr().unwrap());
    let received = Arc::<Mutex<String>>::default();
    let kept = Arc::clone(&received);
    thread::spawn(move || {
        for client in proxy.incoming().flatten() {
            let kept = Arc::clone(&kept);
            thread::spawn(move || relay(client, TcpStream::connect(address)?, &kept));
        }
    });
    let words = format!("--profile ci --world world --binaries tmp --url {url}");
    Deployment { _server: server, words, received }
}

fn relay(mut client: TcpStream, mut server: TcpStream, kept: &Mutex<String>) -> io::Result<()> {
    let (mut from, mut to) = (server.try_clone()?, client.try_clone()?);
    thread::spawn(move || io::copy(&mut from, &mut to));
    let mut buffer = [0; 1 << 16];
    while let length @ 1.. = client.read(&mut buffer)? {
        kept.lock().unwrap().push_str(&String::from_utf8_lossy(&buffer[..length]));
        server.write_all(&buffer[..length])?;
    }
    server.shutdown(Shutdown::Both)
}

#[test]
fn a_deployed_server_gets_only_questions_and_the_rest_is_named() {
    let site = Site::with_world();
    let deployment = deploy(&site);
    fs::write(site.path("token"), "a-secret-token").unwrap();
    let said = site.gate(&format!("{} --token-file token", deployment.words), 0);

    assert_eq!(site.steps(), ["mix pass", "journeys pass"]);
    for text in [said, site.read("out/summary.md"), site.read("out/index.html")] {
        for omission in ["built-in conformance suite", "no invalidations", "Uploads", "CPU cost"] {
            assert!(text.contains(omission), "{omission}: {text}");
        }
        assert!(!text.contains("a-secret-token"));
    }
    let received = deployment.received.lock().unwrap();
    assert!(received.contains("Bearer a-secret-token"));
    let lines = received.lines().filter_map(|line| line.strip_suffix(" HTTP/1.1"));
    let routes: BTreeSet<_> = lines.filter_map(|line| line.rsplit('/').next()).collect();
    assert_eq!(Vec::from_iter(routes), ["authorize", "decision", "metrics"]);
}

#[test]
fn a_server_with_other_data_than_the_plain_directory_fails() {
    let site = Site::with_world();
    let served = Site::with_world();
    fs::remove_file(served.path("world/pip/roles.jsonl")).unwrap();
    let deployment = deploy(&served);
    for name in ["world/world.json", "world/requests.jsonl"] {
        fs::remove_file(site.path(name)).unwrap();
    }
    let said = site.gate(&deployment.words, 1);
    assert_eq!(site.steps(), ["mix fail"]);
    assert!(said.contains("expected Permit") && said.contains("Journeys: they need"), "{said}");
}

#[test]
fn a_run_that_checked_no_decision_is_no_pass() {
    let site = Site::with_world();
    let deployment = deploy(&site);
    fs::remove_file(site.path("world/world.json")).unwrap();
    let lines = site.read("world/requests.jsonl");
    let mut line: serde_json::Value = serde_json::from_str(lines.lines().last().unwrap()).unwrap();
    line.as_object_mut().unwrap().remove("expect").unwrap();
    fs::write(site.path("world/requests.jsonl"), line.to_string()).unwrap();
    let said = site.gate(&deployment.words, 3);
    assert!(
        said.contains("no decision was checked") && said.contains("The decisions of"),
        "{said}"
    );
}

#[test]
fn what_a_token_command_says_stays_in_the_log() {
    let site = Site::with_world();
    let deployment = deploy(&site);
    let mut gate = site.loadtest(&format!("gate --out out {}", deployment.words));
    crate::site::expect(gate.args(["--token-command", "ls A-SECRET"]).output().unwrap(), 2);
    assert!(site.read("out/mix.log").contains("A-SECRET"));
    for name in ["out/index.html", "out/summary.md", "out/gate.json"] {
        assert!(!site.read(name).contains("A-SECRET"), "{name}");
    }
}
