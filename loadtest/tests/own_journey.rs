//! Runs `examples/own_journey.rs`. Given `--url`, this program is that example.
#![cfg(test)]

#[path = "../examples/own_journey.rs"]
mod example;

use std::process::{Command, ExitCode};

use pdp_loadtest::world::{Plan, generate};
use pdp_server::{Config, Server, Source};
use serde_json::{Value, json};

fn main() -> ExitCode {
    if std::env::args().any(|it| it == "--url") {
        return example::main().unwrap();
    }
    let folder = tempfile::tempdir().unwrap();
    let world = folder.path().join("world");
    generate(&world, &Plan { scale: 0.1, ..Plan::default() }).unwrap();
    let server = Server::start(&Config::on_free_port(), Source::Directory(world)).unwrap();
    let output = Command::new(std::env::current_exe().unwrap())
        .args(["--url", &format!("http://{}", server.address())])
        .args("--world world --through-app --users 4 --json report.json".split(' '))
        .current_dir(&folder)
        .output()
        .unwrap();
    assert!(matches!(output.status.code(), Some(0 | 3)), "{output:?}");
    let report = std::fs::read(folder.path().join("report.json")).unwrap();
    let report: Value = serde_json::from_slice(&report).unwrap();
    assert_eq!(report["journeys"], json!({ "editor": { "started": 12, "completed": 12 } }));
    assert_eq!(report["scenarios"]["editor/change"]["decisions"], 36);
    ExitCode::SUCCESS
}
