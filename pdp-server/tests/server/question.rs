//! Requests about the demo world.

use serde_json::{Value, json};

pub(crate) const KARI: &str = "2001";
pub(crate) const OLA: &str = "2002";
pub(crate) const NORA: &str = "2003";

pub(crate) const FISHERY: &str = "52000001";
pub(crate) const FISHERY_SUBUNIT: &str = "52000002";
pub(crate) const CABINS: &str = "52000003";

pub(crate) const OPEN_RESOURCE: &str = "ttdintegrasjonstest1";
pub(crate) const LISTED_RESOURCE: &str = "ttd-fishing-quota";
pub(crate) const APP: &str = "app_ttd_building-permit";

pub(crate) const IN_TASK_1: &str = "52000001/a11ce000-0000-4000-8000-000000000001";
pub(crate) const IN_TASK_2: &str = "52000001/a11ce000-0000-4000-8000-000000000002";
pub(crate) const ENDED: &str = "52000001/a11ce000-0000-4000-8000-000000000003";

pub(crate) const USER_ID: &str = "urn:altinn:userid";
pub(crate) const INSTANCE_ID: &str = "urn:altinn:instance-id";
const ACTION_ID: &str = "urn:oasis:names:tc:xacml:1.0:action:action-id";
const RESOURCE: &str = "urn:altinn:resource";
const PARTY_ID: &str = "urn:altinn:partyid";

type Attribute<'a> = (&'a str, &'a str);

fn category(id: &str, attributes: &[Attribute]) -> Value {
    let attributes =
        attributes.iter().map(|(id, value)| json!({"AttributeId": id, "Value": value}));
    json!({"Id": id, "Attribute": attributes.collect::<Value>()})
}

pub(crate) fn json(subject: Attribute, action: &str, resource: &[Attribute]) -> String {
    json!({"Request": {
        "AccessSubject": [category("s", &[subject])],
        "Action": [category("a", &[(ACTION_ID, action)])],
        "Resource": [category("r", resource)],
    }})
    .to_string()
}

pub(crate) fn on_resource(user: &str, action: &str, resource: &str, party: &str) -> String {
    json((USER_ID, user), action, &[(RESOURCE, resource), (PARTY_ID, party)])
}

pub(crate) fn on_instance(user: &str, action: &str, instance: &str) -> String {
    json((USER_ID, user), action, &[(INSTANCE_ID, instance)])
}

/// May `user` read the open resource for each of `parties`?
pub(crate) fn batch(user: &str, parties: &[&str]) -> String {
    let ids = || (0..parties.len()).map(|index| format!("r{index}"));
    let resources = ids()
        .zip(parties)
        .map(|(id, party)| category(&id, &[(RESOURCE, OPEN_RESOURCE), (PARTY_ID, party)]));
    let references = ids().map(|id| json!({"ReferenceId": ["s", "a", id]}));
    json!({"Request": {
        "AccessSubject": [category("s", &[(USER_ID, user)])],
        "Action": [category("a", &[(ACTION_ID, "read")])],
        "Resource": resources.collect::<Value>(),
        "MultiRequests": {"RequestReference": references.collect::<Value>()},
    }})
    .to_string()
}

/// May `user` read the open resource for the fishery?
pub(crate) fn xml(user: &str) -> String {
    let attribute = |id: &str, value: &str| {
        format!(
            r#"<Attribute AttributeId="{id}" IncludeInResult="false">
                 <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">{value}</AttributeValue>
               </Attribute>"#
        )
    };
    format!(
        r#"<Request xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" ReturnPolicyIdList="false" CombinedDecision="false">
             <Attributes Category="urn:oasis:names:tc:xacml:1.0:subject-category:access-subject">{}</Attributes>
             <Attributes Category="urn:oasis:names:tc:xacml:3.0:attribute-category:action">{}</Attributes>
             <Attributes Category="urn:oasis:names:tc:xacml:3.0:attribute-category:resource">{}{}</Attributes>
           </Request>"#,
        attribute(USER_ID, user),
        attribute(ACTION_ID, "read"),
        attribute(RESOURCE, OPEN_RESOURCE),
        attribute(PARTY_ID, FISHERY),
    )
}

/// The decision in an XML response.
pub(crate) fn xml_decision(response: &str) -> String {
    let document = roxmltree::Document::parse(response).unwrap();
    let decision = document.descendants().find(|node| node.has_tag_name("Decision")).unwrap();
    decision.text().unwrap().to_owned()
}
