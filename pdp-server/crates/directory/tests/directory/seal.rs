//! A sealed directory loads as a whole, or not at all.

use std::fs;

use pdp_directory::{Directory, Extent, Upload, seal};
use serde_json::{Value, json};

use crate::site::*;

const MANIFEST: &str = "manifest.json";
const USERS: &str = "pip/users.jsonl";
const OTHER: &str = "{\"id\": \"other\"}\n";

fn sealed() -> Site {
    let table = format!("{OTHER}{LISTED}\n");
    let site = Site::new(&[(RESOURCES, &table), (USERS, ""), (APP, &policy("a"))]);
    assert_eq!(seal(site.root()).unwrap().files, 3);
    site
}

fn manifest(site: &Site) -> Value {
    serde_json::from_slice(&fs::read(site.at(MANIFEST)).unwrap()).unwrap()
}

fn upload(site: &Site, app: &str, id: &str) {
    Upload::check("acme", app, policy(id).into()).unwrap().write_to(&site.root()).unwrap();
}

#[test]
fn the_manifest_has_the_sha256_of_what_the_loader_reads_and_nothing_else() {
    let site = Site::new(&[(USERS, ""), ("pip/README.md", "x"), ("policies/stray.xml", "x")]);
    seal(site.root()).unwrap();
    let empty = "sha256:e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855";
    assert_eq!(manifest(&site), json!({"version": 1, "files": {USERS: empty}}));
    site.write("pip/README.md", "y");
    assert!(site.open().is_sealed());
}

#[test]
fn any_difference_fails_the_start_and_keeps_the_whole_snapshot() {
    type Change = fn(&Site);
    let changes: [(&str, Change); 12] = [
        (RESOURCES, |site| site.replace(RESOURCES, OTHER)),
        (RESOURCES, |site| fs::remove_file(site.at(RESOURCES)).unwrap()),
        (APP, |site| site.write(APP, policy("b"))),
        (APP, |site| fs::remove_dir_all(site.at("policies")).unwrap()),
        ("pip/roles.jsonl", |site| site.write("pip/roles.jsonl", "")),
        ("pip/role.jsonl", |site| site.write("pip/role.jsonl", "")),
        ("policies/root/r.xml", |site| site.write("policies/root/r.xml", policy("r"))),
        (MANIFEST, |site| site.write(MANIFEST, "{}")),
        (MANIFEST, |site| {
            site.write(MANIFEST, r#"{"version": 2, "hash": "x", "files": {"a": 1}}"#)
        }),
        (MANIFEST, |site| site.write(MANIFEST, r#"{"Files": {"pip/users.jsonl": "sha256:0"}}"#)),
        (MANIFEST, |site| site.write(MANIFEST, r#"{"version": 2, "files": {}}"#)),
        (MANIFEST, |site| {
            fs::remove_file(site.at(MANIFEST)).unwrap();
            fs::create_dir(site.at(MANIFEST)).unwrap();
        }),
    ];
    for (path, change) in changes {
        let site = sealed();
        let mut directory = site.open();
        change(&site);
        assert!(site.refusal().starts_with(&format!("{path}: ")), "{}", site.refusal());
        let reloads = [directory.reload_within(&Extent::policy(APP)), directory.reload_confirmed()];
        assert!(reloads.iter().all(|reload| !reload.changed), "{path}");
        assert_eq!(problem_paths(&directory), [path]);
        assert!(is_restricted(&directory) && !directory.is_current(APP));
        assert_eq!(app_policy_id(&directory).unwrap(), "a");
    }
}

#[test]
fn a_table_or_a_manifest_that_is_cut_anywhere_is_refused() {
    for path in [RESOURCES, MANIFEST] {
        let site = sealed();
        let whole = fs::read_to_string(site.at(path)).unwrap();
        let needed = if path == MANIFEST { whole.trim_end() } else { &whole };
        for length in 0..needed.len() {
            site.write(path, whole.split_at(length).0);
            assert!(site.refusal().starts_with(path), "{path} cut at {length}");
        }
    }
}

#[test]
fn a_new_manifest_takes_effect_exactly() {
    let site = sealed();
    let mut directory = site.open();
    site.write(RESOURCES, OTHER);
    site.write(APP, "<Policy");
    assert_eq!(seal(site.root()).unwrap().refused[0].path, APP);

    assert!(directory.reload().changed && directory.mismatches().is_empty());
    assert!(!is_restricted(&directory), "no restriction is kept");
    assert_eq!(app_policy_id(&directory), None, "no earlier version is kept");
    assert_eq!(directory.problems(), site.open().problems());
}

#[test]
fn a_manifest_that_vanishes_unseals_only_a_directory_that_is_opened_anew() {
    let site = sealed();
    let mut directory = site.open();
    fs::remove_file(site.at(MANIFEST)).unwrap();
    site.replace(RESOURCES, OTHER);
    assert!(!directory.reload_confirmed().changed && is_restricted(&directory));
    assert_eq!(problem_paths(&directory), [MANIFEST]);
    assert!(Directory::open_sealed(site.root()).unwrap_err().to_string().starts_with(MANIFEST));
    assert!(!is_restricted(&site.open()));
}

#[test]
fn a_manifest_that_appears_counts_at_once() {
    let site = Site::new(&[(APP, &policy("a"))]);
    let mut directory = site.open();
    seal(site.root()).unwrap();
    site.replace(APP, policy("b"));
    assert!(!directory.reload_within(&Extent::policy(APP)).changed);
    seal(site.root()).unwrap();
    assert!(directory.reload().changed && directory.is_sealed());
}

#[test]
fn what_could_not_start_is_not_sealed() {
    for (path, content) in [(USERS, "{"), ("pip/user.jsonl", ""), ("policies/root/r.xml", "<")] {
        let site = sealed();
        let before = manifest(&site);
        site.write(path, content);
        assert!(seal(site.root()).unwrap_err().to_string().starts_with(path));
        assert_eq!(manifest(&site), before);
    }
}

#[test]
fn an_upload_blesses_nothing_but_itself() {
    let site = sealed();
    let table = fs::read(site.at(RESOURCES)).unwrap();
    site.write(RESOURCES, OTHER);
    upload(&site, "permits", "b");
    assert!(site.refusal().starts_with(RESOURCES));
    site.write(RESOURCES, table);
    assert_eq!(app_policy_id(&site.open()).unwrap(), "b");
    site.write(APP, policy("a"));
    assert!(site.refusal().starts_with(APP), "the old version matches no more");
}

#[test]
fn an_upload_that_stopped_between_its_steps_leaves_the_old_or_the_new_policy() {
    let digest_of_b = {
        let site = sealed();
        upload(&site, "permits", "b");
        manifest(&site)["files"][APP].clone()
    };
    for (on_disk, other) in [("a", "b"), ("b", "a")] {
        let site = sealed();
        let mut stopped = manifest(&site);
        let never_written = "policies/apps/acme/new/policy.xml";
        stopped["pending"] = json!({APP: digest_of_b, never_written: digest_of_b});
        site.write(MANIFEST, stopped.to_string());
        site.write(APP, policy(on_disk));
        assert_eq!(app_policy_id(&site.open()).unwrap(), on_disk);

        upload(&site, "later", "c");
        assert_eq!(app_policy_id(&site.open()).unwrap(), on_disk);
        site.write(APP, policy(other));
        assert!(site.refusal().starts_with(APP));
    }
}

#[cfg(unix)]
#[test]
fn an_upload_keeps_the_seal_of_every_name_that_links_give_its_file() {
    let site = sealed();
    site.link("policies/apps/twin", "acme");
    site.link("policies/resources/r/policy.xml", "../../apps/acme/permits/policy.xml");
    seal(site.root()).unwrap();
    upload(&site, "permits", "b");
    upload(&site, "new", "c");
    assert_eq!(site.open().policy_count(), 5);
}

#[cfg(unix)]
#[test]
fn each_version_of_a_kubernetes_volume_is_held_to_its_own_manifest() {
    let site = Site::new(&[]);
    for (version, table) in [("..0", LISTED), ("..1", LISTED), ("..2", OPEN)] {
        site.write(&format!("{version}/{RESOURCES}"), table);
        seal(site.at(version)).unwrap();
    }
    site.write(&format!("..1/{RESOURCES}"), "");
    site.link("..data", "..0");
    site.link("pip", "..data/pip");
    let mut directory = site.open();
    assert!(directory.is_sealed(), "before the manifest has its link");
    site.link(MANIFEST, "..data/manifest.json");

    site.link("..data", "..1");
    assert!(!directory.reload().changed && is_restricted(&directory));
    site.link("..data", "..2");
    assert!(directory.reload().changed && !is_restricted(&directory));
    seal(site.root()).unwrap();
    assert!(site.at(MANIFEST).is_symlink());
}

#[test]
fn another_programs_manifest_seals_nothing_and_is_not_replaced() {
    for foreign in [r#"{"name": "policies", "version": 1, "files": ["a"]}"#, r#"["a"]"#] {
        let site = Site::new(&[(USERS, ""), (MANIFEST, foreign)]);
        assert!(!site.open().is_sealed());
        assert!(seal(site.root()).unwrap_err().to_string().contains("another program"));
        assert_eq!(fs::read_to_string(site.at(MANIFEST)).unwrap(), foreign);
    }
}
