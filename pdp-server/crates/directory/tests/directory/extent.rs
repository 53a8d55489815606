//! Reloads that look at some policies only, and when the watcher asks for one.

use std::fs;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use pdp_directory::{Directory, Extent, Watcher, watch};

use crate::site::*;

/// Only bounds a failing test.
const GIVE_UP: Duration = Duration::from_secs(60);

#[test]
fn nothing_outside_the_extent_is_looked_at() {
    let site = Site::new(&[(RESOURCES, OPEN), (APP, &policy("a"))]);
    let mut directory = site.open();
    let before = directory.snapshot();
    site.replace(RESOURCES, LISTED);
    site.replace(APP, policy("b"));
    assert!(directory.reload_within(&Extent::policy(APP)).changed);
    assert_eq!((is_restricted(&directory), app_policy_id(&directory)), (false, Some("b".into())));
    assert_eq!(
        before.policies.app("acme", "permits").unwrap().as_ref().unwrap().policy().id(),
        "a"
    );
    assert!(!directory.reload_within(&Extent::policy(APP)).changed);
}

#[test]
fn a_broken_policy_keeps_its_last_good_version_and_is_not_current() {
    let site = Site::new(&[(APP, &policy("a"))]);
    let mut directory = site.open();
    site.replace(APP, "<Policy");
    assert_eq!(directory.reload_within(&Extent::policy(APP)).problems.len(), 1);
    assert_eq!((app_policy_id(&directory), directory.is_current(APP)), (Some("a".into()), false));
    site.replace(APP, policy("b"));
    assert_eq!(directory.reload_within(&Extent::policy(APP)).problems, []);
    assert_eq!((directory.policy_count(), directory.is_current(APP)), (1, true));
}

#[test]
fn a_deletion_brings_a_whole_reload() {
    let site = Site::new(&[(RESOURCES, OPEN), (APP, &policy("a"))]);
    let mut directory = site.open();
    site.replace(RESOURCES, LISTED);
    fs::remove_file(site.at(APP)).unwrap();
    assert!(directory.reload_within(&Extent::policy(APP)).changed);
    assert_eq!((is_restricted(&directory), directory.policy_count()), (true, 0));
}

#[test]
fn the_two_sides_of_a_swap_are_not_mixed() {
    let site = Site::new(&[(RESOURCES, OPEN), (APP, &policy("a"))]);
    site.write(&format!("../next/{RESOURCES}"), LISTED);
    site.write(&format!("../next/{APP}"), policy("b"));
    site.link("../current", "data");
    let mut directory = Directory::open(site.at("../current")).unwrap();
    site.link("../current", "next");
    _ = directory.reload_within(&Extent::policy(APP));
    assert_eq!((is_restricted(&directory), app_policy_id(&directory)), (true, Some("b".into())));
}

#[test]
fn a_write_to_a_file_with_two_names_counts_for_both() {
    const OTHER: &str = "policies/apps/acme/other/policy.xml";
    let site = Site::new(&[(OTHER, &policy("a")), ("policies/apps/acme/permits/notes", "")]);
    fs::hard_link(site.at(OTHER), site.at(APP)).unwrap();
    let mut directory = site.open();
    site.write(OTHER, policy("b"));
    _ = directory.reload_within(&Extent::policy(OTHER));
    assert_eq!(app_policy_id(&directory), Some("b".into()));
}

/// Each call's extent, after the first.
fn extents(site: &Site, needs_retry: bool) -> (Watcher, Receiver<Extent>) {
    let (report, calls) = channel();
    let watcher = watch(&site.root(), move |extent| report.send(extent).is_ok() && needs_retry);
    assert_eq!(calls.recv_timeout(GIVE_UP), Ok(Extent::Whole));
    (watcher, calls)
}

#[cfg(target_os = "linux")]
#[test]
fn the_watcher_names_a_changed_policy_and_asks_for_everything_after_a_table() {
    let site = Site::new(&[(RESOURCES, OPEN), (APP, &policy("a"))]);
    let (_watcher, calls) = extents(&site, false);
    site.replace(APP, policy("b"));
    assert_eq!(calls.recv_timeout(GIVE_UP), Ok(Extent::policy(APP)));
    site.replace(RESOURCES, LISTED);
    assert_eq!(calls.recv_timeout(GIVE_UP), Ok(Extent::Whole));
    site.write(APP, policy("c"));
    assert_eq!(calls.recv_timeout(GIVE_UP), Ok(Extent::policy(APP)));
}

#[test]
fn a_policy_that_links_give_two_paths_is_not_named_alone() {
    for (link, target) in [("twin", "permits"), ("twin/policy.xml", "../permits/policy.xml")] {
        let site = Site::new(&[(APP, &policy("a"))]);
        site.link(&format!("policies/apps/acme/{link}"), target);
        let (_watcher, calls) = extents(&site, false);
        site.write(APP, policy("b"));
        assert_eq!(calls.recv_timeout(GIVE_UP), Ok(Extent::Whole), "{link}");
    }
}

/// Replaces the app's policy over and over, until a call asks for everything.
fn stream_until_whole(site: &Site, calls: &Receiver<Extent>) {
    let start = Instant::now();
    while calls.recv_timeout(Duration::from_millis(5)) != Ok(Extent::Whole) {
        assert!(start.elapsed() < GIVE_UP, "no call asked for everything");
        site.replace(APP, policy("b"));
    }
}

#[test]
fn a_stream_of_replacements_does_not_hold_back_a_retry() {
    let site = Site::new(&[(APP, &policy("a"))]);
    let (_watcher, calls) = extents(&site, true);
    stream_until_whole(&site, &calls);
}

#[test]
fn a_stream_of_replacements_does_not_hold_back_a_poll() {
    let site = Site::new(&[(APP, &policy("a"))]);
    for number in 0..4200 {
        fs::create_dir_all(site.at(&format!("policies/delegations/{number}"))).unwrap();
    }
    // Folders get their watches in the order that they are listed.
    let last = fs::read_dir(site.at("policies/delegations")).unwrap().last().unwrap().unwrap();
    let (_watcher, calls) = extents(&site, false);
    fs::write(last.path().join("d.xml"), policy("d")).unwrap();
    stream_until_whole(&site, &calls);
}
