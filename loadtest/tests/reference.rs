//! `pdp-loadtest reference`, as a process of its own.
#![cfg(test)]

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Output, Stdio};

use pdp_loadtest::workload::{Route, Workload};
use pdp_loadtest::world;
use pdp_server::{Config, Server, Source};
use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;
use tempfile::TempDir;

const PROGRAM: &str = env!("CARGO_BIN_EXE_pdp-loadtest");

struct Reference {
    child: Child,
    url: String,
    world: TempDir,
}

impl Reference {
    fn start() -> Self {
        let world = tempfile::tempdir().unwrap();
        world::generate(world.path(), &world::Plan::default()).unwrap();
        let mut command = command(world.path(), "127.0.0.1:0");
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        let line = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { child, url: line.strip_prefix("listening on ").unwrap().to_owned(), world }
    }
}

impl Drop for Reference {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn command(world: &Path, listen: &str) -> Command {
    let mut command = Command::new(PROGRAM);
    command.args(["reference", "--listen", listen, "--data"]).arg(world);
    command
}

fn post(url: &str, route: Route, body: &str) -> Result<Vec<u8>, ureq::Error> {
    let route = if route == Route::Authorize { "authorize" } else { "decision" };
    let request = ureq::post(format!("{url}/authorization/api/v1/{route}"));
    request.content_type("application/json").send(body)?.body_mut().read_to_vec()
}

#[test]
fn a_run_finds_every_answer_right_and_sigterm_ends_it() {
    let mut reference = Reference::start();
    let json = reference.world.path().join("report.json");
    let mut run = Command::new(PROGRAM);
    run.args(["run", "--url", &reference.url, "--duration", "1s", "--warm-up", "0s"]);
    run.arg("--world").arg(reference.world.path()).arg("--json").arg(&json);
    let output = run.output().unwrap();
    assert!(matches!(output.status.code(), Some(0 | 3)), "{output:?}");
    let report: Value = serde_json::from_slice(&std::fs::read(json).unwrap()).unwrap();
    assert!(report["requests"].as_u64() > Some(0), "{output:?}");
    assert!(report["wrong"] == 0 && report["errors"] == 0, "{output:?}");

    kill_process(Pid::from_child(&reference.child), Signal::TERM).unwrap();
    let status = reference.child.wait().unwrap();
    assert_eq!(std::os::unix::process::ExitStatusExt::signal(&status), Some(15));
}

#[test]
fn every_answer_is_right_and_about_as_long_as_the_servers() {
    let reference = Reference::start();
    let world = reference.world.path();
    let server = Server::start(&Config::on_free_port(), Source::Directory(world.into())).unwrap();
    let server_url = format!("http://{}", server.address());
    let workload = Workload::of_world(world, &[]).unwrap();
    let requests = std::fs::read_to_string(world.join("requests.jsonl")).unwrap();
    assert_eq!(workload.entries().len(), requests.lines().count());
    // The bytes of the reference and of the server, for each size of batch.
    let mut bytes = std::collections::BTreeMap::<usize, (usize, usize)>::new();
    for entry in workload.entries() {
        let answer = post(&reference.url, entry.route, &entry.body).unwrap();
        assert_eq!(entry.expect.difference(&answer), None);
        let real = post(&server_url, entry.route, &entry.body).unwrap();
        let sums = bytes.entry(entry.expect.0.len()).or_default();
        *sums = (sums.0 + answer.len(), sums.1 + real.len());
    }
    let is_close = |&(ours, real): &_| (0.8..1.25).contains(&(ours as f64 / real as f64));
    assert!(bytes.values().all(is_close), "{bytes:?}");
}

#[test]
fn an_unknown_body_gets_400() {
    let reference = Reference::start();
    for body in ["", r#"{"request":{}}"#] {
        let answer = post(&reference.url, Route::Authorize, body);
        assert!(matches!(answer, Err(ureq::Error::StatusCode(400))), "{answer:?}");
    }
}

#[test]
fn unusable_input_is_named() {
    let assert_refused = |Output { status, stderr, .. }, cause: &str| {
        let said = String::from_utf8(stderr).unwrap();
        assert!(status.code() == Some(2) && said.contains(cause), "{said}");
    };
    let folder = tempfile::tempdir().unwrap();
    let start = |listen: &str| command(folder.path(), listen).output().unwrap();
    assert_refused(start("127.0.0.1:0"), "requests.jsonl");

    let requests = folder.path().join("requests.jsonl");
    std::fs::write(&requests, r#"{"request": {"Request": {}}}"#).unwrap();
    assert_refused(start("127.0.0.1:0"), "requests.jsonl:1: the reference needs");

    std::fs::write(&requests, r#"{"request": {"Request": {}}, "expect": "Deny"}"#).unwrap();
    let taken = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    assert_refused(start(&taken.local_addr().unwrap().to_string()), "cannot listen on");
}
