//! Whether a party is on an access list for a resource.

use pdp_xacml::Quoted;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::caseless::{self, BadBody, Caseless};
use crate::attribute_ids as id;
use crate::pip::{Lookup, PartyKey, PartyKind, Pip};

/// May a party use a resource, as far as the access lists go?
#[derive(Debug, Clone)]
pub struct AccessListQuestion {
    asked: Asked,
    /// `None` if the subject is an organization number.
    party_uuid: Option<Uuid>,
}

/// The question and its `result`.
#[derive(Debug, Serialize)]
pub struct AccessListAnswer {
    #[serde(flatten)]
    asked: Asked,
    result: Verdict,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Asked {
    subject: Caseless<Urn>,
    resource: Caseless<Urn>,
    action: Option<Caseless<Urn>>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Urn {
    #[serde(rename = "type")]
    kind: String,
    value: String,
}

#[derive(Debug, Serialize)]
enum Verdict {
    Authorized,
    NotAuthorized,
}

impl Urn {
    fn check(&self, member: &str, kinds: &[&str]) -> Result<(), BadBody> {
        if !kinds.contains(&self.kind.as_str()) {
            let (kinds, given) = (kinds.join(" or "), Quoted(&self.kind));
            return Err(BadBody(format!("the type of `{member}` must be {kinds}, not {given}")));
        }
        if self.value.trim().is_empty() {
            return Err(BadBody(format!("the value of `{member}` is blank")));
        }
        Ok(())
    }
}

impl AccessListQuestion {
    /// Reads `subject`, `resource` and, optionally, `action`.
    pub fn read(body: &[u8]) -> Result<Self, BadBody> {
        let Caseless::<Asked>(asked) = caseless::read(body)?;
        let subject = &asked.subject.0;
        subject.check("subject", &[id::ORG_NUMBER, id::PARTY_UUID])?;
        asked.resource.0.check("resource", &[id::RESOURCE])?;
        asked.action.iter().try_for_each(|action| action.0.check("action", &[id::ACTION_ID]))?;
        let party_uuid = (subject.kind == id::PARTY_UUID)
            .then(|| Uuid::try_parse(&subject.value))
            .transpose()
            .map_err(|_| BadBody("the value of `subject` is not a uuid".into()))?;
        Ok(Self { asked, party_uuid })
    }

    /// As in a decision, only an organization can be a member.
    pub fn answer(self, pip: &impl Pip) -> Lookup<AccessListAnswer> {
        let Self { asked, party_uuid } = self;
        let key = party_uuid.map_or(PartyKey::OrgNumber(&asked.subject.0.value), PartyKey::Uuid);
        let action = asked.action.as_ref().map(|action| action.0.value.as_str());
        let is_listed = match pip.party(key)?.filter(|it| it.kind == PartyKind::Organization) {
            Some(party) => pip.is_listed(party.id, &asked.resource.0.value, action)?,
            None => false,
        };
        let result = if is_listed { Verdict::Authorized } else { Verdict::NotAuthorized };
        Ok(AccessListAnswer { asked, result })
    }
}
