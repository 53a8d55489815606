//! The server's process under what a machine does to it: swapped volumes, and no descriptors or disk.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;
use std::process::Command;

use pdp_server::demo::{self, REQUEST};
use rustix::process::{Pid, Resource, Rlimit, getrlimit, prlimit};
use serde_json::Value;

use crate::client::{AUTHORIZE, Client, JSON, Wire, XML, eventually};
use crate::process::{BINARY, Process, serve_data};
use crate::question::{FISHERY, KARI, on_resource};
use crate::world::{World, files_below, policy};

const ROLES: &str = "pip/roles.jsonl";
const UPLOAD: &str = "/authorization/api/v1/policies?org=acme&app=a";

/// A server whose limits can be changed while it runs.
struct Limited {
    process: Process,
    pid: Pid,
    client: Client,
}

impl Limited {
    /// `more` is shell text for the end of the command, in which `$1` is the data directory.
    fn serve(world: &World, more: &str) -> Self {
        let script = format!(
            r#"echo pid $$; exec "$0" serve --no-auth --listen 127.0.0.1:0 --data "$1" {more}"#
        );
        let mut command = Command::new("/bin/sh");
        let mut process =
            Process::spawn(command.args(["-c", &script, BINARY]).arg(world.root()).env_clear());
        let pid = Pid::from_raw(process.line_after("pid ").parse().unwrap()).unwrap();
        Self { client: process.client(), process, pid }
    }

    /// `None` lifts the limit again.
    fn limit(&self, resource: Resource, to: Option<u64>) {
        let usual = getrlimit(resource);
        prlimit(Some(self.pid), resource, Rlimit { current: to.or(usual.current), ..usual })
            .unwrap();
    }

    fn uploaded_decision(&self) -> String {
        self.client.decide(on_resource(KARI, "read", "app_acme_a", FISHERY))
    }
}

fn post(wire: &mut Wire, path: &str, media: &str, body: &str) -> String {
    let head = format!("host: pdp\r\ncontent-type: {media}\r\ncontent-length: {}", body.len());
    wire.write(&format!("POST {path} HTTP/1.1\r\n{head}\r\n\r\n{body}")).read()
}

/// Does as the kubelet: a new folder, `..data` renamed onto it, and the old folder deleted.
fn publish(volume: &World, version: u32, role: &str) {
    for (file, content) in demo::files() {
        volume.write(&format!("..v{version}/{file}"), content);
    }
    volume.replace(&format!("..v{version}/{ROLES}"), "dagl", role);
    symlink(format!("..v{version}"), volume.path("..data_tmp")).unwrap();
    fs::rename(volume.path("..data_tmp"), volume.path("..data")).unwrap();
    if version == 0 {
        for name in ["pip", "policies"] {
            symlink(Path::new("..data").join(name), volume.path(name)).unwrap();
        }
    } else {
        fs::remove_dir_all(volume.path(&format!("..v{}", version - 1))).unwrap();
    }
}

#[test]
fn each_swap_of_a_kubernetes_volume_counts_unasked_and_with_no_gap() {
    let volume = World::empty();
    publish(&volume, 0, "dagl");
    let mut server = Process::spawn(&mut serve_data(volume.root()));
    let client = server.client();
    assert_eq!(client.decide(REQUEST), "Permit");
    for (version, role, expected) in
        [(1, "none", "NotApplicable"), (2, "dagl", "Permit"), (3, "none", "NotApplicable")]
    {
        publish(&volume, version, role);
        eventually("the swap counts", || {
            let decision = client.decide(REQUEST);
            assert_ne!(decision, "Indeterminate");
            decision == expected
        });
    }
}

#[test]
fn without_file_descriptors_reloads_and_uploads_fail_cleanly_and_no_change_is_lost() {
    let world = World::demo();
    let server = Limited::serve(&world, "");
    let wire = &mut server.client.wire();
    let ask = |wire: &mut Wire| post(wire, AUTHORIZE, "application/json", REQUEST);
    assert!(ask(wire).contains("Permit"));

    server.limit(Resource::Nofile, Some(3));
    let files = files_below(world.root());
    world.replace(ROLES, "dagl", "none");
    let report = post(wire, "/admin/reload", "application/json", "");
    assert!(report.contains("Too many open files"), "{report}");
    let refusal = post(wire, UPLOAD, "application/xml", &policy("dagl"));
    assert!(refusal.starts_with("HTTP/1.1 500"), "{refusal}");
    assert_eq!(files_below(world.root()).len(), files.len());
    assert!(ask(wire).contains("Permit"), "the last good version stays");
    // Long enough for the watcher's own reload to fail too.
    std::thread::sleep(std::time::Duration::from_millis(600));

    server.limit(Resource::Nofile, None);
    eventually("the revocation counts", || server.client.decide(REQUEST) == "NotApplicable");
    assert_eq!(server.client.post(UPLOAD, XML, policy("none")).status, 200);
    assert_eq!(server.uploaded_decision(), "Permit");
}

#[test]
fn an_upload_that_does_not_fit_leaves_the_old_policy() {
    let world = World::demo();
    let server = Limited::serve(&world, "");
    assert_eq!(server.client.post(UPLOAD, XML, policy("regn")).status, 200);
    let files = files_below(world.root()).len();

    server.limit(Resource::Fsize, Some(100));
    let detail = server.client.post(UPLOAD, XML, policy("dagl")).problem(500);
    assert!(detail.contains("could not be stored"), "{detail}");
    assert_eq!(files_below(world.root()).len(), files);
    assert_eq!(world.read("policies/apps/acme/a/policy.xml"), policy("regn"));
    assert_eq!(server.uploaded_decision(), "NotApplicable");

    server.limit(Resource::Fsize, None);
    assert_eq!(server.client.post(UPLOAD, XML, policy("dagl")).status, 200);
    assert_eq!(server.uploaded_decision(), "Permit");
}

#[test]
fn a_full_decision_log_refuses_decisions_until_it_has_room_and_loses_no_line() {
    type Mend = fn(&Limited, &str);
    let mends: [Mend; 3] = [
        |server, _| server.limit(Resource::Fsize, None),
        |_, log| fs::rename(log, format!("{log}.1")).unwrap(),
        |_, log| {
            fs::copy(log, format!("{log}.1")).unwrap();
            fs::write(log, "").unwrap();
        },
    ];
    for mend in mends {
        let world = World::demo();
        world.write("log.1", "");
        let mut server = Limited::serve(&world, r#"--decision-log "$1/log""#);
        // A prime, so that the last line is cut off.
        server.limit(Resource::Fsize, Some(20_011));
        let (client, mut answered) = (server.client, 0);
        let mut wait_for = |wanted| {
            eventually(&format!("the status is {wanted}"), || {
                let status = client.post(AUTHORIZE, JSON, REQUEST).status;
                answered += usize::from(status == 200);
                status == wanted
            });
        };
        wait_for(503);
        assert_eq!(client.get("/health").status, 200);
        mend(&server, &world.path("log"));
        wait_for(200);
        server.process.signal("TERM");
        assert_eq!(server.process.exit_code(), Some(0));

        let (old, new) = (world.read("log.1"), world.read("log"));
        let lines =
            old.split_inclusive('\n').filter(|line| line.ends_with('\n')).chain(new.lines());
        let lines: Vec<Value> = lines.map(|line| serde_json::from_str(line).unwrap()).collect();
        assert_eq!(lines.len(), answered);
    }
}

#[test]
fn it_goes_on_when_its_own_log_cannot_be_written() {
    for redirection in ["2>/dev/full", ""] {
        let world = World::demo();
        let mut server = Limited::serve(&world, redirection);
        server.limit(Resource::Fsize, Some(0));
        world.replace(ROLES, "dagl", "none");
        server.client.reload();
        assert_eq!(server.client.decide(REQUEST), "NotApplicable");
        server.process.signal("TERM");
        assert_eq!(server.process.exit_code(), Some(0));
        assert!(!server.process.stderr().contains("stopping"), "the log was not full");
    }
}

#[test]
fn it_serves_when_it_cannot_print_its_address() {
    let script = r#"exec "$0" serve --demo --listen 127.0.0.1:0 >/dev/full"#;
    let server = Process::spawn(Command::new("/bin/sh").args(["-c", script, BINARY]).env_clear());
    eventually("it logs the address", || server.stderr().contains(", but cannot print"));
    let log = server.stderr();
    let (address, _) = log.split_once("listening on ").unwrap().1.split_once(',').unwrap();
    assert_eq!(Client::new(address.parse().unwrap()).decide(REQUEST), "Permit");
}
