//! Directories that are built from symbolic links.

use std::fs;

use pdp_directory::Directory;

use crate::site::*;

#[test]
fn a_root_that_is_a_link_is_resolved_on_each_reload() {
    let site = Site::new(&[(RESOURCES, OPEN), ("../next/pip/resources.jsonl", LISTED)]);
    site.link("../current", "data");
    let mut directory = Directory::open(site.at("../current")).unwrap();
    assert!(!is_restricted(&directory));
    site.link("../current", "next");
    assert!(directory.reload().changed && is_restricted(&directory));
}

#[test]
fn a_volume_is_read_from_its_current_version() {
    let site = Site::new(&[("pip/..1/users.jsonl", ""), ("pip/..2/resources.jsonl", LISTED)]);
    site.link("pip/..data", "..1");
    site.link("pip/users.jsonl", "..data/users.jsonl");
    let mut directory = site.open();

    // The links beside `..data` have yet to follow: one dangles, and one is missing.
    site.link("pip/..data", "..2");
    assert_eq!(directory.reload().problems, []);
    assert!(is_restricted(&directory));
}

#[test]
fn a_folder_mounted_on_top_of_a_volume_is_read_too() {
    let site = Site::new(&[("..1/pip/resources.jsonl", LISTED), (APP, &policy("a"))]);
    site.link("..data", "..1");
    site.link("pip", "..data/pip");
    let directory = site.open();
    assert!(is_restricted(&directory));
    assert_eq!(directory.policy_count(), 1);
}

#[test]
fn links_are_followed_but_loops_are_not() {
    let site = Site::new(&[("../shared/policy.xml", &policy("[app]"))]);
    site.link("policies/apps/acme/permits", "../../../../shared");
    site.link("policies/apps/acme/other/policy.xml", "../permits/policy.xml");
    site.link("policies/library/again", ".");
    site.link("policies/library/up", "../../..");
    let directory = site.open();
    assert_eq!((directory.policy_count(), directory.problems()), (2, vec![]));
    assert_eq!(app_policy_id(&directory).unwrap(), "permits");
}

#[test]
fn what_cannot_be_read_is_not_deleted() {
    let site = Site::new(&[("../store/table", LISTED), ("../store/root/a.xml", &policy("a"))]);
    site.link(RESOURCES, "../../store/table");
    site.link("policies/root", "../../store/root");
    let mut directory = site.open();

    site.rename("../store", "../away");
    _ = directory.reload();
    assert_eq!(problem_paths(&directory), [RESOURCES, "policies/root"]);
    assert!(is_restricted(&directory) && directory.needs_retry());
    assert!(matches!(directory.snapshot().policies.roots(), [Ok(_)]));
    assert_eq!(site.refusal().lines().count(), 2);

    site.rename("../away", "../store");
    assert_eq!(directory.reload().problems, []);
}

#[test]
fn a_special_file_is_refused_unopened() {
    let site = Site::new(&[]);
    fs::create_dir(site.at("pip")).unwrap();
    let _socket = std::os::unix::net::UnixListener::bind(site.at(RESOURCES)).unwrap();
    assert!(site.refusal().contains("not a regular file"));
}
