//! References, while a file of the library does not load.

use pdp_directory::Directory;

use crate::site::*;

const OLD: &str = "policies/library/old.xml";
const NEW: &str = "policies/library/new.xml";

fn version(id: &str, version: &str, effect: &str) -> String {
    let versioned = policy(id).replace(r#"Version="1""#, &format!(r#"Version="{version}""#));
    versioned.replace("Permit", effect)
}

/// Version 1 of `shared` permits, and the root refers to `shared` with these constraints.
fn site(algorithm: &str, constraints: &str) -> Site {
    let root = format!(
        r#"<PolicySet xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicySetId="s" Version="1"
  PolicyCombiningAlgId="urn:oasis:names:tc:xacml:3.0:policy-combining-algorithm:{algorithm}">
  <Target/><PolicyIdReference {constraints}>shared</PolicyIdReference></PolicySet>"#
    );
    Site::new(&[("policies/root/r.xml", &root), (OLD, &policy("shared"))])
}

fn response(directory: &Directory) -> String {
    let request =
        br#"{"Request": {"Action": [{"Attribute": [{"AttributeId": "a", "Value": "b"}]}]}}"#;
    let response = answer(directory, request);
    String::from_utf8(response).unwrap()
}

fn decision(directory: &Directory) -> String {
    let response: serde_json::Value = serde_json::from_str(&response(directory)).unwrap();
    response["Response"][0]["Decision"].as_str().unwrap().to_owned()
}

#[test]
fn a_newest_version_that_does_not_load_gives_way_to_no_older_one() {
    let whole = version("shared", "2", "Deny");
    let mut broken: Vec<_> = (0..whole.len()).map(|at| whole.as_bytes()[..at].to_vec()).collect();
    broken.push(version("shared", "2", "deny").into());
    broken.push(version("shared", "2.x", "Deny").into());
    broken.push((policy("other") + &whole).into());
    broken.push([b"\xFF\xFE\x00\xD8", whole.as_bytes()].concat());
    for algorithm in ["deny-overrides", "permit-unless-deny"] {
        let site = site(algorithm, "");
        let mut directory = site.open();
        assert_eq!(decision(&directory), "Permit");
        for bytes in &broken {
            site.write(NEW, bytes);
            _ = directory.reload();
            let decisions = [decision(&directory), decision(&site.open())];
            assert_eq!(decisions, ["Indeterminate"; 2], "{}", String::from_utf8_lossy(bytes));
        }
        site.write(NEW, &whole);
        _ = directory.reload();
        assert_eq!(decision(&directory), "Deny");
    }
}

#[cfg(unix)]
#[test]
fn nor_does_one_that_cannot_be_read() {
    let site = site("permit-unless-deny", "");
    site.link(NEW, "nowhere");
    assert_eq!(decision(&site.open()), "Indeterminate");
}

#[test]
fn a_broken_file_stops_only_the_references_that_could_have_taken_it() {
    for (constraints, broken, expected) in [
        ("", version("other", "2", "deny"), "Permit"),
        ("", version("shared", "0.9", "deny"), "Permit"),
        (r#"LatestVersion="1.*""#, version("shared", "2", "deny"), "Permit"),
        (r#"LatestVersion="1.*""#, version("shared", "1.5", "deny"), "Indeterminate"),
        (r#"EarliestVersion="1""#, version("shared", "2", "deny"), "Indeterminate"),
        (r#"Version="1""#, String::new(), "Permit"),
        (r#"Version="*""#, String::new(), "Indeterminate"),
    ] {
        let site = site("deny-overrides", constraints);
        site.write(NEW, &broken);
        assert_eq!(decision(&site.open()), expected, "{constraints} {broken}");
    }
}

#[test]
fn a_last_good_version_stands_in_for_itself_but_not_for_a_newer_one() {
    let site = site("deny-overrides", "");
    let mut directory = site.open();
    for (content, expected) in [
        (version("shared", "1", "deny"), "Permit"),
        (version("shared", "2", "deny"), "Indeterminate"),
        (String::new(), "Indeterminate"),
        (policy("shared"), "Permit"),
    ] {
        site.write(OLD, &content);
        _ = directory.reload();
        assert_eq!(decision(&directory), expected, "{content}");
    }
}

#[test]
fn a_reference_that_accepts_no_version_is_told_which_there_are() {
    let site = site("deny-overrides", r#"Version="2""#);
    site.write(NEW, version("shared", "2.0", "Deny"));
    assert!(response(&site.open()).contains("the library has: 2.0, 1"));
}
