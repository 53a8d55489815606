//! Requests about a generated world, and their bytes.

use fastrand::Rng;
use serde_json::{Value, json};

use super::world::*;
use crate::world::org_number;

pub(super) const XS: &str = "http://www.w3.org/2001/XMLSchema#";
pub(super) const SUBJECT: &str = "urn:oasis:names:tc:xacml:1.0:subject-category:access-subject";
pub(super) const RESOURCE: &str = "urn:oasis:names:tc:xacml:3.0:attribute-category:resource";
pub(super) const ACTION: &str = "urn:oasis:names:tc:xacml:3.0:attribute-category:action";
pub(super) const ACTION_ID: &str = "urn:oasis:names:tc:xacml:1.0:action:action-id";

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Attribute {
    pub(super) category: &'static str,
    pub(super) id: String,
    pub(super) text: String,
    /// `None` is a bare JSON number.
    pub(super) data_type: Option<&'static str>,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Request(pub(super) Vec<Attribute>);

impl Request {
    /// Every id is a string in its usual spelling.
    pub(super) fn generate(rng: &mut Rng) -> Self {
        let (user, person, party) = (rng.i64(USERS), rng.i64(PERSONS), rng.i64(ORGANIZATIONS));
        let subject = match rng.u8(..12) {
            0..3 => vec![("userid", user.to_string())],
            3 => vec![("userid", user.to_string()), ("party:uuid", uuid(user + 10))],
            4..8 => vec![("person:identifier-no", person_id(person))],
            8 => vec![("party:uuid", uuid(person))],
            9 => vec![("systemuser:uuid", SYSTEM_USER.into())],
            10 => vec![("organization:identifier-no", org_number(rng.i64(ORGANIZATIONS)))],
            _ => vec![rng.choice([("partyid", "52".into()), ("userid", "0".into())]).unwrap()],
        };
        let name = rng.choice(RESOURCES).unwrap();
        let mut resource = vec![match rng.u8(..5) {
            _ if name.starts_with("app_") && rng.bool() => ("instance-id", instance(party)),
            0 => ("party:uuid", uuid(party)),
            1 => ("organization:identifier-no", org_number(party)),
            _ => ("partyid", party.to_string()),
        }];
        resource.push(("resource", name.into()));

        let attribute =
            |category, id, text| Attribute { category, id, text, data_type: Some("string") };
        let of = |category| move |(id, text)| attribute(category, format!("urn:altinn:{id}"), text);
        let action = attribute(ACTION, ACTION_ID.into(), rng.choice(ACTIONS).unwrap().into());
        let ids =
            subject.into_iter().map(of(SUBJECT)).chain(resource.into_iter().map(of(RESOURCE)));
        Self(ids.chain([action]).collect())
    }

    fn of(&self, category: &'static str) -> impl Iterator<Item = &Attribute> {
        self.0.iter().filter(move |it| it.category == category)
    }

    pub(super) fn json(&self) -> Value {
        json(std::slice::from_ref(self))
    }

    pub(super) fn xml(&self) -> String {
        let mut xml = r#"<Request xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17"
            ReturnPolicyIdList="false" CombinedDecision="false">"#
            .to_owned();
        for category in [SUBJECT, RESOURCE, ACTION] {
            xml += &format!(r#"<Attributes Category="{category}">"#);
            for Attribute { id, text, data_type, .. } in self.of(category) {
                xml += &format!(
                    r#"<Attribute AttributeId="{id}" IncludeInResult="false">
                    <AttributeValue DataType="{XS}{}">{text}</AttributeValue></Attribute>"#,
                    data_type.unwrap_or("double")
                );
            }
            xml += "</Attributes>";
        }
        xml + "</Request>"
    }
}

/// One request, or a batch of several.
pub(super) fn json(requests: &[Request]) -> Value {
    let attribute = |it: &Attribute| match it.data_type {
        Some(data_type) => json!({ "AttributeId": it.id, "Value": it.text, "DataType": data_type }),
        None => json!({ "AttributeId": it.id, "Value": it.text.parse::<Value>().unwrap() }),
    };
    let mut message = json!({});
    for (name, category) in [("AccessSubject", SUBJECT), ("Resource", RESOURCE), ("Action", ACTION)]
    {
        let group = |(n, request): (usize, &Request)| json!({ "Id": format!("{name}{n}"), "Attribute": request.of(category).map(attribute).collect::<Value>() });
        message[name] = requests.iter().enumerate().map(group).collect();
    }
    if requests.len() > 1 {
        let ids = |n| ["AccessSubject", "Resource", "Action"].map(|name| format!("{name}{n}"));
        let references: Value =
            (0..requests.len()).map(|n| json!({ "ReferenceId": ids(n) })).collect();
        message["MultiRequests"] = json!({ "RequestReference": references });
    }
    json!({ "Request": message })
}

/// The decisions of a response in any of the formats.
pub(super) fn decisions(response: &str) -> Vec<String> {
    let starts =
        [r#"ecision":""#, "<Decision>"].into_iter().flat_map(|it| response.split(it).skip(1));
    let found: Vec<String> =
        starts.map(|it| it.chars().take_while(char::is_ascii_alphabetic).collect()).collect();
    assert!(!found.is_empty(), "{response}");
    found
}
