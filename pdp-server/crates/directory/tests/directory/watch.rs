//! When the watcher calls, and when it does not.

use std::fs;
use std::path::Path;
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::thread::sleep;
use std::time::{Duration, Instant};

use pdp_directory::{Directory, Watcher, watch};

use crate::site::*;

/// Only bounds a failing test.
const GIVE_UP: Duration = Duration::from_secs(60);
/// Longer than the watcher would wait before a call.
const SILENCE: Duration = Duration::from_millis(900);

/// Whether `r` needs an access list, and the id of the app's policy.
type Seen = (bool, Option<String>);

/// Reloads on each call, as a server does.
struct Follower {
    calls: Receiver<Seen>,
    watcher: Watcher,
}

impl Follower {
    fn start(root: &Path) -> Self {
        let directory = Mutex::new(Directory::open(root).unwrap());
        let (report, calls) = channel();
        let watcher = watch(root, move |extent| {
            let mut directory = directory.lock().unwrap();
            _ = directory.reload_within(&extent);
            _ = report.send((is_restricted(&directory), app_policy_id(&directory)));
            false
        });
        calls.recv_timeout(GIVE_UP).expect("the first call");
        Self { calls, watcher }
    }

    #[track_caller]
    fn assert_reaches(&self, is_restricted: bool, policy: Option<&str>) {
        let wanted = (is_restricted, policy.map(str::to_owned));
        while self.calls.recv_timeout(GIVE_UP).expect("a call") != wanted {}
    }

    #[track_caller]
    fn assert_silent(&self) {
        assert_eq!(self.calls.recv_timeout(SILENCE), Err(RecvTimeoutError::Timeout));
    }
}

#[test]
fn files_in_new_folders_are_followed() {
    let site = Site::new(&[]);
    let follower = Follower::start(&site.root());
    site.write(APP, policy("a"));
    follower.assert_reaches(false, Some("a"));
    site.write(APP, policy("b"));
    follower.assert_reaches(false, Some("b"));
    site.write(RESOURCES, LISTED);
    follower.assert_reaches(true, Some("b"));

    fs::remove_dir_all(site.at("policies/apps/acme")).unwrap();
    site.write(APP, policy("c"));
    follower.assert_reaches(true, Some("c"));
    site.write(APP, policy("d"));
    follower.assert_reaches(true, Some("d"));
    fs::remove_file(site.at(APP)).unwrap();
    follower.assert_reaches(true, None);
}

#[cfg(target_os = "linux")]
#[test]
fn reading_and_unrelated_files_cause_no_call() {
    let site = Site::new(&[(RESOURCES, LISTED), (APP, &policy("a"))]);
    let follower = Follower::start(&site.root());
    assert!(is_restricted(&site.open()));
    for path in ["../server.log", "notes.txt", ".git/index", "pip/.roles.swp", "pip/README.md"] {
        site.write(path, "text");
    }
    follower.assert_silent();
}

#[test]
fn swaps_of_the_root_are_followed_into_each_version() {
    let site = Site::new(&[(RESOURCES, OPEN), ("../next/pip/resources.jsonl", LISTED)]);
    site.link("../current", "data");
    let follower = Follower::start(&site.at("../current"));
    site.link("../current", "next");
    follower.assert_reaches(true, None);
    site.write(&format!("../next/{APP}"), policy("a"));
    follower.assert_reaches(true, Some("a"));

    site.rename("../next", "../old");
    site.rename("../data", "../next");
    follower.assert_reaches(false, None);
    site.write("../next/pip/resources.jsonl", LISTED);
    follower.assert_reaches(true, None);
}

#[test]
fn swaps_of_a_kubernetes_volume_are_followed() {
    let site = Site::new(&[("..0/pip/resources.jsonl", OPEN)]);
    site.link("..data", "..0");
    site.link("pip", "..data/pip");
    let follower = Follower::start(&site.root());
    for (version, table) in [(1, LISTED), (2, OPEN), (3, LISTED)] {
        site.write(&format!("..{version}/{RESOURCES}"), table);
        site.link("..data", &format!("..{version}"));
        fs::remove_dir_all(site.at(&format!("..{}", version - 1))).unwrap();
        follower.assert_reaches(table == LISTED, None);
    }
}

#[test]
fn the_target_of_a_linked_file_is_followed() {
    let site = Site::new(&[("../store/table", OPEN)]);
    site.link(RESOURCES, "../../store/table");
    let follower = Follower::start(&site.root());
    site.write("../store/table", LISTED);
    follower.assert_reaches(true, None);
    site.replace("../store/table", OPEN);
    follower.assert_reaches(false, None);
}

#[cfg(target_os = "linux")]
#[test]
fn no_call_comes_while_a_table_is_open_for_writing() {
    use std::io::Write;

    for is_deleted_first in [false, true] {
        let site = Site::new(&[(RESOURCES, LISTED), (APP, &policy("a"))]);
        let follower = Follower::start(&site.root());
        if is_deleted_first {
            fs::remove_file(site.at(RESOURCES)).unwrap();
        }
        let mut table = fs::File::create(site.at(RESOURCES)).unwrap();
        site.replace(APP, policy("b"));
        follower.assert_silent();

        writeln!(table, "{LISTED}").unwrap();
        drop(table);
        assert_eq!(follower.calls.recv_timeout(GIVE_UP), Ok((true, Some("b".into()))));
    }
}

#[test]
fn a_stream_of_replacements_does_not_hold_back_a_table() {
    let site = Site::new(&[(RESOURCES, OPEN), (APP, &policy("a"))]);
    let follower = Follower::start(&site.root());
    site.write(RESOURCES, LISTED);
    let start = Instant::now();
    while !follower.calls.try_iter().any(|(is_restricted, _)| is_restricted) {
        assert!(start.elapsed() < GIVE_UP, "the table never counted");
        site.replace(APP, policy("b"));
        sleep(Duration::from_millis(10));
    }
}

#[test]
fn folders_beyond_the_watches_are_polled() {
    let site = Site::new(&[]);
    for number in 0..4200 {
        fs::create_dir_all(site.at(&format!("policies/delegations/{number}"))).unwrap();
    }
    // Folders get their watches in the order that they are listed.
    let last = fs::read_dir(site.at("policies/delegations")).unwrap().last().unwrap().unwrap();
    let follower = Follower::start(&site.root());
    fs::write(last.path().join("d.xml"), policy("d")).unwrap();
    assert_eq!(follower.calls.recv_timeout(GIVE_UP), Ok((false, None)));
}

#[test]
fn a_call_that_asks_for_it_is_repeated() {
    let site = Site::new(&[]);
    let (report, calls) = channel();
    let answers = Mutex::new([true, true].into_iter());
    let _watcher = watch(&site.root(), move |_| {
        report.send(()).unwrap();
        answers.lock().unwrap().next().unwrap_or(false)
    });
    for _ in 0..3 {
        assert_eq!(calls.recv_timeout(GIVE_UP), Ok(()));
    }
    assert_eq!(calls.recv_timeout(3 * SILENCE), Err(RecvTimeoutError::Timeout));
}

#[test]
fn dropping_the_watcher_ends_its_calls() {
    let site = Site::new(&[]);
    let Follower { calls, watcher } = Follower::start(&site.root());
    drop(watcher);
    site.write(RESOURCES, LISTED);
    assert_eq!(calls.recv_timeout(GIVE_UP), Err(RecvTimeoutError::Disconnected));
}
