//! Runs that end before their last step.

use std::fs;
use std::process::Stdio;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process, test_kill_process};

use crate::site::{Site, expect};

/// Signals the gate once `file` exists, and demands that the process in the file `pid` is gone.
fn interrupt(site: &Site, file: &str, signal: Signal) {
    let mut gate = site.loadtest("gate --profile ci --world world --out out --binaries bin");
    let gate = gate.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let start = Instant::now();
    while !site.path(file).exists() && start.elapsed() < Duration::from_secs(120) {
        std::thread::sleep(Duration::from_millis(5));
    }
    kill_process(Pid::from_child(&gate), signal).unwrap();
    let said = expect(gate.wait_with_output().unwrap(), 3);

    assert!(said.contains("A signal ended it."), "{said}");
    assert!(site.read("out/index.html").contains("A signal ended it."));
    let child = Pid::from_raw(site.read("pid").trim().parse().unwrap()).unwrap();
    assert!(test_kill_process(child).is_err(), "a child is left");
    site.assert_no_temporary_files();
}

#[test]
fn a_signal_under_load_ends_the_server() {
    let site = Site::with_world();
    site.replace("pdp-server", r#"echo $$ >pid; exec "$real" "$@""#);
    interrupt(&site, "out/mix.log", Signal::INT);
    assert_eq!(site.steps(), ["conformance pass", "gate inconclusive"]);
}

#[test]
fn a_signal_ends_what_a_step_has_started() {
    let site = Site::with_world();
    let script = "trap 'wait; exit' TERM; sh -c 'echo $$ >pid; touch ready; exec sleep 300' & wait";
    site.replace("pdp-conformance", script);
    interrupt(&site, "ready", Signal::TERM);
}

#[test]
fn a_step_without_a_report_and_a_server_that_does_not_start_are_unusable() {
    let site = Site::with_world();
    site.replace("pdp-conformance", "exit 0");
    fs::write(site.path("world/pip/roles.jsonl"), "not JSON").unwrap();
    let said = site.gate("--profile ci --world world --binaries bin", 2);
    assert_eq!(site.steps(), ["conformance unusable", "server unusable"]);
    assert!(
        said.contains("cannot read conformance.json") && said.contains("roles.jsonl"),
        "{said}"
    );
}

#[test]
fn an_early_end_leaves_no_earlier_report_and_keeps_other_files() {
    let site = Site::new();
    fs::create_dir(site.path("out")).unwrap();
    for name in [".gate", "mix.json", "suite-3.xml", "server.log", "index.html", "notes.md"] {
        fs::write(site.path("out").join(name), "earlier").unwrap();
    }
    assert!(site.gate("--binaries tmp", 2).contains("there is no program pdp-server in tmp"));
    let mut names: Vec<_> =
        fs::read_dir(site.path("out")).unwrap().map(|it| it.unwrap().file_name()).collect();
    names.sort();
    assert_eq!(names, [".gate", "gate.json", "index.html", "notes.md", "summary.md"]);
    assert!(site.read("out/index.html").contains("there is no program"));
}

#[test]
fn an_unusable_history_is_found_before_the_first_step() {
    let site = Site::new();
    fs::write(site.path("file"), "").unwrap();
    for history in ["file", "out"] {
        site.gate(&format!("--history {history}"), 2);
        assert_eq!(site.steps(), ["history unusable"]);
    }
}
