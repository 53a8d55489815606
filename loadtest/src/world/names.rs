//! How a token, a request and a table row name a login or an item.

use serde_json::{Value, json};

use super::party::{Actor, Party, system_uuid, user_id};
use super::population::Instance;
use super::question::{Item, Login};
use super::rebuilt::World;
use super::service::Stage;

impl World {
    /// The claims of the login's token.
    pub(crate) fn claims(&self, login: &Login) -> Vec<(&'static str, String)> {
        let identity = match login.actor {
            Actor::User(it) => ("urn:altinn:userid", user_id(it).to_string()),
            Actor::Organization(it) => ("urn:altinn:orgNumber", Party::Organization(it).number()),
            Actor::System(it) => {
                let uuid = system_uuid(self.model.population.seed, it);
                ("authorization_details", json!({ "systemuser_id": [uuid] }).to_string())
            }
        };
        vec![identity, ("urn:altinn:authlevel", login.level.to_string())]
    }

    /// The resource attributes that name the item.
    pub(crate) fn attributes(&self, item: &Item) -> Vec<(&'static str, String)> {
        let mut attributes = Vec::new();
        if let Some(it) = item.instance {
            attributes.push(("urn:altinn:instance-id", instance_id(&it)));
            if !item.is_described {
                return attributes;
            }
            let id =
                if it.stage == Stage::Ended { "urn:altinn:end-event" } else { "urn:altinn:task" };
            attributes.push((id, it.stage.name().into()));
        }
        match self.model.service(item.service) {
            Some(app) if app.is_app => attributes.extend([
                ("urn:altinn:org", app.owner.into()),
                ("urn:altinn:app", app.name.clone()),
            ]),
            other => attributes.extend(other.map(|it| ("urn:altinn:resource", it.name.clone()))),
        }
        attributes.push(("urn:altinn:partyid", item.party.id().to_string()));
        attributes
    }

    /// A form as a row of `instances`.
    pub(crate) fn instance_row(&self, form: &Item) -> Option<Value> {
        let (it, app) = (form.instance?, self.model.service(form.service)?);
        let field = if it.stage == Stage::Ended { "endEvent" } else { "task" };
        let app_id = format!("{}/{}", app.owner, app.name);
        Some(json!({ "instanceId": instance_id(&it), "appId": app_id, field: it.stage.name() }))
    }
}

fn instance_id(instance: &Instance) -> String {
    format!("{}/{}", instance.owner.id(), instance.uuid)
}
