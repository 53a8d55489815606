//! A change counts whatever is being done to other files, and also where no event tells of it.

use std::fs::{self, File, OpenOptions};
use std::io::Write;
use std::thread::sleep;
use std::time::Duration;

use pdp_server::demo::REQUEST;

use crate::client::{Client, eventually};
use crate::process::{Process, serve_data};
use crate::question::{CABINS, KARI, LISTED_RESOURCE, on_resource};
use crate::world::{OPEN_POLICY, World, policy};

const ROLES: &str = "pip/roles.jsonl";
const SYSTEMS: &str = "pip/systems.jsonl";
const RESOURCES: &str = "pip/resources.jsonl";

/// Returns once the server watches the directory.
fn serve(world: &World, flags: &[&str]) -> (Process, Client) {
    let mut server = Process::spawn(serve_data(world.root()).args(flags));
    let client = server.client();
    world.write("pip/hierarchy.jsonl", "");
    eventually("the watcher has called", || server.stderr().contains("reloaded"));
    (server, client)
}

fn append(world: &World) -> File {
    OpenOptions::new().append(true).create(true).open(world.path(SYSTEMS)).unwrap()
}

#[test]
fn a_table_that_is_written_without_pause_holds_back_no_revocation() {
    type Writer = fn(&World, &mut Option<File>);
    let writers: [Writer; 4] = [
        |world, _| writeln!(append(world)).unwrap(),
        |world, open| writeln!(open.get_or_insert_with(|| append(world))).unwrap(),
        |world, open| {
            let anew = || fs::remove_file(world.path(SYSTEMS)).map(|()| append(world)).unwrap();
            writeln!(open.get_or_insert_with(anew)).unwrap();
        },
        |world, _| {
            fs::remove_file(world.path(SYSTEMS)).unwrap();
            writeln!(append(world)).unwrap();
        },
    ];
    let revocations: [fn(&World); 3] = [
        |world| world.write(ROLES, ""),
        |world| fs::remove_file(world.path(ROLES)).unwrap(),
        |world| world.write(OPEN_POLICY, policy("nobody")),
    ];
    for write in writers {
        for revoke in revocations {
            let world = World::demo();
            let (_server, client) = serve(&world, &[]);
            let mut open = None;
            write(&world, &mut open);
            assert_eq!(client.decide(REQUEST), "Permit");
            revoke(&world);
            eventually("the revocation counts", || {
                write(&world, &mut open);
                client.decide(REQUEST) == "NotApplicable"
            });
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_table_that_a_copy_has_not_reached_yet_is_not_deleted() {
    let world = World::demo();
    let (_server, client) = serve(&world, &[]);
    let outsider = || client.decide(on_resource(KARI, "write", LISTED_RESOURCE, CABINS));
    for table in [RESOURCES, SYSTEMS] {
        fs::remove_file(world.path(table)).unwrap();
    }
    let copy = append(&world);
    world.write(OPEN_POLICY, policy("nobody"));
    eventually("other changes count", || client.decide(REQUEST) == "NotApplicable");
    sleep(Duration::from_millis(700));
    assert_eq!(outsider(), "Deny");
    drop(copy);
    eventually("the copy has ended without it", || outsider() == "Permit");
}

/// A write through a name in another folder raises no event here, like one on another machine.
#[test]
fn polling_finds_what_no_event_reports() {
    for (file, content) in [(ROLES, String::new()), (OPEN_POLICY, policy("nobody"))] {
        let (world, elsewhere) = (World::demo(), World::empty());
        fs::hard_link(world.path(file), elsewhere.path("file")).unwrap();
        fs::hard_link(world.path(SYSTEMS), elsewhere.path("busy")).unwrap();
        let (_server, client) = serve(&world, &["--poll-interval", "50ms"]);
        assert_eq!(client.decide(REQUEST), "Permit");
        let mut busy = OpenOptions::new().append(true).open(elsewhere.path("busy")).unwrap();
        fs::write(elsewhere.path("file"), content).unwrap();
        eventually("the revocation counts", || {
            writeln!(busy).unwrap();
            client.decide(REQUEST) == "NotApplicable"
        });
    }
}
