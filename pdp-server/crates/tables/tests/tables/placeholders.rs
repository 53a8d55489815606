//! 0, an empty text and the nil uuid name nobody.

use pdp_flow::pip::{PartyKey, Pip, UserKey};
use pdp_flow::{Holder, PartyId, UserId};
use pdp_tables::Tables;
use uuid::Uuid;

use crate::tables;

fn load(files: &[(&str, &str)]) -> Tables {
    let nil = format!("\"{}\"", Uuid::nil());
    let files: Vec<_> = (files.iter())
        .map(|(name, rows)| (format!("pip/{name}.jsonl"), rows.replace("NIL", &nil)))
        .collect();
    tables(&files.iter().map(|(path, rows)| (&**path, &**rows)).collect::<Vec<_>>())
}

#[test]
fn rows_with_the_same_placeholder_load_and_share_nothing() {
    let parties = r#"
        {"partyId": 1, "type": "person", "partyUuid": NIL, "personId": "", "orgNumber": "000000000"}
        {"partyId": 2, "type": "person", "partyUuid": NIL, "personId": "", "orgNumber": "000000000"}
        {"partyId": 0, "type": "person", "personId": "01010112345"}"#;
    let users = r#"
        {"userId": 7, "partyId": 0}
        {"userId": 8, "partyId": 0}
        {"userId": 0, "partyId": 1}
        {"userId": 0, "partyId": 2}"#;
    let tables = load(&[("parties", parties), ("users", users)]);
    assert_eq!(tables.party(PartyKey::Id(PartyId(2))).unwrap().unwrap().uuid, None);
    let keys =
        [PartyKey::Uuid(Uuid::nil()), PartyKey::PersonId(""), PartyKey::OrgNumber("000000000")];
    for key in keys {
        assert_eq!(tables.party(key), Ok(None), "{key:?}");
    }
    assert_eq!(tables.user(UserKey::Id(UserId(8))).unwrap().unwrap().party, None);
    assert_eq!(tables.user(UserKey::Party(PartyId(1))), Ok(None));
}

#[test]
fn no_delegation_comes_through_a_placeholder() {
    let delegations = r#"
        {"resource": "r", "offeredBy": 0, "holder": {"userId": 7}, "policy": "main-unit"}
        {"resource": "r", "offeredBy": 1, "holder": {"partyId": 0}, "policy": "key-role"}
        {"resource": "r", "offeredBy": 1, "holder": {"userId": 7}, "instanceId": " ", "policy": "empty"}
        {"resource": "r", "offeredBy": 1, "holder": {"userId": 7}, "instanceId": NIL, "policy": "nil"}
        {"resource": "r", "offeredBy": 1, "holder": {"partyId": 2}, "policy": "sibling"}
        {"resource": "r", "offeredBy": 1, "holder": {"userId": 7}, "policy": "real"}"#;
    let parties = r#"
        {"partyId": 1, "type": "organization", "mainUnit": 0}
        {"partyId": 2, "type": "organization", "mainUnit": 0}"#;
    let roles = r#"{"holder": {"userId": 7}, "partyId": 0, "keyRole": true}"#;
    let tables = load(&[("delegations", delegations), ("parties", parties), ("roles", roles)]);
    let mut found = Vec::new();
    let user = Holder::User(UserId(7));
    tables.delegations(user, PartyId(1), "r", |row| found.push(&*row.policy)).unwrap();
    assert_eq!(found, ["real"]);
    assert_eq!(tables.parties_of(UserId(7)).len(), 1);
}

#[test]
fn the_other_tables_know_no_placeholder_either() {
    let instances = r#"
        {"instanceId": "1/a11ce000-0000-4000-8000-000000000001", "appId": "a/b", "dataIds": [NIL]}
        {"instanceId": "1/a11ce000-0000-4000-8000-000000000002", "appId": "a/b", "dataIds": [NIL]}"#;
    let systems = r#"
        {"systemId": NIL, "owner": 1}
        {"systemId": "", "owner": 1}
        {"systemId": "s", "owner": 0}"#;
    let tables = load(&[
        ("instances", instances),
        ("systems", systems),
        ("roles", r#"{"holder": {"systemUser": NIL}, "partyId": 1, "roles": ["a"]}"#),
        ("access-lists", r#"{"id": "l", "members": [0, 1], "resources": [{"id": "r"}]}"#),
        ("resources", r#"{"id": "r", "owner": "", "accessListRequired": true}"#),
        (
            "service-owners",
            r#"{"org": "o", "partyId": 0, "ipRanges": [], "secretAddressRole": ""}"#,
        ),
    ]);
    assert_eq!(tables.instance_of_data(Uuid::nil()), None);
    assert_eq!([&*Uuid::nil().to_string(), "", "s"].map(|id| tables.system_owner(id)), [None; 3]);
    assert_eq!(tables.grants(Holder::SystemUser(Uuid::nil()), PartyId(1)), Ok(None));
    assert_eq!([0, 1].map(|id| tables.is_listed(PartyId(id), "r", None).unwrap()), [false, true]);
    assert_eq!((tables.resource_owner("r"), tables.requires_access_list("r")), (None, Ok(true)));
    assert_eq!(tables.service_owner("o"), None);
}
