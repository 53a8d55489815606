//! A step's questions, and what the enforcement point made of the PDP's answer to them.

use pdp_pep::{Batch, Claims, Client, Grant, Refusal, Resource, Subject};
use serde::{Deserialize, Serialize};

use crate::recorder::Failure;
use crate::world::for_journeys::Access;

const GRANTED: &str = "granted";

pub(super) type Attributes = Vec<(&'static str, String)>;

/// One request: may the holder of `claims` perform `action` on each of `resources`?
#[derive(Serialize)]
pub(super) struct Questions {
    pub(super) claims: Attributes,
    pub(super) action: &'static str,
    pub(super) resources: Vec<Attributes>,
}

/// One question's verdict, in the members of the tower layer's 403.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Enforced {
    reason: String,
    required_level: Option<u32>,
    detail: Option<String>,
}

impl Enforced {
    pub(super) fn of(verdict: Result<&Grant, &Refusal>) -> Self {
        let (reason, required_level, detail) = match verdict {
            Ok(grant) => (GRANTED, grant.required_level(), None),
            Err(it) => (it.reason(), it.required_level(), Some(it.to_string())),
        };
        Self { reason: reason.into(), required_level, detail }
    }

    /// Only a decision is an access. An error or an Indeterminate is never a right refusal.
    pub(super) fn access(self) -> Result<Access, Failure> {
        match (self.reason.as_str(), self.required_level.map(u64::from)) {
            (GRANTED, required_level) => Ok(Access::Granted { required_level }),
            ("level-too-low", Some(required_level)) => Ok(Access::LevelTooLow { required_level }),
            ("not-applicable", _) => Ok(Access::NotApplicable),
            ("deny", _) => Ok(Access::Deny),
            _ => Err(Failure { cause: self.reason, is_client_error: false, answer: self.detail }),
        }
    }
}

pub(super) fn resource(
    attributes: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
) -> Resource {
    let add = |resource: Resource, (id, value): (_, _)| {
        resource.with(AsRef::as_ref(&id), AsRef::as_ref(&value))
    };
    attributes.into_iter().fold(Resource::default(), add)
}

/// Asks with one request, which is a batch if there are several resources.
pub(super) async fn enforce(
    client: &Client,
    claims: &Claims,
    action: &str,
    resources: &[Resource],
) -> Vec<Enforced> {
    let verdicts = async {
        let subject = Subject::from_claims(claims)?;
        if let [resource] = resources {
            return Ok(vec![client.authorize(&subject, resource, action).await]);
        }
        let mut batch = Batch::new(&subject);
        resources.iter().for_each(|resource| batch.push(resource, &[action]));
        client.authorize_batch(&batch).await
    };
    let verdicts = verdicts.await.unwrap_or_else(|refusal| vec![Err(refusal)]);
    verdicts.iter().map(|it| Enforced::of(it.as_ref())).collect()
}

impl Questions {
    pub(super) async fn ask(&self, client: &Client) -> Vec<Enforced> {
        let resources = Vec::from_iter(self.resources.iter().cloned().map(resource));
        enforce(client, &Claims::from_iter(self.claims.clone()), self.action, &resources).await
    }
}
