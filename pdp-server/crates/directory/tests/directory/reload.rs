//! What a reload takes in, and what it keeps.

use std::fs;
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use pdp_directory::Directory;

use crate::site::*;

#[test]
fn a_change_counts_and_the_rest_is_shared() {
    let owners = ("pip/hierarchy.jsonl", r#"{"parent": "p", "children": ["c"]}"#);
    let resource = "policies/resources/r/policy.xml";
    let site =
        Site::new(&[(RESOURCES, OPEN), owners, (APP, &policy("a")), (resource, &policy("r"))]);
    let mut directory = site.open();
    let before = directory.snapshot();

    site.write(RESOURCES, LISTED);
    site.write(APP, policy("b"));
    assert!(directory.reload().changed);
    assert!(is_restricted(&directory));
    assert_eq!(app_policy_id(&directory).unwrap(), "b");

    let after = directory.snapshot();
    assert!(std::ptr::eq(before.tables.children("p"), after.tables.children("p")));
    let [old, new] = [&before, &after].map(|it| it.policies.resource("r").unwrap());
    assert!(std::ptr::eq(old, new), "the index of resources was not rebuilt");
    assert!(Arc::ptr_eq(old.as_ref().unwrap(), new.as_ref().unwrap()));
}

#[test]
fn saving_the_same_content_is_no_change() {
    let site = Site::new(&[(RESOURCES, LISTED), (APP, &policy("a"))]);
    let mut directory = site.open();
    site.replace(RESOURCES, LISTED);
    site.replace(APP, policy("a"));
    assert!(!directory.reload().changed);
}

#[test]
fn a_rewrite_with_the_same_size_and_time_is_seen() {
    let site = Site::new(&[(APP, &policy("000"))]);
    let modified = fs::metadata(site.at(APP)).unwrap().modified().unwrap();
    let mut directory = site.open();
    for round in 1..100 {
        let id = format!("{round:03}");
        site.write(APP, policy(&id));
        fs::File::options().write(true).open(site.at(APP)).unwrap().set_modified(modified).unwrap();
        assert!(directory.reload().changed);
        assert_eq!(app_policy_id(&directory), Some(id));
    }
}

#[test]
fn the_last_good_version_stays_until_the_file_is_mended() {
    let site = Site::new(&[(RESOURCES, LISTED), (APP, &policy("a"))]);
    let mut directory = site.open();
    site.write(RESOURCES, "{\"id\": \"r\"");
    site.write(APP, "<Policy");
    for _ in 0..2 {
        let reload = directory.reload();
        assert_eq!((reload.changed, reload.problems), (false, directory.problems()));
        assert_eq!(problem_paths(&directory), [RESOURCES, APP]);
        assert!(is_restricted(&directory) && !directory.needs_retry());
        assert_eq!(app_policy_id(&directory).unwrap(), "a");
    }

    site.write(RESOURCES, OPEN);
    site.write(APP, policy("a"));
    assert_eq!(directory.reload().problems, []);
    assert!(!is_restricted(&directory));
}

#[test]
fn a_new_root_policy_that_is_broken_is_present_as_refused() {
    let site = Site::new(&[]);
    let mut directory = site.open();
    site.write("policies/root/new.xml", "<");
    assert!(directory.reload().changed);
    assert!(matches!(directory.snapshot().policies.roots(), [Err(_)]));
    assert!(!directory.reload().changed);

    fs::remove_file(site.at("policies/root/new.xml")).unwrap();
    assert!(directory.reload().changed);
    assert!(directory.snapshot().policies.roots().is_empty());
}

#[test]
fn deleted_files_are_dropped() {
    let delegation = "policies/delegations/d.xml";
    let site = Site::new(&[(RESOURCES, LISTED), (APP, &policy("a")), (delegation, &policy("d"))]);
    let mut directory = site.open();
    fs::remove_file(site.at(RESOURCES)).unwrap();
    fs::remove_file(site.at(delegation)).unwrap();
    fs::remove_dir_all(site.at("policies/apps")).unwrap();

    assert!(directory.reload().changed);
    assert!(!is_restricted(&directory));
    assert!(directory.snapshot().policies.delegation("d.xml").is_none());
    assert_eq!((app_policy_id(&directory), directory.policy_count()), (None, 0));
}

#[test]
fn a_table_renamed_by_mistake_is_not_deleted() {
    let site = Site::new(&[(RESOURCES, LISTED)]);
    let mut directory = site.open();
    site.rename(RESOURCES, "pip/resources.json");
    assert!(!directory.reload().changed);
    assert_eq!(problem_paths(&directory), ["pip/resources.json"]);
    assert!(is_restricted(&directory));

    site.rename("pip/resources.json", RESOURCES);
    assert_eq!(directory.reload().problems, []);
}

#[test]
fn a_missing_root_keeps_everything() {
    let site = Site::new(&[(RESOURCES, LISTED), (APP, &policy("a"))]);
    let mut directory = site.open();
    site.rename("../data", "../away");
    let reload = directory.reload();
    assert_eq!((reload.changed, reload.problems.len()), (false, 1));
    assert!(is_restricted(&directory) && directory.needs_retry());

    site.rename("../away", "../data");
    assert_eq!(directory.reload().problems, []);
    assert!(!directory.needs_retry());
}

/// Calls `reload` while another thread calls `disturb` over and over.
fn racing(site: &Site, disturb: impl Fn(u32) + Sync, reload: impl FnOnce(Directory) + Send) {
    let directory = site.open();
    let is_done = AtomicBool::new(false);
    thread::scope(|scope| {
        scope.spawn(|| (0..).take_while(|_| !is_done.load(Ordering::Relaxed)).for_each(&disturb));
        let outcome = scope.spawn(|| reload(directory)).join();
        is_done.store(true, Ordering::Relaxed);
        outcome.unwrap();
    });
}

#[test]
fn a_table_that_is_rewritten_in_place_never_counts_by_half() {
    let site = Site::new(&[(RESOURCES, LISTED)]);
    let beats = Mutex::new(Vec::new());
    let rewrite = |_| {
        beats.lock().unwrap().push(Instant::now());
        let mut file = fs::File::create(site.at(RESOURCES)).unwrap();
        writeln!(file, r#"{{"id": "first"}}"#).unwrap();
        thread::sleep(Duration::from_millis(1));
        writeln!(file, "{LISTED}").unwrap();
    };
    racing(&site, rewrite, |mut directory| {
        for _ in 0..5 {
            _ = directory.reload();
            // A busy machine can stall the writer for longer than a reload waits.
            let beats = [&beats.lock().unwrap()[..], &[Instant::now()]].concat();
            let has_stalled = beats.windows(2).any(|b| (b[1] - b[0]).as_millis() >= 100);
            assert!(is_restricted(&directory) || has_stalled);
        }
    });
}

#[test]
fn files_that_keep_being_replaced_still_load() {
    let site = Site::new(&[(RESOURCES, OPEN), (APP, &policy("start"))]);
    let replace = |round: u32| {
        site.replace(RESOURCES, format!("{LISTED}\n{{\"id\": \"{round}\"}}"));
        site.replace(APP, policy(&round.to_string()));
    };
    racing(&site, replace, |mut directory| {
        while app_policy_id(&directory).unwrap() == "start" {
            assert_eq!(directory.reload().problems, []);
        }
        assert_eq!(directory.reload().problems, []);
        assert!(is_restricted(&directory));
    });
}

#[cfg(unix)]
#[test]
fn a_swap_during_a_reload_never_mixes_two_versions() {
    let site = Site::new(&[]);
    for (version, table) in [("open", OPEN), ("listed", LISTED)] {
        site.write(&format!("..{version}/{RESOURCES}"), table);
        site.write(&format!("..{version}/{APP}"), policy(version));
    }
    site.link("..data", "..open");
    site.link("pip", "..data/pip");
    site.link("policies", "..data/policies");
    let swap = |round| site.link("..data", if round % 2 == 0 { "..listed" } else { "..open" });
    racing(&site, swap, |mut directory| {
        for _ in 0..300 {
            _ = directory.reload();
            assert_eq!(is_restricted(&directory), app_policy_id(&directory).unwrap() == "listed");
        }
    });
}
