//! Uploading an app's policy.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use crate::client::{Answer, Client, PATIENCE, XML, eventually};
use crate::process::{Process, serve_data};
use crate::question::{FISHERY, KARI, NORA, on_resource};
use crate::world::{BROKEN_POLICY, World, files_below, policy, serve_demo};

const POLICIES: &str = "/authorization/api/v1/policies";

fn upload(client: Client, org: &str, app: &str, policy: impl AsRef<[u8]>) -> Answer {
    client.post(&format!("{POLICIES}?Org={org}&APP={app}"), XML, policy)
}

#[track_caller]
fn accept(client: Client, app: &str, policy: impl AsRef<[u8]>) {
    let answer = upload(client, "acme", app, policy);
    assert_eq!((answer.status, &*answer.body), (200, ""));
}

/// The role in the policy that is in force, if one is.
fn role_in_force(client: Client, app: &str) -> Option<String> {
    let answer = client.get(&format!("{POLICIES}/roleswithaccess/acme/{app}"));
    (answer.status != 404).then(|| answer.json()[0].as_str().unwrap().to_owned())
}

fn file(app: &str) -> String {
    format!("policies/apps/acme/{app}/policy.xml")
}

#[test]
fn an_upload_decides_the_next_request_on_disk_and_in_memory() {
    let world = World::demo();
    for (_server, client) in [world.serve(), serve_demo()] {
        let ask = |user| client.decide(on_resource(user, "read", "app_acme_my_app", FISHERY));
        accept(client, "my_app", policy("dagl"));
        assert_eq!([ask(KARI), ask(NORA)], ["Permit", "NotApplicable"]);
        accept(client, "my_app", policy("regn"));
        assert_eq!([ask(KARI), ask(NORA)], ["NotApplicable", "Permit"]);
        assert_eq!(client.reload()["changed"], false);
        assert_eq!(ask(NORA), "Permit");
    }
    assert_eq!(world.read(&file("my_app")), policy("regn"));
}

#[test]
fn a_policy_is_stored_as_it_came_and_checked_as_it_will_load() {
    let world = World::empty();
    let (_server, client) = world.serve();
    let numbered = policy("[ORG]-[app]").replace(r#"Version="1""#, r#"Version="[APP]""#);
    let utf16: Vec<_> =
        format!("\u{feff}{numbered}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    accept(client, "2", &utf16);
    assert_eq!(role_in_force(client, "2").unwrap(), "acme-2");
    assert_eq!(fs::read(world.path(&file("2"))).unwrap(), utf16);
    assert!(upload(client, "acme", "two", &utf16).problem(400).contains("not numbers"));
    accept(client, "bl%C3%A5b%C3%A6r", policy("[APP]"));
    assert_eq!(role_in_force(client, "bl%C3%A5b%C3%A6r").unwrap(), "blåbær");
}

#[test]
fn a_bad_policy_is_refused_with_its_line_and_changes_nothing() {
    let world = World::empty();
    let (_server, client) = world.serve();
    accept(client, "a", policy("dagl"));
    let unknown_function = policy("regn").replace("string-equal", "string-alike");
    for (bad, cause) in [(BROKEN_POLICY, ":3:"), (&unknown_function, ":4:"), ("", ":1:")] {
        for app in ["a", "b"] {
            let detail = upload(client, "acme", app, bad).problem(400);
            assert!(detail.contains(&format!("policy.xml{cause}")), "{detail}");
        }
    }
    assert_eq!(role_in_force(client, "a").unwrap(), "dagl");
    assert_eq!(world.read(&file("a")), policy("dagl"));
    assert!(!world.root().join("policies/apps/acme/b").exists());
}

#[test]
fn names_cannot_leave_the_folder_or_hide_in_it() {
    let outer = World::empty();
    fs::create_dir(outer.path("data")).unwrap();
    let mut server = Process::spawn(&mut serve_data(&outer.root().join("data")));
    let client = server.client();
    let (long, absolute) = ("a".repeat(129), outer.path("beside"));
    let names = [
        "",
        "+",
        ".",
        "..",
        "../..",
        "a/b",
        "a%2Fb",
        "%2e%2e",
        "%252e%252e",
        "..%5C..",
        "a%00",
        "a%0A",
        "%FF",
        "C:",
        ".git",
        "a.",
        "a~",
        "%23a%23",
        "~$a",
        "a.bak",
        "a%20",
        "%EF%BC%8F",
        &long,
        &absolute,
    ];
    for name in names {
        assert!(upload(client, name, "a", policy("x")).problem(400).starts_with("org "), "{name}");
        assert!(upload(client, "a", name, policy("x")).problem(400).starts_with("app "), "{name}");
    }
    assert!(upload(client, "a_b", "c", policy("x")).problem(400).contains("`_`"));
    assert!(upload(client, "a&org=b", "c", policy("x")).problem(400).contains("more than once"));
    assert!(client.post(POLICIES, XML, policy("x")).problem(400).contains("blank"));
    assert_eq!(fs::read_dir(outer.root()).unwrap().count(), 1);
    assert_eq!(fs::read_dir(outer.path("data")).unwrap().count(), 0);
}

#[test]
fn a_storage_failure_is_500_and_leaves_no_draft() {
    let world = World::empty();
    world.write("policies/apps/acme/file", "in the way of a folder");
    world.write(&format!("{}/notes.txt", file("folder")), "in the way of the rename");
    let before = files_below(world.root());
    let (_server, client) = world.serve();
    for app in ["file", "folder"] {
        let detail = upload(client, "acme", app, policy("dagl")).problem(500);
        assert!(detail.contains("could not be stored") && !detail.contains('/'), "{detail}");
        assert_eq!(role_in_force(client, app), None);
    }
    assert_eq!(files_below(world.root()), before);
}

#[test]
fn drafts_are_removed_at_start_unless_their_writer_lives() {
    let world = World::empty();
    let [dead, alive, other] = [".pdp-upload-dead", ".pdp-upload-alive", ".keep"]
        .map(|name| format!("policies/apps/acme/a/{name}"));
    for path in [&dead, &alive, &other] {
        world.write(path, "<Policy");
    }
    let writer = File::open(world.path(&alive)).unwrap();
    writer.lock().unwrap();
    let _serving = world.serve();
    assert_eq!(
        [dead, alive, other].map(|path| world.root().join(path).exists()),
        [false, true, true]
    );
}

#[test]
fn of_concurrent_uploads_to_one_app_the_one_in_force_is_the_one_on_disk() {
    let world = World::empty();
    let (_server, client) = world.serve();
    for round in 0..15 {
        thread::scope(|scope| {
            for writer in 0..6 {
                scope.spawn(move || {
                    accept(client, "a", policy(&format!("{round}/{writer}")));
                    let role = role_in_force(client, "a").unwrap();
                    assert!(role.starts_with(&format!("{round}/")), "{role} in round {round}");
                });
            }
        });
        assert_eq!(world.read(&file("a")), policy(&role_in_force(client, "a").unwrap()));
    }
    assert_eq!(files_below(world.root()).len(), 1);
}

/// Long enough that a kill can come in the middle of writing it.
fn version(number: usize) -> String {
    format!("{}<!--{}-->", policy(&number.to_string()), " ".repeat(100_000))
}

/// Whether the server acknowledged it before it died.
fn try_upload(address: SocketAddr, app: &str, policy: &str) -> bool {
    let mut status = [0; 12];
    let exchange = TcpStream::connect(address).and_then(|mut socket| {
        socket.set_read_timeout(Some(PATIENCE))?;
        let head = format!("POST {POLICIES}?org=acme&app={app} HTTP/1.1\r\nhost: pdp\r\n");
        socket.write_all(
            format!("{head}content-length: {}\r\n\r\n{policy}", policy.len()).as_bytes(),
        )?;
        socket.read_exact(&mut status)
    });
    exchange.inspect(|()| assert_eq!(&status, b"HTTP/1.1 200")).is_ok()
}

fn drafts(world: &World) -> usize {
    files_below(world.root()).iter().filter(|file| !file.ends_with("policy.xml")).count()
}

/// The versions of an app that may be found: the last that was acknowledged, and one in flight.
#[derive(Default)]
struct History {
    acknowledged: Option<usize>,
    in_flight: Option<usize>,
}

#[test]
fn every_acknowledged_policy_outlasts_fifty_kills_and_none_is_torn() {
    const KILLS: usize = 50;
    const WRITERS: usize = 4;
    let world = World::empty();
    let mut apps: Vec<(String, History)> = Vec::new();
    let (acknowledged, next_version) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let mut drafts_left = 0;

    for round in 0..=KILLS {
        let mut server = Process::spawn(&mut serve_data(world.root()));
        let address: SocketAddr = server.line_after("listening on http://").parse().unwrap();
        let client = Client::new(address);
        let mut stored = 0;
        for (app, history) in &mut apps {
            let found = role_in_force(client, app).map(|role| role.parse().unwrap());
            let was_in_flight = found.is_some() && found == history.in_flight;
            assert!(found == history.acknowledged || was_in_flight, "{app} has {found:?}");
            assert!(fs::read_to_string(world.path(&file(app))).ok() == found.map(version), "{app}");
            *history = History { acknowledged: found, in_flight: None };
            stored += usize::from(found.is_some());
        }
        assert_eq!(files_below(world.root()).len(), stored, "a draft is left");
        if round == KILLS {
            break;
        }

        // Most writers replace a policy, and now and then one begins a new app.
        while apps.len() < WRITERS + round / 3 {
            apps.push((format!("app-{}", apps.len()), History::default()));
        }
        let before = acknowledged.load(Ordering::Relaxed);
        thread::scope(|scope| {
            for (app, history) in apps.iter_mut().rev().take(WRITERS) {
                scope.spawn(|| {
                    loop {
                        let number = next_version.fetch_add(1, Ordering::Relaxed);
                        history.in_flight = Some(number);
                        if !try_upload(address, app, &version(number)) {
                            return;
                        }
                        history.acknowledged = Some(number);
                        acknowledged.fetch_add(1, Ordering::Relaxed);
                    }
                });
            }
            // Owned here, so that a panic ends the server and with it the writers.
            let server = server;
            eventually("an upload is acknowledged", || {
                acknowledged.load(Ordering::Relaxed) > before
            });
            thread::sleep(Duration::from_micros(round as u64 * 500));
            // Left to chance, few kills would come while a file is being written.
            let start = Instant::now();
            while round % 2 == 0 && drafts(&world) == 0 {
                assert!(start.elapsed() < PATIENCE, "no draft was ever seen");
            }
            // Dropping it sends SIGKILL.
            drop(server);
        });
        drafts_left += drafts(&world);
    }
    println!("{acknowledged:?} acknowledged; the kills left {drafts_left} drafts");
}
