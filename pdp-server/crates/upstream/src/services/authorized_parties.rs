//! Access Management's list of the parties that a user can act for. It can be very long, so it has
//! its own deadline, size limit and circuit breaker.

use pdp_flow::PartyId;
use pdp_flow::pip::{Lookup, Party, PartyKind};
use pdp_flow::queries::{AuthorizedParty, may_act_for};
use reqwest::header::{AUTHORIZATION, HeaderValue};
use serde::Deserialize;
use serde_json::value::RawValue;
use uuid::Uuid;

use super::Upstream;
use super::endpoint::{Answer, Call};
use super::json::from_json;
use crate::failure::Failure;

/// About 300,000 parties, as Access Management writes them.
pub(super) const MAX_LIST_BYTES: usize = 128 << 20;

const PARTY_QUERY: [(&str, &str); 7] = [
    ("includeRoles", "false"),
    ("includeAccessPackages", "false"),
    ("includeResources", "false"),
    ("includeInstances", "false"),
    ("includePartiesViaKeyRoles", "true"),
    ("includeSubParties", "true"),
    ("includeInactiveParties", "true"),
];

#[derive(Deserialize)]
struct WireParty {
    partyid: PartyId,
    partyuuid: Option<Uuid>,
    #[serde(rename = "type")]
    kind: String,
    name: Option<String>,
    organizationnumber: Option<String>,
    personid: Option<String>,
    unittype: Option<String>,
    isdeleted: Option<bool>,
    onlyhierarchyelementwithnoaccess: bool,
    subunits: Option<Vec<WireParty>>,
}

impl From<WireParty> for AuthorizedParty {
    fn from(wire: WireParty) -> Self {
        let kind = match wire.kind.to_ascii_lowercase().as_str() {
            "person" => PartyKind::Person,
            "organization" => PartyKind::Organization,
            _ => PartyKind::SelfIdentified,
        };
        Self {
            party: Party { id: wire.partyid, uuid: wire.partyuuid, kind },
            name: wire.name,
            org_number: wire.organizationnumber,
            person_id: wire.personid,
            unit_type: wire.unittype,
            is_deleted: wire.isdeleted.unwrap_or_default(),
            has_access: !wire.onlyhierarchyelementwithnoaccess,
            subunits: wire.subunits.into_iter().flatten().map(Self::from).collect(),
        }
    }
}

impl Upstream {
    /// The parties of the user whose token this is. Never cached.
    pub async fn authorized_parties(&self, token: Option<&str>) -> Lookup<Vec<AuthorizedParty>> {
        let call = self.as_caller(&["authorizedparties"], token);
        call.read(async |answer| {
            let answer = unless_token_is_refused(answer)?;
            // Reading a long list would hold up the decisions on this thread.
            let reading = tokio::task::spawn_blocking(move || read_list(&answer));
            reading.await.map_err(Failure::cut_off)?
        })
        .await
    }

    /// Whether the user whose token this is may choose to act for `party`. Never cached.
    pub async fn is_authorized_party(&self, token: Option<&str>, party: PartyId) -> Lookup<bool> {
        let call = self.as_caller(&["authorizedparty", &party.to_string()], token);
        let found: Option<WireParty> =
            call.read(async |answer| unless_token_is_refused(answer)?.json_unless(&[400])).await?;
        Ok(may_act_for(found.map(AuthorizedParty::from).as_slice(), party))
    }

    fn as_caller(&self, path: &[&str], token: Option<&str>) -> Call<'_> {
        let bearer = token.and_then(|token| HeaderValue::try_from(format!("Bearer {token}")).ok());
        self.party_lists.get(path, &PARTY_QUERY).with(bearer.map(|it| (AUTHORIZATION, it)))
    }
}

fn unless_token_is_refused(answer: Answer) -> Result<Answer, Failure> {
    match answer.status.as_u16() {
        401 | 403 => Err(Failure::status(answer.status).of_one_caller()),
        _ => Ok(answer),
    }
}

/// One party at a time, so that the whole list is not copied once more.
fn read_list(answer: &Answer) -> Result<Vec<AuthorizedParty>, Failure> {
    let text = answer.text()?;
    let items: Vec<&RawValue> =
        serde_json::from_str(&text).map_err(|_| Failure::malformed("it is not a JSON list"))?;
    items.iter().map(|item| from_json::<WireParty>(item.get()).map(Into::into)).collect()
}
