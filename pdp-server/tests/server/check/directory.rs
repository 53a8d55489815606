//! What only a whole data directory shows.

use super::author::{permit, set};
use super::{APP, ROOT, check, expect_all};
use crate::world::{BROKEN_POLICY, World};

fn refers_to(id: &str, other: &str) -> String {
    set(id, "", &format!("\n<PolicySetIdReference>{other}</PolicySetIdReference>"))
}

#[test]
fn the_demo_world_is_clean_but_for_the_role_that_a_condition_reads() {
    let checked = check(World::demo().root(), &["."]);
    let departure = ("policies/resources/ttd-harbour-guide/policy.xml", "altinn-condition");
    let others: Vec<_> = checked.findings().into_iter().filter(|it| *it != departure).collect();
    assert_eq!((others, checked.status), (vec![], 0), "{}", checked.output);
    checked.says(&format!("checked {} files", pdp_server::demo::files().count()));
}

#[test]
fn a_reference_must_name_one_policy_of_the_library() {
    let (root, leaf) = (refers_to("root", "leaf"), set("leaf", "", ""));
    let (root, first) = ((ROOT, &*root), ("policies/library/a.xml", &*leaf));
    expect_all(&[root, first], &[]);
    let missing = expect_all(&[root], &["unresolved-reference"]);
    assert_eq!(missing.says("main.xml:2:1: error").status, 1);
    let twin = ("policies/library/b.xml", &*leaf);
    expect_all(&[root, first, twin], &["repeated-id", "unresolved-reference"]).says("twice");
    let newer = leaf.replace(r#"Version="1.0""#, r#"Version="2""#);
    expect_all(&[root, first, (twin.0, &newer)], &[]);
}

#[test]
fn each_reference_of_a_cycle_is_an_error_and_those_into_it_are_not() {
    let files = [
        (ROOT, &*refers_to("root", "a")),
        ("policies/library/a.xml", &refers_to("a", "b")),
        ("policies/library/b.xml", &refers_to("b", "a")),
        ("policies/library/c.xml", &refers_to("c", "c")),
        ("policies/library/d.xml", &refers_to("d", "a")),
    ];
    let checked = expect_all(&files, &["reference-cycle"; 3]);
    assert!(!checked.output.contains("d.xml") && !checked.output.contains("main.xml"));
}

#[test]
fn a_delegation_row_needs_its_policy() {
    let row = |policy| {
        format!(
            r#"{{"policy": "{policy}", "resource": "r", "offeredBy": 1, "holder": {{"userId": 2}}}}"#
        )
    };
    let table = [row("a/there.xml"), String::new(), row("a/gone.xml")].join("\n");
    let files = [
        ("pip/delegations.jsonl", &*table),
        ("policies/delegations/a/there.xml", &permit("userid=2")),
    ];
    expect_all(&files, &["missing-delegation-policy"])
        .says("delegations.jsonl:3:1: error")
        .says(r#"3 | {"policy": "a/gone.xml""#);
}

#[test]
fn every_broken_file_is_reported_in_one_run() {
    let files = [
        ("pip/resources.jsonl", "{\"id\": \"a\"}\n{\"id\": \"b\", \"accesListRequired\": true}"),
        ("pip/role.jsonl", ""),
        (APP, BROKEN_POLICY),
        ("policies/apps/ttd/policy.xml", &permit("rolecode=a")),
        (ROOT, BROKEN_POLICY),
    ];
    let codes =
        ["invalid-table", "invalid-table", "invalid-policy", "stray-file", "invalid-policy"];
    expect_all(&files, &codes)
        .says("resources.jsonl:2:31: error[invalid-table]: unknown field `accesListRequired`")
        .says("checked 5 files: 4 errors, 1 warning");
}

#[test]
fn a_file_keeps_its_purpose_when_it_is_checked_alone() {
    let world = World::empty();
    world.write(APP, permit("rolecode=a;org=[ORG]&app=other"));
    let folder = world.root().join("policies/apps/ttd/permit");
    assert_eq!(check(&folder, &["policy.xml"]).codes(), ["never-matches"]);
    assert_eq!(check(world.root(), &["policies/apps"]).codes(), ["never-matches"]);
}
