//! A small world, and a brief way to ask it. Attribute ids are written without `urn:altinn:`.

use std::collections::BTreeMap;

use pdp_directory::{Directory, Snapshot};
use pdp_flow::{Format, Message, Observer, Route, Unreadable};
use serde_json::{Value, json};

pub(crate) const FILLING: &str = "50/aaaaaaaa-0000-0000-0000-000000000001";
pub(crate) const ENDED: &str = "50/aaaaaaaa-0000-0000-0000-000000000002";
pub(crate) const SYSTEM: &str = "cccccccc-0000-0000-0000-000000000001";
pub(crate) const STRING: &str = "http://www.w3.org/2001/XMLSchema#string";
pub(crate) const SUBJECT: &str = "urn:oasis:names:tc:xacml:1.0:subject-category:access-subject";

pub(crate) fn uuid(party: u32) -> String {
    format!("bbbbbbbb-0000-0000-0000-{party:012}")
}

fn full_id(id: &str) -> String {
    match id {
        "action" => "urn:oasis:names:tc:xacml:1.0:action:action-id".into(),
        "estate" => "urn:digitaltdodsbo:rolecode".into(),
        _ => format!("urn:altinn:{id}"),
    }
}

fn pairs(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.split_whitespace().map(|pair| pair.split_once('=').unwrap())
}

/// A Permit rule that demands every `id=value` given.
pub(crate) fn rule(subject: &str, action: &str, resource: &str) -> String {
    let action = format!("action={action}");
    let mut matches = String::new();
    for (category, text) in [
        (SUBJECT, subject),
        ("urn:oasis:names:tc:xacml:3.0:attribute-category:action", &action),
        ("urn:oasis:names:tc:xacml:3.0:attribute-category:resource", resource),
    ] {
        for (id, value) in pairs(text) {
            matches += &format!(
                r#"<Match MatchId="urn:oasis:names:tc:xacml:1.0:function:string-equal">
                <AttributeValue DataType="{STRING}">{value}</AttributeValue>
                <AttributeDesignator Category="{category}" AttributeId="{}" DataType="{STRING}" MustBePresent="false"/></Match>"#,
                full_id(id)
            );
        }
    }
    format!(
        r#"<Rule RuleId="r" Effect="Permit"><Target><AnyOf><AllOf>{matches}</AllOf></AnyOf></Target></Rule>"#
    )
}

pub(crate) fn level(id: &str, level: u8) -> String {
    format!(
        r#"<ObligationExpressions><ObligationExpression ObligationId="{id}" FulfillOn="Permit">
        <AttributeAssignmentExpression AttributeId="urn:a" Category="urn:altinn:minimum-authenticationlevel">
        <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#integer">{level}</AttributeValue>
        </AttributeAssignmentExpression></ObligationExpression></ObligationExpressions>"#
    )
}

pub(crate) fn policy(inside: &[String]) -> String {
    format!(
        r#"<Policy xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicyId="urn:same" Version="1.0"
        RuleCombiningAlgId="urn:oasis:names:tc:xacml:3.0:rule-combining-algorithm:deny-overrides"><Target/>{}</Policy>"#,
        inside.concat()
    )
}

pub(crate) fn app_policy(authentication_level: u8) -> String {
    policy(&[
        rule("rolecode=DAGL", "write", "org=[ORG] app=[APP] task=fill"),
        rule("rolecode=DAGL", "read", "resource=app_[org]_[app]"),
        rule("rolecode=DAGL", "archive", "org=[org] app=[app] end-event=done"),
        level("urn:level", authentication_level),
    ])
}

/// The flow on one snapshot.
pub(crate) struct Pdp(Snapshot);

impl Pdp {
    pub(crate) fn decide(
        &self,
        route: Route,
        format: Format,
        body: &[u8],
        out: &mut Vec<u8>,
    ) -> Result<(), Unreadable> {
        self.decide_observed(route, format, body, out, &mut ())
    }

    pub(crate) fn decide_observed(
        &self,
        route: Route,
        format: Format,
        body: &[u8],
        out: &mut Vec<u8>,
        observer: &mut impl Observer,
    ) -> Result<(), Unreadable> {
        let Snapshot { policies, tables } = &self.0;
        pdp_flow::answer(policies, tables, Message::new(route, format, body), out, observer)
            .map(drop)
    }
}

pub(crate) struct World(BTreeMap<String, String>);

impl World {
    pub(crate) fn new() -> Self {
        let organization = |id, main: Option<u32>| {
            json!({"partyId": id, "partyUuid": uuid(id), "type": "organization",
                   "orgNumber": format!("9000000{id}"), "mainUnit": main})
        };
        let person = |id| json!({"partyId": id, "partyUuid": uuid(id), "type": "person", "personId": format!("018100000{id}")});
        let registry = policy(&[
            rule("rolecode=DAGL", "read", ""),
            rule("accesspackage=tax", "report", ""),
            rule("estate=heir", "inherit", ""),
            rule("partytype=organization", "request", ""),
            rule("partytype=person", "consent", ""),
            rule("access-list=tax:banks", "fetch", ""),
            rule("organization:identifier-no=900000060 partyid=60", "own", ""),
        ]);
        Self(BTreeMap::new())
            .rows("parties", &[person(11), person(12), organization(50, None), organization(51, Some(50)),
                organization(60, None), organization(61, Some(60))])
            .rows("users", &[json!({"userId": 1, "partyId": 11}), json!({"userId": 2, "partyId": 12}), json!({"userId": 3})])
            .rows("roles", &[
                json!({"holder": {"userId": 1}, "partyId": 50, "roles": ["DAGL"], "accessPackages": ["tax"]}),
                json!({"holder": {"userId": 1}, "partyId": 60, "roles": ["DAGL"]}),
                json!({"holder": {"userId": 1}, "partyId": 11, "roles": ["DAGL"]}),
                json!({"holder": {"userId": 1}, "partyId": 12, "estateRoles": ["heir"]}),
                json!({"holder": {"partyId": 12}, "partyId": 51, "accessPackages": ["tax"]}),
                json!({"holder": {"systemUser": SYSTEM}, "partyId": 60, "accessPackages": ["tax"]}),
                json!({"holder": {"userId": 3}, "partyId": 60, "keyRole": true}),
            ])
            .rows("instances", &[
                json!({"instanceId": FILLING, "appId": "tax/form", "task": "fill"}),
                json!({"instanceId": ENDED, "appId": "tax/form", "endEvent": "done"}),
            ])
            .rows("resources", &[json!({"id": "closed", "accessListRequired": true})])
            .rows("access-lists", &[json!({"id": "tax:banks", "members": [50, 11],
                "resources": [{"id": "closed", "actions": ["read", "sign"]}]})])
            .file("policies/apps/tax/form/policy.xml", &app_policy(2))
            .file("policies/apps/tax/other/policy.xml", &app_policy(4))
            .file("policies/resources/open/policy.xml", &registry)
            .file("policies/resources/closed/policy.xml", &registry)
    }

    pub(crate) fn file(mut self, path: &str, text: &str) -> Self {
        self.0.insert(path.into(), text.into());
        self
    }

    pub(crate) fn rows(mut self, table: &str, rows: &[Value]) -> Self {
        let lines = self.0.entry(format!("pip/{table}.jsonl")).or_default();
        lines.extend(rows.iter().map(|row| format!("{row}\n")));
        self
    }

    pub(crate) fn pdp(&self) -> Pdp {
        let files = self.0.iter().map(|(path, text)| (path.clone(), text.clone().into_bytes()));
        Pdp(Directory::in_memory(files).unwrap().snapshot())
    }

    pub(crate) fn send(&self, route: Route, request: &Value) -> Value {
        let mut out = Vec::new();
        self.pdp().decide(route, Format::Json, request.to_string().as_bytes(), &mut out).unwrap();
        serde_json::from_slice(&out).unwrap()
    }

    pub(crate) fn result(
        &self,
        route: Route,
        subject: &str,
        action: &str,
        resource: &str,
    ) -> Value {
        self.send(route, &request(subject, action, resource))["response"][0].take()
    }

    /// The answers on `authorize` and on `decision`; just one if they agree.
    pub(crate) fn ask(&self, subject: &str, action: &str, resource: &str) -> String {
        let [external, internal] = [Route::Authorize, Route::Decision]
            .map(|route| summary(&self.result(route, subject, action, resource)));
        if external == internal { external } else { format!("{external} / {internal}") }
    }
}

pub(crate) const REJECTED: &str = "processing-error / syntax-error";
pub(crate) const FAILED: &str = "syntax-error";

/// The decision, or for an Indeterminate its status, which must come with a message.
pub(crate) fn summary(result: &Value) -> String {
    if result["decision"] != "Indeterminate" {
        return result["decision"].as_str().unwrap().into();
    }
    assert!(result["status"]["statusMessage"].is_string());
    result["status"]["statusCode"]["value"].as_str().unwrap().rsplit(':').next().unwrap().into()
}

/// A category from `id=value` pairs. An id that ends in `*` is to be returned.
pub(crate) fn group(id: &str, attributes: &str) -> Value {
    let attributes = pairs(attributes).map(|(id, value)| {
        json!({"AttributeId": full_id(id.trim_end_matches('*')), "Value": value, "IncludeInResult": id.ends_with('*')})
    });
    json!({"Id": id, "Attribute": attributes.collect::<Vec<_>>()})
}

pub(crate) fn request(subject: &str, action: &str, resource: &str) -> Value {
    json!({"Request": {
        "Resource": [group("r", resource)],
        "Action": [group("a", &format!("action={action}"))],
        "AccessSubject": [group("s", subject)],
    }})
}

/// The returned attributes, as `id=value`.
pub(crate) fn returned(result: &Value) -> Vec<String> {
    let categories = result["category"].as_array().into_iter().flatten();
    let attributes = categories.flat_map(|category| category["attribute"].as_array().unwrap());
    let pair = |a: &Value| {
        format!("{}={}", a["attributeId"].as_str().unwrap(), a["value"].as_str().unwrap())
    };
    attributes.map(|attribute| pair(attribute).replace("urn:altinn:", "")).collect()
}

pub(crate) fn levels(result: &Value) -> Vec<&str> {
    let obligations = result["obligations"].as_array().into_iter().flatten();
    obligations.map(|o| o["attributeAssignment"][0]["value"].as_str().unwrap()).collect()
}
