//! Serving a sealed directory.

use std::fs;
use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::Duration;

use crate::client::{Answer, Client, XML, eventually};
use crate::process::{Process, pdp_server, refusal, serve_data};
use crate::question::{CABINS, KARI, LISTED_RESOURCE, on_resource};
use crate::world::{World, policy};

const RESOURCES: &str = "pip/resources.jsonl";
const POLICIES: &str = "/authorization/api/v1/policies";

fn seal(world: &World) {
    let mut process = Process::spawn(&mut pdp_server(&["seal", &world.path("")]));
    assert_eq!(process.exit_code(), Some(0), "{}", process.stderr());
}

fn sealed_demo() -> World {
    let world = World::demo();
    seal(&world);
    world
}

/// Leaves the table as a writer does that is killed after the first row.
fn cut(world: &World) {
    let first = world.read(RESOURCES).split_inclusive('\n').next().unwrap().to_owned();
    fs::write(world.path(RESOURCES), first).unwrap();
}

fn outsider(client: Client) -> String {
    client.decide(on_resource(KARI, "write", LISTED_RESOURCE, CABINS))
}

fn upload(client: Client, app: &str, role: &str) -> Answer {
    client.post(&format!("{POLICIES}?org=acme&app={app}"), XML, policy(role))
}

fn role_in_force(client: Client, app: &str) -> Option<String> {
    let answer = client.get(&format!("{POLICIES}/roleswithaccess/acme/{app}"));
    (answer.status != 404).then(|| answer.json()[0].as_str().unwrap().to_owned())
}

#[test]
fn half_a_table_counts_nowhere_until_it_is_sealed() {
    let world = sealed_demo();
    let mut server = Process::spawn(&mut serve_data(world.root()));
    let client = server.client();
    cut(&world);
    eventually("the log names it", || server.stderr().contains(RESOURCES));
    assert!(client.post("/admin/reload", None, "").problem(409).contains(RESOURCES));
    assert!(client.get("/metrics").body.contains("\npdp_failing_files 1\n"));
    assert!(upload(client, "a", "dagl").problem(409).contains(RESOURCES));
    assert_eq!(outsider(client), "Deny");

    assert!(refusal(&mut serve_data(world.root())).contains(RESOURCES));
    world.write("request.json", pdp_server::demo::REQUEST);
    let eval = ["eval", "--data", &world.path(""), &world.path("request.json")];
    assert!(refusal(&mut pdp_server(&eval)).contains(RESOURCES));
    let mut check = Process::spawn(&mut pdp_server(&["check", &world.path("")]));
    assert_eq!(check.exit_code(), Some(1));
    assert!(check.stdout().contains("resources.jsonl: error[seal-mismatch]"), "{}", check.stdout());

    seal(&world);
    eventually("the new manifest counts", || outsider(client) == "Permit");
    assert_eq!(role_in_force(client, "a"), None);
}

#[test]
fn a_copy_that_deletes_the_manifest_does_not_unseal() {
    let world = sealed_demo();
    let (_server, client) = world.serve();
    fs::remove_file(world.path("manifest.json")).unwrap();
    cut(&world);
    assert!(client.post("/admin/reload", None, "").problem(409).contains("manifest.json"));
    assert_eq!(outsider(client), "Deny");
    assert!(refusal(serve_data(world.root()).arg("--require-seal")).contains("manifest.json"));
}

#[test]
fn a_broken_table_is_not_sealed() {
    let world = World::demo();
    world.write(RESOURCES, "{");
    assert!(refusal(&mut pdp_server(&["seal", &world.path("")])).contains("resources.jsonl:1"));
    assert!(!world.root().join("manifest.json").exists());
}

#[test]
fn uploads_through_two_servers_at_once_keep_the_seal() {
    let world = sealed_demo();
    let servers = [world.serve(), world.serve()];
    thread::scope(|scope| {
        for (number, (_, client)) in servers.iter().cycle().take(6).enumerate() {
            scope.spawn(move || {
                for role in ["one", "two", "three"] {
                    for app in [&*format!("own{number}"), "shared"] {
                        let answer = upload(*client, app, role);
                        assert_eq!(answer.status, 200, "{}", answer.body);
                    }
                    assert_eq!(role_in_force(*client, &format!("own{number}")).unwrap(), role);
                }
            });
        }
    });
    let (_restarted, client) = world.serve();
    for app in ["own0", "own5", "shared"] {
        assert_eq!(role_in_force(client, app).unwrap(), "three");
    }
}

/// Whether the server acknowledged the upload before it was killed.
fn try_upload(address: SocketAddr, role: usize) -> bool {
    let body = policy(&role.to_string());
    let request = format!(
        "POST {POLICIES}?org=acme&app=a HTTP/1.1\r\nHost: x\r\nConnection: close\r\n\
         Content-Length: {}\r\n\r\n{body}",
        body.len()
    );
    let mut answer = String::new();
    _ = TcpStream::connect(address).and_then(|mut stream| {
        stream.write_all(request.as_bytes())?;
        stream.read_to_string(&mut answer)
    });
    answer.starts_with("HTTP/1.1 200")
}

#[test]
fn a_server_that_is_killed_during_uploads_restarts_and_has_lost_none() {
    let world = World::empty();
    seal(&world);
    let acknowledged = AtomicUsize::new(0);
    let last = || acknowledged.load(Ordering::SeqCst);
    for round in 0..20 {
        let mut server = Process::spawn(serve_data(world.root()).arg("--require-seal"));
        let address = server.line_after("listening on http://").parse().unwrap();
        let found = role_in_force(Client::new(address), "a").map_or(0, |it| it.parse().unwrap());
        assert!([last(), last() + 1].contains(&found), "{found} after {}", last());
        let before = last();
        thread::scope(|scope| {
            scope.spawn(|| {
                while try_upload(address, last() + 1) {
                    acknowledged.fetch_add(1, Ordering::SeqCst);
                }
            });
            eventually("an upload is acknowledged", || last() > before);
            thread::sleep(Duration::from_micros(round * 370));
            drop(server);
        });
    }
}
