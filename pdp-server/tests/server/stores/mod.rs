//! Policies in blob storage. Every store here has a loopback endpoint and made-up credentials.

mod azurite;
mod delegations;
mod following;
mod mock;
mod settings;

use crate::client::{Answer, Client, XML};
use crate::question::{FISHERY, KARI, NORA, on_resource};
use crate::world::policy;

/// Base64, as an Azure key must be.
const SECRET: &str = "bWFkZS11cCBrZXkgZm9yIHRlc3Rz";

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
