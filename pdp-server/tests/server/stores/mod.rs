//! Policies in blob storage. Every store here has a loopback endpoint and made-up credentials.

mod azurite;
mod delegations;
mod following;
mod mock;
mod settings;

use crate::client::{Answer, Client, XML};
use crate::question::{FISHERY, KARI, NORA, on_resource};

/// Base64, as an Azure key must be.
const SECRET: &str = "bWFkZS11cCBrZXkgZm9yIHRlc3Rz";

/// Permits whoever has `role`. Kari has `dagl`, and Nora has `regn`.
fn policy(role: &str) -> String {
    let string = "http://www.w3.org/2001/XMLSchema#string";
    format!(
        r#"<Policy xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicyId="p" Version="1"
  RuleCombiningAlgId="urn:oasis:names:tc:xacml:3.0:rule-combining-algorithm:deny-overrides">
  <Target/><Rule RuleId="r" Effect="Permit"><Target><AnyOf><AllOf>
    <Match MatchId="urn:oasis:names:tc:xacml:1.0:function:string-equal">
      <AttributeValue DataType="{string}">{role}</AttributeValue>
      <AttributeDesignator AttributeId="urn:altinn:rolecode" DataType="{string}" MustBePresent="false"
        Category="urn:oasis:names:tc:xacml:1.0:subject-category:access-subject"/>
    </Match></AllOf></AnyOf></Target></Rule></Policy>"#
    )
}

fn upload(client: Client, app: &str, policy: &str) -> Answer {
    client.post(&format!("/authorization/api/v1/policies?org=acme&app={app}"), XML, policy)
}

/// The role that an app of `acme` lets in, going by decisions.
fn admits(client: Client, app: &str) -> &'static str {
    let ask = |user| client.decide(on_resource(user, "read", &format!("app_acme_{app}"), FISHERY));
    match (&*ask(KARI), &*ask(NORA)) {
        ("Permit", "NotApplicable") => "dagl",
        ("NotApplicable", "Permit") => "regn",
        ("Indeterminate", "Indeterminate") => "no policy",
        _ => "a change between the two requests",
    }
}

fn metric(client: Client, name: &str) -> f64 {
    let text = client.get("/metrics").body;
    let value = text.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(' '));
    value.unwrap_or_else(|| panic!("no {name} in {text}")).parse().unwrap()
}
