//! Journeys against a sound PDP.

use std::process::Command;
use std::time::{Duration, Instant};

use pdp_server::{Authentication, FactKind, KeySource, TokenSettings};
use serde_json::json;

use crate::site::Site;

#[test]
fn the_small_world_through_the_app_has_no_wrong_answer_twice() {
    let site = Site::with(1.0, |_, _| {});
    let ran = site.run("SIM --through-app --iterations 2 --change-deadline 1m");
    ran.assert_passed();
    for (journey, users) in
        [("form", 5), ("accountant", 2), ("systemuser", 1), ("lowlevel", 1), ("right", 1)]
    {
        assert_eq!(ran.report["journeys"][journey]["completed"], 2 * users, "{journey}");
    }
    for (step, count) in [("form/finish", 10), ("right/grant", 2), ("right/revoke", 2)] {
        assert_eq!(ran.report["changes"][step]["counted"], count, "{step}");
    }
    assert_eq!(ran.report["scenarios"]["form/save"]["requests"], 30);
    assert_eq!(ran.report["not_done"], json!([]));
    let hops = &ran.report["hops_us"];
    for hop in [&hops["user_to_app"], &hops["app_to_pdp"], &hops["pdp_to_services"]["storage"]] {
        assert!(hop["mean"].as_f64() > Some(0.0), "{hops}");
    }
    assert_eq!(site.added_rows(), [0, 0]);
    let decision = format!("{}/authorization/api/v1/decision", site.url);
    site.run_on(&decision, "SIM --iterations 1 --change-deadline 1m").assert_passed();
}

#[test]
fn without_a_simulator_the_report_says_what_was_not_done() {
    let site = Site::embedded();
    let released = concat!(env!("CARGO_MANIFEST_DIR"), "/../compat/v1/world/world.json");
    std::fs::copy(released, site.path("world/world.json")).unwrap();
    let ran = site.run("");
    ran.assert_passed();
    assert_eq!(ran.report["journeys"]["form"]["completed"], 15);
    assert!(ran.report["journeys"]["right"].is_null() && ran.report["changes"] == json!({}));
    let not_done = ran.report["not_done"].to_string();
    assert!(not_done.contains("right/revoke") && not_done.contains("form/finish"), "{not_done}");
    assert!(ran.stdout.contains("granting and revoking need --simulator"), "{}", ran.stdout);
    assert!(!(ran.stdout + &ran.stderr).contains("users launched"));

    site.run("--scenarios right").assert_refused("needs --simulator");
    site.run("SIM").assert_refused("the PDP reads its own tables");
}

#[test]
fn without_invalidation_a_change_counts_when_the_cache_expires() {
    let site = Site::with(0.1, |it, _| it.cache.set_ttl(FactKind::Roles, Duration::from_secs(1)));
    let ran = site.run("SIM --scenarios right --iterations 1 --no-invalidate --change-deadline 1m");
    ran.assert_passed();
    assert_eq!(ran.report["changes"]["right/revoke"]["counted"], 1);
}

#[test]
fn the_token_and_the_api_key_reach_every_route() {
    let site = Site::with(0.1, |config, folder| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pdp-loadtest"));
        command.args(["credentials", "--out=."]).current_dir(folder).output().unwrap();
        let keys = KeySource::File(folder.path().join("jwks.json"));
        config.authentication = Authentication::Tokens(TokenSettings::new(keys, "pdp-loadtest"));
        config.api_key_file = Some(folder.path().join("api-key"));
    });
    let flags = "SIM --through-app --scenarios right --iterations 1 --token-file token";
    site.run(flags).assert_refused("HTTP status 401");
    site.run(&format!("{flags} --api-key-file api-key")).assert_passed();
}

#[cfg(unix)]
#[test]
fn a_signal_writes_the_reports_and_puts_everything_back() {
    use rustix::process::{Pid, Signal, kill_process};
    let site = Site::live();
    for signal in [Signal::INT, Signal::TERM] {
        // The cache hides the grant, so that its row stays until the signal.
        let flags = "SIM --scenarios form,right --run-time 2m --no-invalidate --change-deadline 2m";
        let (child, began) = (site.start(&site.url, flags), Instant::now());
        while site.added_rows().contains(&0) && began.elapsed() < Duration::from_secs(60) {
            std::thread::sleep(Duration::from_millis(20));
        }
        kill_process(Pid::from_child(&child), signal).unwrap();
        let ran = site.finish(child);
        assert_eq!(ran.code, 3, "{}{}", ran.stdout, ran.stderr);
        assert!(ran.checks("inconclusive").contains(&"the run went to its end"));
        assert_eq!(site.added_rows(), [0, 0]);
    }
    let run = Command::new(env!("CARGO_BIN_EXE_pdp-loadtest"))
        .args(["run", "--url", &site.url, "--scenario=singles", "--rate=50", "--duration=1s"])
        .args(["--warm-up=0s", "--world"])
        .arg(site.path("world"))
        .output();
    let printed = String::from_utf8(run.unwrap().stdout).unwrap();
    assert!(printed.contains(" 0 wrong, 0 errors"), "{printed}");
}
