//! Tables whose writer stopped at the end of a line.

use pdp_directory::Directory;
use pdp_flow::PartyId;
use pdp_flow::pip::Pip;

use crate::site::*;

const OTHER: &str = "{\"id\": \"other\", \"accessListRequired\": true}\n";

#[test]
fn a_restriction_outlives_its_row_until_it_is_lifted() {
    let lifts: [fn(&Site, &mut Directory) -> bool; 3] = [
        |_, directory| directory.reload_confirmed().changed,
        |site, directory| {
            site.replace(RESOURCES, OTHER);
            directory.reload().changed
        },
        |site, directory| {
            site.write(RESOURCES, OPEN);
            directory.reload().changed
        },
    ];
    for lift in lifts {
        let site = Site::new(&[(RESOURCES, LISTED)]);
        let mut directory = site.open();
        for half in ["", "{\"id\":", OTHER] {
            site.write(RESOURCES, half);
            _ = directory.reload();
            assert!(is_restricted(&directory), "{half}");
        }
        assert_eq!(directory.snapshot().tables.requires_access_list("other"), Ok(true));
        assert!(lift(&site, &mut directory));
        assert!(!is_restricted(&directory));
    }
}

#[cfg(unix)]
#[test]
fn a_swapped_link_lifts_it() {
    let site = Site::new(&[("../one", LISTED), ("../two", "")]);
    site.link(RESOURCES, "../../one");
    let mut directory = site.open();
    site.write("../one", "");
    assert!(directory.reload().changed && is_restricted(&directory));
    site.link(RESOURCES, "../../two");
    assert!(directory.reload().changed && !is_restricted(&directory));
}

#[test]
fn secret_addresses_and_children_stay_while_members_go() {
    let files = [
        ("pip/parties.jsonl", r#"{"partyId": 5, "type": "person", "secretAddress": true}"#),
        ("pip/hierarchy.jsonl", r#"{"parent": "p", "children": ["c"]}"#),
        ("pip/access-lists.jsonl", r#"{"id": "l", "members": [5], "resources": [{"id": "r"}]}"#),
    ];
    let state = |directory: &Directory| {
        let tables = directory.snapshot().tables;
        let is_member = tables.is_listed(PartyId(5), "r", None).unwrap();
        (tables.has_secret_address(PartyId(5)), tables.children("p").len(), is_member)
    };
    let site = Site::new(&files);
    let mut directory = site.open();
    assert_eq!(state(&directory), (true, 1, true));
    files.iter().for_each(|(path, _)| site.write(path, ""));
    _ = directory.reload();
    assert_eq!(state(&directory), (true, 1, false));
    _ = directory.reload_confirmed();
    assert_eq!(state(&directory), (false, 0, false));
}

#[test]
fn a_vanished_attribute_still_denies_but_permits_no_more() {
    const ATTRIBUTES: &str = "pip/attributes.jsonl";
    const ENVIRONMENT: &str = "urn:oasis:names:tc:xacml:3.0:attribute-category:environment";
    let row = |value| {
        format!(r#"{{"category": "{ENVIRONMENT}", "id": "flag", "values": ["{value}"]}}"#) + "\n"
    };
    let rule = |effect: &str, flag: &str| {
        let string = "http://www.w3.org/2001/XMLSchema#string";
        format!(
            r#"<Rule RuleId="{effect}" Effect="{effect}"><Target><AnyOf><AllOf>
              <Match MatchId="urn:oasis:names:tc:xacml:1.0:function:string-equal">
                <AttributeValue DataType="{string}">{flag}</AttributeValue>
                <AttributeDesignator Category="{ENVIRONMENT}" AttributeId="flag" DataType="{string}" MustBePresent="false"/>
              </Match></AllOf></AnyOf></Target></Rule>"#
        )
    };
    let rules = [rule("Permit", "Exempt"), rule("Deny", "Deny"), rule("Permit", "Permit")].concat();
    let root = policy("root").replace(r#"<Rule RuleId="all" Effect="Permit"/>"#, &rules).replace(
        "3.0:rule-combining-algorithm:deny-overrides",
        "1.0:rule-combining-algorithm:first-applicable",
    );
    let decision = |directory: &Directory| {
        let request =
            br#"{"Request": {"Action": [{"Attribute": [{"AttributeId": "a", "Value": "b"}]}]}}"#;
        let response = answer(directory, request);
        let response: serde_json::Value = serde_json::from_slice(&response).unwrap();
        response["Response"][0]["Decision"].as_str().unwrap().to_owned()
    };
    let site =
        Site::new(&[(ATTRIBUTES, &(row("Deny") + &row("Permit"))), ("policies/root/r.xml", &root)]);
    let mut directory = site.open();

    site.write(ATTRIBUTES, row("Permit"));
    assert!(directory.reload().changed);
    assert_eq!(decision(&directory), "Deny");
    _ = directory.reload_confirmed();
    assert_eq!(decision(&directory), "Permit");
    site.write(ATTRIBUTES, "");
    _ = directory.reload();
    assert_eq!(decision(&directory), "NotApplicable");

    let mut after = |whole: &[&'static str], writes: &[&[&'static str]]| {
        site.write(ATTRIBUTES, whole.iter().map(|it| row(*it)).collect::<String>());
        _ = directory.reload_confirmed();
        for rows in writes {
            site.write(ATTRIBUTES, rows.iter().map(|it| row(*it)).collect::<String>());
            _ = directory.reload();
        }
        decision(&directory)
    };
    assert_eq!(after(&["Exempt", "Deny"], &[]), "Permit");
    assert_eq!(after(&["Deny"], &[&["Permit"]]), "Permit", "an edit of the one row");
    assert_eq!(
        after(&["Permit", "Deny"], &[&["new", "Permit"]]),
        "Deny",
        "a row is no edit of another"
    );
    let twice: &[&[_]] = &[&["Permit", "Deny"], &["Permit"]];
    assert_eq!(after(&["Permit", "Deny", "Exempt"], twice), "Deny", "what went first stays gone");
    assert_eq!(after(&["Permit", "a", "b", "c", "d"], &[&["Permit"]]), "Permit");
    assert_eq!(after(&["Permit", "a", "b", "c", "d", "e"], &[&["Permit"]]), "Indeterminate");
}
