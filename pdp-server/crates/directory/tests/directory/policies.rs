//! Which policies load, and what a broken one does.

use pdp_directory::{Directory, OpenError};

use crate::site::{
    APP, LISTED, RESOURCES, Site, app_policy_id, is_restricted, policy, problem_paths,
};

const LAYOUT: [&str; 6] = [
    APP,
    "policies/resources/r/policy.xml",
    "policies/delegations/a/b/c.xml",
    "policies/library/shared/one.xml",
    "policies/root/b.xml",
    "policies/root/a/z.XML",
];

const PASSED_OVER: [&str; 5] = [
    "policies/apps/acme/policy.xml",
    "policies/apps/acme/permits/policy.xml.orig",
    "policies/root/.hidden/x.xml",
    "policies/root/README.md",
    "elsewhere/x.xml",
];

#[test]
fn policies_are_found_by_their_place_on_disk_and_in_memory() {
    let policies = LAYOUT.map(|path| (path.to_owned(), policy("urn:[ORG]:[app]").into_bytes()));
    let others = PASSED_OVER.map(|path| (path.to_owned(), b"rubbish".to_vec()));
    let files = [&policies[..], &others, &[(RESOURCES.to_owned(), LISTED.into())]].concat();
    let site = Site::new(&[]);
    files.iter().for_each(|(path, bytes)| site.write(path, bytes));

    for mut directory in [site.open(), Directory::in_memory(files).unwrap()] {
        assert!(!directory.reload().changed);
        assert_eq!((directory.policy_count(), directory.problems()), (LAYOUT.len(), vec![]));
        assert!(is_restricted(&directory));
        assert_eq!(app_policy_id(&directory).unwrap(), "urn:acme:permits");

        let policies = directory.snapshot().policies;
        let resource = policies.resource("r").unwrap().as_ref().unwrap();
        assert_eq!(resource.policy().id(), "urn:[ORG]:[app]");
        assert!(policies.delegation("a/b/c.xml").unwrap().is_ok());
        assert!(policies.app("acme", "other").is_none() && policies.resource("R").is_none());
        let roots: Vec<_> = policies.roots().iter().flatten().map(|root| root.path()).collect();
        assert_eq!(roots, ["policies/root/a/z.XML", "policies/root/b.xml"]);
        let apps: Vec<_> = policies.apps().map(|(org, app, _)| (org, app)).collect();
        assert_eq!(apps, [("acme", "permits")]);
        assert_eq!(policies.resources().map(|(id, _)| id).collect::<Vec<_>>(), ["r"]);
    }
}

#[test]
fn a_broken_policy_is_refused_alone() {
    let library = "policies/library/l.xml";
    let good = policy("good");
    let site = Site::new(&[(APP, "\n<Policy"), (library, ""), (LAYOUT[1], &good)]);
    let directory = site.open();

    assert_eq!(problem_paths(&directory), [APP, library]);
    assert_eq!(directory.policy_count(), 1);
    let policies = directory.snapshot().policies;
    assert_eq!(policies.app("acme", "permits").unwrap().as_ref().unwrap_err().path, APP);
}

#[test]
fn a_policy_may_reach_the_size_limit_but_not_pass_it() {
    let mut bytes = policy("large").into_bytes();
    bytes.resize(pdp_xacml::MAX_POLICY_BYTES, b' ');
    let site = Site::new(&[]);
    site.write(APP, &bytes);
    assert_eq!(site.open().problems(), []);
    bytes.push(b' ');
    site.write(APP, &bytes);
    assert!(site.open().problems()[0].cause.contains("larger than"));
}

#[test]
fn opening_lists_every_broken_table_and_root_policy() {
    let files = [(RESOURCES, "{"), ("pip/users.jsonl", "1"), (LAYOUT[4], "<"), (APP, "<")];
    let in_memory = Directory::in_memory(files.map(|(path, text)| (path.into(), text.into())));
    for refusal in [Site::new(&files).refusal(), in_memory.unwrap_err().to_string()] {
        let paths: Vec<_> = refusal.lines().map(|line| line.split(':').next().unwrap()).collect();
        assert_eq!(paths, [RESOURCES, "pip/users.jsonl", LAYOUT[4]]);
    }
}

#[test]
fn the_root_must_be_a_directory_but_may_be_empty() {
    let site = Site::new(&[("file", "")]);
    for name in ["file", "missing"] {
        assert!(matches!(Directory::open(site.at(name)), Err(OpenError::Root { .. })));
    }
    assert_eq!(site.open().policy_count(), 0);
}
