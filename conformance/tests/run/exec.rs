//! `--exec`, with shell scripts for PDPs.

use std::process::{Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};

use crate::site::{Ended, PERMIT_ALL, Site};

const PERMIT: &str = r#"echo '{"Response": [{"Decision": "Permit"}]}'"#;
const HANG: &str = "sleep 60 & echo $! >pid.new; mv pid.new pid; wait";

fn site(script: &str, expectation: &str) -> Site {
    let case = format!(
        "[[case]]\nname = 'x'\npolicy = '''{PERMIT_ALL}'''\naction = 'read'\n{expectation}"
    );
    Site::new(&[("a.toml", &case), ("pdp.sh", script)])
}

fn eventually(what: &str, condition: impl Fn() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(30), "never true: {what}");
        thread::sleep(Duration::from_millis(10));
    }
}

/// An orphan may stay a zombie for a while, so its state counts and not its presence.
fn has_ended(pid: &str) -> bool {
    match std::fs::read_to_string(format!("/proc/{pid}/stat")) {
        Ok(stat) => stat.contains(") Z "),
        Err(_) => !Command::new("sh")
            .args(["-c", &format!("kill -0 {pid}")])
            .output()
            .unwrap()
            .status
            .success(),
    }
}

#[test]
fn paths_reach_the_command_as_they_are() {
    let checks =
        r#"set -e; grep -q Rule "${1#--policy=}"; grep -q read "$2"; test -d "$3/policies/root""#;
    let site = site(&format!("{checks}; {PERMIT}"), "decision = 'Permit'");
    let awkward = "a b;$(exit 1)'{request}";
    site.write(&format!("{awkward}/.keep"), "");
    let mut command =
        site.command(&[".", "--exec", "sh 'pdp.sh' --policy={policy} {request} {data}"]);
    Ended::of(command.env("TMPDIR", site.root().join(awkward)))
        .ends(0, "1 passed, 0 failed, 0 skipped");
    assert_eq!(site.root().join(awkward).read_dir().unwrap().count(), 1, "files were left behind");
}

#[test]
fn without_its_placeholder_the_request_comes_on_standard_input() {
    site(&format!("grep -q read && {PERMIT}"), "decision = 'Permit'")
        .run(&[".", "--exec", "sh pdp.sh {policy}"])
        .ends(0, "1 passed, 0 failed, 0 skipped");
}

#[test]
fn a_command_that_always_permits_fails_the_built_in_suite() {
    site(PERMIT, "")
        .run(&["--exec", "sh pdp.sh {data} {request}", "--filter", "xacml/"])
        .exits(1)
        .says("expected Deny, got Permit")
        .says("missing obligation 1: ");
}

#[test]
fn a_command_that_hangs_fails_and_is_killed_with_its_children() {
    let site = site(HANG, "refused = true");
    site.run(&[".", "--exec", "sh pdp.sh {policy} {request}", "--timeout", "2"])
        .ends(1, "0 passed, 1 failed, 0 skipped")
        .says("no answer within 2s");
    eventually("the child is gone", || has_ended(site.read("pid").trim()));
}

#[test]
fn an_interrupted_run_kills_the_command_and_is_inconclusive() {
    let site = site(HANG, "decision = 'Permit'");
    let mut command = site.command(&[".", "--exec", "sh pdp.sh {policy}", "--timeout", "1m"]);
    let mut runner = command.stdout(Stdio::null()).spawn().unwrap();
    eventually("the command has started", || site.root().join("pid").exists());
    kill_process(Pid::from_child(&runner), Signal::INT).unwrap();
    assert_eq!(runner.wait().unwrap().code(), Some(3));
    eventually("the child is gone", || has_ended(site.read("pid").trim()));
}

#[test]
fn a_refusal_passes_only_where_it_is_allowed_and_a_crash_is_no_refusal() {
    for (script, expectation, code) in [
        ("exit 2", "refused = true", 0),
        ("exit 2", "decision = 'Indeterminate'", 1),
        ("exit 101", "refused = true", 1),
        ("exit 0", "refused = true", 1),
        (PERMIT, "refused = true", 1),
        (&format!("{PERMIT}; exit 1"), "decision = 'Permit'", 1),
    ] {
        site(script, expectation).run(&[".", "--exec", "sh pdp.sh {policy}"]).exits(code);
    }
}

#[test]
fn cases_that_the_command_cannot_be_given_are_skipped_with_the_reason() {
    let site = site(PERMIT, "decision = 'Permit'\nfiles = { 'pip/attributes.jsonl' = '' }");
    site.write(
        "b.toml",
        "[[case]]\nname = 'y'\nroute = 'decision'\naction = 'read'\ndecision = 'Permit'",
    );
    site.run(&[".", "--exec", "sh pdp.sh {policy}"])
        .ends(1, "0 passed, 0 failed, 2 skipped")
        .says("only {data} can give those")
        .says("one of Altinn's routes");
    site.run(&[".", "--exec", "sh pdp.sh {data}"]).ends(0, "1 passed, 0 failed, 1 skipped");
    site.run(&[".", "--exec", "./absent {data}"]).refuses("cannot run ./absent");
    site.run(&[".", "--exec", "sh pdp.sh {polcy}"]).refuses("unknown placeholder {polcy}");
}
