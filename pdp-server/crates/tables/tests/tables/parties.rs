//! The parties that a user can act for.

use pdp_flow::queries::{AuthorizedParty, may_act_for};
use pdp_flow::{PartyId, UserId};
use pdp_tables::Tables;

use crate::tables;

/// User 1 is party 1. Party 10 has the subunits 11 and 12, and party 20 has 21.
fn world(roles: &str, delegations: &[(u32, &str, &str)]) -> Tables {
    let parties = [(21, 20), (1, 1), (12, 10), (10, 10), (11, 10), (20, 20), (30, 30), (41, 40)]
        .map(|(id, main)| {
            format!(r#"{{"partyId": {id}, "type": "organization", "name": "Å{id}", "mainUnit": {main}}}"#)
        });
    let delegations = delegations.iter().map(|(by, holder, more)| {
        format!(
            r#"{{"resource": "r", "offeredBy": {by}, "holder": {holder}, "policy": "p.xml"{more}}}"#
        )
    });
    tables(&[
        ("pip/parties.jsonl", &parties.join("\n")),
        ("pip/users.jsonl", r#"{"userId": 1, "partyId": 1}"#),
        ("pip/roles.jsonl", roles),
        ("pip/delegations.jsonl", &delegations.collect::<Vec<_>>().join("\n")),
    ])
}

/// Subunits are in brackets, and `-` marks a party without access.
fn outline(parties: &[AuthorizedParty]) -> String {
    let one = |it: &AuthorizedParty| {
        assert_eq!(it.name, Some(format!("Å{}", it.party.id)));
        let mark = if it.has_access { "" } else { "-" };
        format!("{mark}{}[{}]", it.party.id, outline(&it.subunits)).replace("[]", "")
    };
    parties.iter().map(one).collect::<Vec<_>>().join(" ")
}

fn role(holder: &str, party: u32, held: &str) -> String {
    format!("{{\"holder\": {holder}, \"partyId\": {party}, {held}}}\n")
}

const USER: &str = r#"{"userId": 1}"#;
const OWN_PARTY: &str = r#"{"partyId": 1}"#;
const ROLE: &str = r#""roles": ["regn"]"#;
const PACKAGE: &str = r#""accessPackages": ["fish"]"#;

#[test]
fn roles_and_packages_bring_a_party_and_its_subunits() {
    for (roles, expected) in [
        (String::new(), "1"),
        (role(USER, 10, ROLE), "1 10[11 12]"),
        (role(USER, 30, PACKAGE) + &role(USER, 20, r#""estateRoles": ["e"]"#), "1 20[21] 30"),
        (role(USER, 12, ROLE), "1 -10[12]"),
        (role(USER, 12, ROLE) + &role(USER, 10, ROLE), "1 10[11 12]"),
        (role(OWN_PARTY, 30, PACKAGE) + &role(OWN_PARTY, 20, ROLE), "1 30"),
        (role(USER, 10, r#""roles": []"#) + &role(r#"{"userId": 2}"#, 20, ROLE), "1"),
        (role(USER, 41, ROLE) + &role(USER, 99, ROLE), "1 41"),
    ] {
        assert_eq!(outline(&world(&roles, &[]).parties_of(UserId(1))), expected, "{roles}");
    }
}

#[test]
fn delegations_count_directly_and_through_a_key_role() {
    let key_role = role(USER, 20, r#""keyRole": true"#);
    for (roles, delegation, expected) in [
        ("", (10, USER, ""), "1 10[11 12]"),
        ("", (10, USER, r#", "instanceId": "i""#), "1 10"),
        ("", (10, r#"{"userId": 2}"#, ""), "1"),
        (&key_role, (30, r#"{"partyId": 20}"#, ""), "1 20[21] 30"),
        (&key_role, (11, r#"{"partyId": 21}"#, ""), "1 -10[11] 20[21]"),
        (&role(USER, 20, ROLE), (30, r#"{"partyId": 20}"#, ""), "1 20[21]"),
    ] {
        let parties = world(roles, &[delegation]).parties_of(UserId(1));
        assert_eq!(outline(&parties), expected, "{delegation:?}");
    }
}

#[test]
fn a_main_unit_that_only_holds_a_subunit_cannot_be_chosen() {
    let parties = world(&role(USER, 12, ROLE), &[]).parties_of(UserId(1));
    assert_eq!([10, 11, 12].map(|id| may_act_for(&parties, PartyId(id))), [false, false, true]);
}
