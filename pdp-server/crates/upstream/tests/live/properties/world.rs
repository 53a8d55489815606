//! Small, dense worlds whose policies have Deny rules on ids, roles and packages.

use std::ops::Range;

use fastrand::Rng;
use serde_json::{Value, json};

use super::request::{ACTION, ACTION_ID, RESOURCE, SUBJECT, XS};
use crate::world::{self, Directory, org_number};

/// The user of person `n` has the id `n - 10`. The last two persons have none.
pub(super) const PERSONS: Range<i64> = 11..16;
pub(super) const USERS: Range<i64> = 1..4;
pub(super) const ORGANIZATIONS: Range<i64> = 51..54;
pub(super) const RESOURCES: [&str; 4] = ["news", "tax", "listed", "app_ttd_form"];
pub(super) const ACTIONS: [&str; 2] = ["read", "write"];
pub(super) const SYSTEM_USER: &str = "5e5e0000-abcd-4000-8000-000000000001";
pub(super) const UUID_START: &str = "abcdef00-0000-4000-8000-";
pub(super) const TABLES: [&str; 7] =
    ["parties", "users", "roles", "instances", "delegations", "resources", "access-lists"];
const ROLES: [&str; 3] = ["dagl", "regn", "revi"];
const PACKAGES: [&str; 3] = ["tax", "pay", "build"];

pub(super) fn uuid(party: i64) -> String {
    format!("{UUID_START}{party:012}")
}

pub(super) fn person_id(party: i64) -> String {
    format!("110190{party:05}")
}

pub(super) fn instance(party: i64) -> String {
    format!("{party}/a11ce000-0000-4000-8000-{party:012}")
}

/// All of a world, and the policies that a server with upstreams must have of its own.
pub(super) fn generate(rng: &mut Rng) -> (Directory, Directory) {
    let (data, own) = (Directory::empty(), Directory::empty());
    let persons = PERSONS.map(
        |id| json!({ "partyId": id, "type": "person", "partyUuid": uuid(id), "personId": person_id(id) }),
    );
    let organizations = ORGANIZATIONS.map(|id| {
        json!({ "partyId": id, "type": "organization", "partyUuid": uuid(id), "orgNumber": org_number(id) })
    });
    data.table("parties", persons.chain(organizations));
    data.table("users", USERS.map(|id| json!({ "userId": id, "partyId": id + 10 })));

    let holders = (USERS.map(|id| json!({ "userId": id })))
        .chain(PERSONS.skip(USERS.count()).map(|id| json!({ "partyId": id })))
        .chain([json!({ "systemUser": SYSTEM_USER })]);
    let (mut roles, mut delegations) = (Vec::<Value>::new(), Vec::new());
    for (holder, party) in
        holders.flat_map(|it| ORGANIZATIONS.map(move |party| (it.clone(), party)))
    {
        let mut some =
            |all: [&'static str; 3]| -> Vec<_> { all.into_iter().filter(|_| rng.bool()).collect() };
        roles.push(json!({ "holder": holder, "partyId": party, "roles": some(ROLES), "accessPackages": some(PACKAGES) }));
        let resource = rng.choice(RESOURCES);
        delegations.push(json!({ "resource": resource, "offeredBy": party, "holder": holder, "policy": "all.xml" }));
    }
    data.table("roles", roles);
    data.table("delegations", delegations);
    let state = |party| json!({ "instanceId": instance(party), "appId": "ttd/form", "task": rng.choice(["fill", "sign"]) });
    data.table("instances", ORGANIZATIONS.map(state));
    data.table(
        "resources",
        [json!({ "id": "news" }), json!({ "id": "listed", "accessListRequired": true })],
    );
    let covered = json!([{ "id": "listed", "actions": ["read"] }]);
    data.table(
        "access-lists",
        [json!({ "id": "ttd:some", "members": [51, 52], "resources": covered })],
    );

    RESOURCES[..3].iter().for_each(|id| data.resource(id, &policy(id, rng)));
    let app = policy("app_ttd_form", rng);
    for directory in [&data, &own] {
        directory.write("policies/apps/ttd/form/policy.xml", &app);
        directory.write("policies/delegations/all.xml", world::always("Permit"));
    }
    (data, own)
}

fn policy(resource: &str, rng: &mut Rng) -> String {
    let mut rules = String::new();
    let mut add = |effect: &str, matches: String| {
        rules += &format!(
            r#"<Rule RuleId="r" Effect="{effect}"><Target><AnyOf><AllOf>{matches}</AllOf></AnyOf></Target></Rule>"#
        );
    };
    for _ in 0..rng.u8(1..4) {
        let also = if rng.bool() { on_id(resource, rng) } else { String::new() };
        add("Deny", on_id(resource, rng) + &also);
    }
    add("Deny", on_fact(rng));
    for _ in 0..2 {
        add("Permit", if rng.u8(..4) == 0 { on_id(resource, rng) } else { on_fact(rng) });
    }
    let algorithm = rng.choice([
        "3.0:rule-combining-algorithm:deny-overrides",
        "3.0:rule-combining-algorithm:permit-unless-deny",
        "1.0:rule-combining-algorithm:first-applicable",
    ]);
    format!(
        r#"<Policy xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicyId="p" Version="1"
            RuleCombiningAlgId="urn:oasis:names:tc:xacml:{}"><Target/>{rules}</Policy>"#,
        algorithm.unwrap()
    )
}

fn on_fact(rng: &mut Rng) -> String {
    let (id, values) = if rng.bool() { ("rolecode", ROLES) } else { ("accesspackage", PACKAGES) };
    equal("string", SUBJECT, &format!("urn:altinn:{id}"), rng.choice(values).unwrap())
}

fn on_id(resource: &str, rng: &mut Rng) -> String {
    let (person, party) = (rng.i64(PERSONS), rng.i64(ORGANIZATIONS));
    let number = rng.choice(["string", "string", "integer"]).unwrap();
    let (data_type, category, id, value) = match rng.u8(..16) {
        0..3 => (number, SUBJECT, "userid", rng.i64(USERS).to_string()),
        3..6 => (number, RESOURCE, "partyid", party.to_string()),
        6 => (number, SUBJECT, "partyid", party.to_string()),
        7 => ("string", SUBJECT, "party:uuid", uuid(person)),
        8 => ("string", SUBJECT, "person:identifier-no", person_id(person)),
        9 => ("string", SUBJECT, "systemuser:uuid", SYSTEM_USER.into()),
        10 => ("string", RESOURCE, "party:uuid", uuid(party)),
        11 => {
            let id = rng.choice(["organization:identifier-no", "organizationnumber"]).unwrap();
            (number, rng.choice([SUBJECT, RESOURCE]).unwrap(), id, org_number(party))
        }
        12 => ("string", RESOURCE, "instance-id", instance(party)),
        13 => ("string", RESOURCE, "task", "sign".into()),
        14 => (rng.choice(["string", "anyURI"]).unwrap(), RESOURCE, "resource", resource.into()),
        _ => return equal("string", ACTION, ACTION_ID, "write"),
    };
    equal(data_type, category, &format!("urn:altinn:{id}"), &value)
}

fn equal(data_type: &str, category: &str, id: &str, value: &str) -> String {
    format!(
        r#"<Match MatchId="urn:oasis:names:tc:xacml:1.0:function:{data_type}-equal">
          <AttributeValue DataType="{XS}{data_type}">{value}</AttributeValue>
          <AttributeDesignator Category="{category}" AttributeId="{id}" DataType="{XS}{data_type}" MustBePresent="false"/>
        </Match>"#
    )
}
