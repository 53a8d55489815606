//! Budgets, Goose's options, and input that cannot be used.

use std::process::Command;

use crate::site::Site;

#[test]
fn a_budget_names_a_step_or_a_journey() {
    let site = Site::embedded();
    let ran = site.run(
        "--scenarios form,lowlevel --iterations 1 --budget p99<60s~for~form/save \
         --budget max<60s~for~form --budget max<1us~for~lowlevel",
    );
    let passed = ran.checks("pass");
    assert!(passed.contains(&"p99<60s for form/save") && passed.contains(&"max<60s for form"));
    assert!(matches!(ran.code, 1 | 3) && !passed.contains(&"max<1us for lowlevel"));
    site.run("--budget p99<1s~for~form/safe").assert_refused("names no scenario");
}

#[test]
fn goose_takes_a_test_plan_and_writes_its_own_report() {
    let site = Site::embedded();
    let ran = site.run(
        "--test-plan 2,0s;2,2s;0,0s --scenarios low* --report-file goose.html --print-metrics",
    );
    ran.assert_passed();
    assert_eq!(ran.report["journeys"].as_object().unwrap().len(), 1);
    assert!(ran.stdout.contains("PER SCENARIO METRICS"), "{}", ran.stdout);
    assert!(std::fs::read_to_string(site.path("goose.html")).unwrap().contains("step-up"));

    let ran = site.run("--scenarios lowlevel --iterations 1 --threshold rps>1000000");
    ran.assert_failed("Goose ended without a fault");
}

#[test]
fn the_throttle_holds_for_steps() {
    let ran = Site::embedded().run("--scenarios lowlevel --iterations 3 --throttle-requests 5");
    ran.assert_passed();
    assert!(ran.report["run"]["elapsed"].as_f64() >= Some(0.99), "{}", ran.stdout);
}

#[test]
fn a_journey_that_nobody_made_is_no_pass() {
    let ran = Site::embedded().run("--users 1 --iterations 1");
    assert_eq!(ran.code, 3, "{}", ran.stdout);
    assert!(ran.checks("inconclusive").contains(&"the journey lowlevel reached its last step"));
}

#[test]
fn journeys_are_listed_without_a_server() {
    for (flag, line) in [("--scenarios-list", "systemuser"), ("--list", "save (weight: 3)")] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pdp-loadtest"));
        let output = command.args(["journeys", flag]).output().unwrap();
        assert!(output.status.success() && String::from_utf8_lossy(&output.stdout).contains(line));
    }
}

#[test]
fn unusable_input_exits_2_with_its_cause() {
    let site = Site::embedded();
    for (flags, complaint) in [
        ("--users 0", "at least 1"),
        ("--users many", "--users"),
        ("--run-time 1s --iterations 1", "can not be set with"),
        ("--scenarios form,acountant", "acountant matches no journey"),
        ("--host http://127.0.0.1:0", "--url"),
        ("--goose-log absent/goose.log", "cannot write absent/goose.log"),
        ("--simulator nowhere", "cannot use the simulator"),
    ] {
        site.run(flags).assert_refused(complaint);
    }
    site.run_on("http://127.0.0.1:0", "").assert_refused("unreachable");

    std::fs::rename(site.path("world/policies/apps"), site.path("apps")).unwrap();
    site.run("").assert_refused("journeys need the whole world");
    let marker = std::fs::read_to_string(site.path("world/world.json")).unwrap();
    std::fs::write(site.path("world/world.json"), marker.replace("400", "0")).unwrap();
    site.run("").assert_refused("no world has these counts");
    std::fs::remove_file(site.path("world/world.json")).unwrap();
    site.run("").assert_refused("journeys need a world");
}
