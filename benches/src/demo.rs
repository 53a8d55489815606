//! Requests to the demo world, and their answers.

use pdp_context::directory::{Directory, OpenError};
use pdp_context::{Format, Pdp, Route, Unreadable};
use pdp_xacml::{Arena, Attribute, Request, RequestError};
use serde_json::{Value, json};

/// Why a request is not fit to be timed.
#[derive(Debug, thiserror::Error)]
pub enum Unfit {
    /// The demo world does not load.
    #[error(transparent)]
    World(#[from] OpenError),
    /// The request is not JSON, or not of the right shape.
    #[error(transparent)]
    Unreadable(#[from] Unreadable),
    /// The request gets no decision, so timing it would measure an error path.
    #[error("the demo world does not reach a decision on this request: {0}")]
    Undecided(String),
}

/// A PDP on the demo world.
pub fn demo_pdp() -> Result<Pdp, OpenError> {
    Ok(Pdp::new(Directory::in_memory(pdp_server::demo::files())?.snapshot()))
}

/// The body that `/authorize` answers to `request` in the demo world. No result is Indeterminate.
pub fn demo_answer(request: &[u8]) -> Result<Vec<u8>, Unfit> {
    let mut answer = Vec::new();
    demo_pdp()?.decide(Route::Authorize, Format::Json, request, &mut answer)?;
    match decisions(&answer) {
        Some(decisions) if decisions.iter().all(|it| it != "Indeterminate") => Ok(answer),
        _ => Err(Unfit::Undecided(String::from_utf8_lossy(&answer).into_owned())),
    }
}

/// The decisions in one of Altinn's JSON responses, or `None` if `answer` is not one.
pub fn decisions(answer: &[u8]) -> Option<Vec<String>> {
    let answer: Value = serde_json::from_slice(answer).ok()?;
    let results = answer.get("response")?.as_array()?;
    results.iter().map(|result| Some(result.get("decision")?.as_str()?.to_owned())).collect()
}

/// A request for `size` decisions in the demo world, and those decisions.
pub fn demo_batch(size: usize) -> (String, Vec<&'static str>) {
    let (mut resources, mut references, mut decisions) = (Vec::new(), Vec::new(), Vec::new());
    let parties = [("52000001", "Permit"), ("52000002", "NotApplicable")];
    for (index, (party, decision)) in parties.into_iter().cycle().take(size).enumerate() {
        let id = format!("r{index}");
        resources.push(json!({"Id": id, "Attribute": [
            {"AttributeId": "urn:altinn:resource", "Value": "ttdintegrasjonstest1"},
            {"AttributeId": "urn:altinn:partyid", "Value": party},
        ]}));
        references.push(json!({"ReferenceId": ["s", "a", id]}));
        decisions.push(decision);
    }
    let single: Value = serde_json::from_str(pdp_server::demo::REQUEST).unwrap_or_default();
    let as_in_single = |category, id| json!([{"Id": id, "Attribute": single.pointer(&format!("/Request/{category}/0/Attribute"))}]);
    let request = json!({"Request": {
        "AccessSubject": as_in_single("AccessSubject", "s"),
        "Action": as_in_single("Action", "a"),
        "Resource": resources,
        "MultiRequests": {"RequestReference": references},
    }});
    (request.to_string(), decisions)
}

/// The demo's request, but by `user` and on an instance.
pub fn demo_instance_request(user: &str) -> String {
    let category = |id, value| json!([{"Attribute": [{"AttributeId": id, "Value": value}]}]);
    let instance = "52000001/a11ce000-0000-4000-8000-000000000001";
    let single: Value = serde_json::from_str(pdp_server::demo::REQUEST).unwrap_or_default();
    let request = json!({"Request": {
        "AccessSubject": category("urn:altinn:userid", user),
        "Action": single.pointer("/Request/Action"),
        "Resource": category("urn:altinn:instance-id", instance),
    }});
    request.to_string()
}

/// A JSON request for one decision in XML. Its values must need no escaping.
pub fn in_xml(json: &str) -> Result<String, RequestError> {
    let arena = Arena::default();
    let mut xml = String::from(concat!(
        r#"<?xml version="1.0" encoding="utf-8"?><Request ReturnPolicyIdList="false" "#,
        r#"CombinedDecision="false" xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17">"#
    ));
    for group in Request::from_json(json.as_bytes(), &arena)?.groups {
        xml += &format!(r#"<Attributes Category="{}">"#, group.category.id());
        for Attribute { id, value, include_in_result, .. } in group.attributes {
            xml +=
                &format!(r#"<Attribute AttributeId="{id}" IncludeInResult="{include_in_result}">"#);
            xml += &format!(r#"<AttributeValue DataType="{}">"#, value.data_type.id());
            xml.extend([value.text, "</AttributeValue></Attribute>"]);
        }
        xml += "</Attributes>";
    }
    Ok(xml + "</Request>")
}
