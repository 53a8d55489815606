//! The data directory that most tests ask about.
//!
//! It has two households, `n` = 1 and 2, that share nothing. User `n` is the person 10 + `n`, and:
//!
//! | party | is |
//! | --- | --- |
//! | 50 + `n` | a bank that the user manages, on the list `ttd:banks`, with an instance |
//! | 60 + `n` | a shop that the user manages, on no list |
//! | 70 + `n` | a deceased person whose heir the user is |
//! | 80 + `n` | a client that has delegated `reports` to the user |
//!
//! The policies `not-for-…` permit unless a fact forbids, so a lost fact shows as a wrong Permit.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};
use tempfile::TempDir;

pub(crate) const SYSTEM_USER: &str = "5e5e0000-0000-4000-8000-000000000001";
const SUBJECT: &str = "urn:oasis:names:tc:xacml:1.0:subject-category:access-subject";
const RESOURCE: &str = "urn:oasis:names:tc:xacml:3.0:attribute-category:resource";

pub(crate) struct Directory(TempDir);

impl Directory {
    pub(crate) fn empty() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub(crate) fn path(&self) -> &Path {
        self.0.path()
    }

    /// By rename, so that nobody reads half of it.
    pub(crate) fn write(&self, path: &str, content: impl AsRef<[u8]>) {
        let (file, draft) = (self.path().join(path), self.path().join(".draft"));
        fs::create_dir_all(file.parent().unwrap()).unwrap();
        fs::write(&draft, content).unwrap();
        fs::rename(draft, file).unwrap();
    }

    pub(crate) fn table(&self, name: &str, rows: impl IntoIterator<Item = Value>) {
        let lines: String = rows.into_iter().map(|row| format!("{row}\n")).collect();
        self.write(&format!("pip/{name}.jsonl"), lines);
    }

    pub(crate) fn resource(&self, id: &str, policy: &str) {
        self.write(&format!("policies/resources/{id}/policy.xml"), policy);
    }
}

pub(crate) fn uuid(party: i64) -> String {
    format!("00000000-0000-4000-8000-{party:012}")
}

pub(crate) fn org_number(party: i64) -> String {
    format!("9{party:08}")
}

pub(crate) fn instance(n: i64) -> String {
    format!("{}/a11ce000-0000-4000-8000-000000000001", 50 + n)
}

pub(crate) fn organization(id: i64) -> Value {
    json!({ "partyId": id, "type": "organization", "partyUuid": uuid(id), "orgNumber": org_number(id) })
}

pub(crate) fn manager(user: i64, party: i64) -> Value {
    json!({ "holder": { "userId": user }, "partyId": party, "roles": ["dagl"] })
}

pub(crate) fn delegation(holder: Value, party: i64) -> Value {
    json!({ "resource": "reports", "offeredBy": party, "holder": holder, "policy": "all.xml" })
}

pub(crate) fn for_managers() -> String {
    only_for("urn:altinn:rolecode", "dagl")
}

pub(crate) fn only_for(id: &str, value: &str) -> String {
    policy("deny-overrides", "Permit", &target(SUBJECT, id, value))
}

fn not_for(category: &str, id: &str, value: &str) -> String {
    policy("permit-unless-deny", "Deny", &target(category, id, value))
}

pub(crate) fn always(effect: &str) -> String {
    policy("deny-overrides", effect, "")
}

fn policy(algorithm: &str, effect: &str, target: &str) -> String {
    format!(
        r#"<Policy xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicyId="p" Version="1"
            RuleCombiningAlgId="urn:oasis:names:tc:xacml:3.0:rule-combining-algorithm:{algorithm}">
          <Target/><Rule RuleId="r" Effect="{effect}">{target}</Rule></Policy>"#
    )
}

fn target(category: &str, id: &str, value: &str) -> String {
    let string = "http://www.w3.org/2001/XMLSchema#string";
    format!(
        r#"<Target><AnyOf><AllOf><Match MatchId="urn:oasis:names:tc:xacml:1.0:function:string-equal">
          <AttributeValue DataType="{string}">{value}</AttributeValue>
          <AttributeDesignator Category="{category}" AttributeId="{id}" DataType="{string}" MustBePresent="false"/>
        </Match></AllOf></AnyOf></Target>"#
    )
}

/// What the upstream services know.
pub(crate) fn upstream() -> Directory {
    let data = Directory::empty();
    let table =
        |name, rows: fn(i64) -> Vec<Value>| data.table(name, [1, 2].into_iter().flat_map(rows));
    table("parties", |n| {
        let persons = [10 + n, 70 + n].map(|id| json!({ "partyId": id, "type": "person" }));
        [50 + n, 60 + n, 80 + n].map(organization).into_iter().chain(persons).collect()
    });
    table("users", |n| vec![json!({ "userId": n, "partyId": 10 + n })]);
    table("roles", |n| {
        let heir = json!({ "holder": { "userId": n }, "partyId": 70 + n, "estateRoles": ["heir"] });
        let system = json!({ "holder": { "systemUser": SYSTEM_USER }, "partyId": 50 + n, "accessPackages": ["tax"] });
        vec![manager(n, 50 + n), manager(n, 60 + n), heir, system]
    });
    table("delegations", |n| vec![delegation(json!({ "userId": n }), 80 + n)]);
    table("instances", |n| {
        vec![json!({ "instanceId": instance(n), "appId": "ttd/form", "task": "locked" })]
    });
    let restricted = ["licensed", "local-1", "local-2"];
    data.table(
        "resources",
        restricted.map(|id| json!({ "id": id, "owner": "ttd", "accessListRequired": true })),
    );
    let covered = json!([{ "id": "licensed", "actions": ["read"] }]);
    data.table(
        "access-lists",
        [json!({ "id": "ttd:banks", "members": [51, 52], "resources": covered })],
    );

    data.resource("reports", &for_managers());
    data.resource("licensed", &for_managers());
    data.resource("tax", &only_for("urn:altinn:accesspackage", "tax"));
    data.resource("closed-1", &always("Deny"));
    data.resource("closed-2", &always("Deny"));
    data.resource("not-for-managers", &not_for(SUBJECT, "urn:altinn:rolecode", "dagl"));
    data.resource("not-for-heirs", &not_for(SUBJECT, "urn:digitaltdodsbo:rolecode", "heir"));
    data.resource("not-for-banks", &not_for(SUBJECT, "urn:altinn:access-list", "ttd:banks"));
    data
}

/// What the server has of its own: policies, and no facts.
pub(crate) fn own() -> Directory {
    let data = Directory::empty();
    data.write("policies/apps/ttd/form/policy.xml", not_for(RESOURCE, "urn:altinn:task", "locked"));
    data.write("policies/delegations/all.xml", always("Permit"));
    data.resource("local-1", &always("Permit"));
    data.resource("local-2", &always("Permit"));
    data
}
