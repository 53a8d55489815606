//! What the tables answer.

use pdp_flow::pip::{PartyKey, PartyKind, Pip, UserKey};
use pdp_flow::{Holder, InstanceId, PartyId, UserId};
use pdp_tables::Tables;
use pdp_xacml::DataType;
use uuid::{Uuid, uuid};

use crate::tables;

const UUID: Uuid = uuid!("0a0b0c0d-0000-4000-8000-00000000abcd");

fn words(values: &[Box<str>]) -> String {
    values.join(" ")
}

#[test]
fn parties_and_users_are_found_by_each_key() {
    let parties = r#"
        {"partyId": "1", "type": "person", "personId": "01019012345", "secretAddress": true}
        {"partyId": 2, "type": "organization", "orgNumber": "900000001", "partyUuid": "0A0B0C0D-0000-4000-8000-00000000ABCD"}
        {"partyId": 3, "type": "person", "orgNumber": "", "personId": null, "secretAddress": null}
        {"partyId": 4, "type": "person", "orgNumber": ""}"#;
    let users = "{\"userId\": 7, \"partyId\": 1}\n{\"userId\": 8}\n{\"userId\": 9}";
    let tables = tables(&[("pip/parties.jsonl", parties), ("pip/users.jsonl", users)]);

    for key in [PartyKey::Id(PartyId(2)), PartyKey::Uuid(UUID), PartyKey::OrgNumber("900000001")] {
        let party = tables.party(key).unwrap().unwrap();
        assert_eq!((party.id.0, party.uuid, party.kind), (2, Some(UUID), PartyKind::Organization));
    }
    assert_eq!(tables.party(PartyKey::PersonId("900000001")), Ok(None));
    assert_eq!(tables.party(PartyKey::OrgNumber("")), Ok(None));
    for key in
        [UserKey::Id(UserId(7)), UserKey::Party(PartyId(1)), UserKey::PersonId("01019012345")]
    {
        assert_eq!(tables.user(key).unwrap().unwrap().id, UserId(7));
    }
    assert_eq!(tables.user(UserKey::Party(PartyId(2))), Ok(None));
    assert_eq!([1, 3, 99].map(|id| tables.has_secret_address(PartyId(id))), [true, false, false]);
}

#[test]
fn every_row_of_a_long_table_is_found() {
    let row =
        |id| format!("{{\"partyId\": {id}, \"type\": \"person\", \"personId\": \"p{id}\"}}\n");
    let tables = tables(&[("pip/parties.jsonl", &(0..5000).map(row).collect::<String>())]);
    for id in 0..5000 {
        assert_eq!(tables.party(PartyKey::PersonId(&format!("p{id}"))).unwrap().unwrap().id.0, id);
    }
}

#[test]
fn role_rows_are_merged_for_one_holder_and_party_only() {
    let roles = r#"
        {"holder": {"userId": 1}, "partyId": 5, "roles": ["REGNA", "dagl"]}
        {"holder": {"userId": 2}, "partyId": 5, "roles": ["dagl", "REGNA"]}
        {"holder": {"userId": 3}, "partyId": 5, "roles": ["REGNA", "dagl"]}
        {"holder": {"partyId": 1}, "partyId": 5, "roles": null, "accessPackages": ["vat"]}
        {"holder": {"systemUser": "0a0b0c0d-0000-4000-8000-00000000abcd"}, "partyId": 5, "accessPackages": ["pay"]}
        {"holder": {"userId": 1}, "partyId": 5, "roles": ["dagl", "SIGNE"], "estateRoles": ["heir"]}"#;
    let tables = tables(&[("pip/roles.jsonl", roles)]);
    let grants = |holder| tables.grants(holder, PartyId(5)).unwrap().unwrap();
    let user = |id| Holder::User(UserId(id));

    assert_eq!(words(&grants(user(1)).roles), "REGNA SIGNE dagl");
    assert_eq!(words(&grants(user(2)).roles), "REGNA dagl");
    assert!(std::ptr::eq(grants(user(2)), grants(user(3))), "equal sets are stored once");
    assert_eq!(words(&grants(Holder::Party(PartyId(1))).access_packages), "vat");
    assert_eq!(words(&grants(Holder::SystemUser(UUID)).access_packages), "pay");
    assert_eq!(words(tables.estate_roles(UserId(1), PartyId(5)).unwrap()), "heir");
    assert_eq!(words(tables.estate_roles(UserId(2), PartyId(5)).unwrap()), "");
    assert_eq!(tables.grants(user(1), PartyId(6)), Ok(None));
}

/// Party 11 is a subunit of 10, and 21 of 20. User 1 has a key role for 20, and user 2 for 21.
fn delegating_world() -> Tables {
    let parties = r#"
        {"partyId": 11, "type": "organization", "mainUnit": 10}
        {"partyId": 21, "type": "organization", "mainUnit": 20}"#;
    let roles = r#"
        {"holder": {"userId": 1}, "partyId": 20, "keyRole": true}
        {"holder": {"userId": 1}, "partyId": 20, "roles": ["DAGL"]}
        {"holder": {"userId": 1}, "partyId": 30, "roles": ["DAGL"]}
        {"holder": {"userId": 2}, "partyId": 21, "keyRole": true}"#;
    let delegations = r#"
        {"resource": "r", "offeredBy": 10, "holder": {"partyId": 20}, "policy": "main-to-20"}
        {"resource": "r", "offeredBy": 11, "holder": {"userId": 1}, "policy": ".\\sub//to-user"}
        {"resource": "r", "offeredBy": 10, "holder": {"userId": 1}, "policy": "main-to-user"}
        {"resource": "r", "offeredBy": 11, "holder": {"partyId": 21}, "policy": "sub-to-21"}
        {"resource": "r", "offeredBy": 11, "holder": {"partyId": 30}, "policy": "sub-to-30"}
        {"resource": "r", "offeredBy": 10, "holder": {"userId": 1}, "instanceId": "i", "policy": "instance"}
        {"resource": "other", "offeredBy": 11, "holder": {"userId": 1}, "policy": "other"}"#;
    tables(&[
        ("pip/parties.jsonl", parties),
        ("pip/roles.jsonl", roles),
        ("pip/delegations.jsonl", delegations),
    ])
}

#[test]
fn delegations_follow_key_roles_and_main_units_in_file_order() {
    let tables = delegating_world();
    let found = |holder, party| {
        let mut policies = Vec::new();
        tables.delegations(holder, PartyId(party), "r", |row| policies.push(&*row.policy)).unwrap();
        policies.join(" ")
    };
    let user = |id| Holder::User(UserId(id));

    assert_eq!(found(user(1), 11), "main-to-20 sub/to-user main-to-user sub-to-21");
    assert_eq!(found(user(1), 10), "main-to-20 main-to-user instance");
    assert_eq!(found(user(2), 11), "sub-to-21");
    assert_eq!(found(user(20), 11), "");
    assert_eq!(found(Holder::Party(PartyId(20)), 11), "main-to-20");
    assert_eq!(found(Holder::SystemUser(UUID), 11), "");
}

#[test]
fn access_lists_cover_resources_and_actions() {
    let lists = r#"
        {"id": "a", "members": [1, "2", 1], "resources": [{"id": "all"}, {"id": "some", "actions": ["read"]}, {"id": "none", "actions": []}]}
        {"id": "b", "members": [1, 3]}"#;
    let tables = tables(&[("pip/access-lists.jsonl", lists)]);
    let listed = |member, id, action| tables.is_listed(PartyId(member), id, action).unwrap();

    assert_eq!(tables.access_lists(PartyId(1)).unwrap().join(" "), "a b");
    assert!(listed(2, "all", None) && listed(2, "all", Some("write")));
    assert!(listed(1, "some", Some("read")));
    assert!(!listed(1, "some", Some("write")) && !listed(1, "some", None));
    assert!(!listed(1, "none", Some("read")));
    assert!(!listed(3, "all", None) && !listed(4, "all", None));
}

#[test]
fn instances_and_owners_are_found() {
    let upper = UUID.to_string().to_uppercase();
    let instances = format!(
        r#"{{"instanceId": "5/{upper}", "appId": "acme/permits", "task": "Sign", "dataIds": ["{upper}"]}}"#
    );
    let systems = format!(
        "{{\"systemId\": \"{upper}\", \"owner\": 5}}\n{{\"systemId\": \"erp\", \"owner\": 6}}"
    );
    let owners = r#"{"org": "acme", "partyId": 9, "ipRanges": ["192.0.2.0/24", "2001:db8::1"], "secretAddressRole": "X"}"#;
    let tables = tables(&[
        ("pip/instances.jsonl", &instances),
        ("pip/systems.jsonl", &systems),
        ("pip/service-owners.jsonl", owners),
        ("pip/resources.jsonl", r#"{"id": "r", "owner": "acme"}"#),
    ]);

    let id = InstanceId { owner: PartyId(5), uuid: UUID };
    let instance = tables.instance(id).unwrap().unwrap();
    assert_eq!((&*instance.org, &*instance.app), ("acme", "permits"));
    assert_eq!((instance.task.as_deref(), instance.end_event.as_deref()), (Some("Sign"), None));
    assert_eq!(tables.instance(InstanceId { owner: PartyId(6), ..id }), Ok(None));
    assert_eq!(tables.instance_of_data(UUID), Some(id));
    assert_eq!(tables.system_owner(&UUID.to_string()), Some(PartyId(5)));
    assert_eq!(["erp", "ERP"].map(|id| tables.system_owner(id)), [Some(PartyId(6)), None]);
    let ranges = &tables.service_owner("acme").unwrap().ip_ranges;
    assert_eq!(**ranges, ["192.0.2.0/24", "2001:db8::1/128"].map(|net| net.parse().unwrap()));
    assert_eq!(tables.resource_owner("r"), Some("acme"));
    assert_eq!(["r", "unknown"].map(|id| tables.requires_access_list(id)), [Ok(false), Ok(false)]);
}

#[test]
fn attributes_keep_their_lexical_forms() {
    let attributes = r#"
        {"category": "c", "id": "a", "values": ["x\"y"], "when": {"category": "c", "id": "n", "value": 5}}
        {"category": "c", "id": "b", "values": [1, 2.50]}
        {"category": "c", "id": "c", "values": [true]}
        {"category": "c", "id": "d", "dataType": "string", "values": [123456789012345678901234567890, false]}"#;
    let hierarchy = r#"{"parent": "top", "children": ["left", "right"]}"#;
    let tables =
        tables(&[("pip/attributes.jsonl", attributes), ("pip/hierarchy.jsonl", hierarchy)]);

    let rows = tables.attributes().iter().map(|row| (row.data_type, words(&row.values)));
    let expected = [
        (DataType::String, "x\"y"),
        (DataType::Double, "1 2.50"),
        (DataType::Boolean, "true"),
        (DataType::String, "123456789012345678901234567890 false"),
    ];
    assert_eq!(rows.collect::<Vec<_>>(), expected.map(|(kind, text)| (kind, text.to_owned())));
    assert_eq!(&*tables.attributes()[0].when.as_ref().unwrap().value, "5");
    assert_eq!(["top", "left"].map(|id| words(tables.children(id))), ["left right", ""]);
}
