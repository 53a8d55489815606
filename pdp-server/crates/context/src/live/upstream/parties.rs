//! Register and Profile: parties and users.

use serde::Deserialize;
use serde_json::{Value, json};
use uuid::Uuid;

use super::Upstream;
use crate::live::entry::{Fact, PartyRecord};
use crate::live::gate::Failure;
use crate::live::key::{Key, Need};
use crate::pip::{Lookup, Party, PartyKind, User};
use crate::{PartyId, UserId};

#[derive(Deserialize)]
struct WireParty {
    partyid: PartyId,
    partyuuid: Option<Uuid>,
    partytypename: u8,
    orgnumber: Option<String>,
    ssn: Option<String>,
}

#[derive(Deserialize)]
struct Profile {
    userid: UserId,
    party: Option<WireParty>,
}

impl WireParty {
    fn record(&self) -> Result<PartyRecord, Failure> {
        let kind = match self.partytypename {
            1 => PartyKind::Person,
            2 | 4 | 5 => PartyKind::Organization,
            3 => PartyKind::SelfIdentified,
            other => return Err(Failure::rubbish(format_args!("party type {other} is unknown"))),
        };
        Ok(PartyRecord {
            party: Party { id: self.partyid, uuid: self.partyuuid, kind },
            person_id: self.ssn.as_deref().filter(|number| !number.is_empty()).map(Into::into),
        })
    }

    /// Whether it has a number, and that is not `number`.
    fn contradicts(&self, number: &str) -> bool {
        let mut numbers = [&self.orgnumber, &self.ssn]
            .into_iter()
            .flatten()
            .filter(|it| !it.is_empty())
            .peekable();
        numbers.peek().is_some() && numbers.all(|it| it != number)
    }
}

fn someone_else() -> Failure {
    Failure::rubbish("it is about someone else")
}

impl Upstream {
    pub(super) async fn party_by(&self, member: &str, number: &str) -> Lookup<Fact> {
        let call = self.register.post(&["parties", "lookup"], &[], &json!({member: number}));
        call.with(self.platform_token()?)
            .read(|answer| {
                // 400 is for a number that no party can have.
                match answer.json_unless::<WireParty>(&[400, 404])? {
                    Some(party) if party.contradicts(number) => Err(someone_else()),
                    Some(party) => party.record().map(Fact::Party),
                    None => Ok(Fact::Absent),
                }
            })
            .await
    }

    pub(super) async fn party_list(&self, needs: &[&Need]) -> Lookup<Vec<Fact>> {
        let ids = needs.iter().filter_map(|need| match need.key {
            // Register cannot read a larger id, and would refuse the whole list.
            Key::Party(id) => i32::try_from(id.0).ok().map(Value::from),
            Key::PartyByUuid(uuid) => Some(uuid.to_string().into()),
            _ => None,
        });
        let by_id = needs.iter().any(|need| matches!(need.key, Key::Party(_)));
        let (route, none_match): (_, &[u16]) =
            if by_id { ("partylist", &[404]) } else { ("partylistbyuuid", &[]) };
        let call =
            self.register.post(&["parties", route], &[("fetchSubUnits", "false")], &ids.collect());
        call.with(self.platform_token()?)
            .read(|answer| {
                let parties: Vec<WireParty> = answer.json_unless(none_match)?.unwrap_or_default();
                let fact = |need: &&Need| {
                    let is_it = |it: &&WireParty| {
                        need.key == Key::Party(it.partyid)
                            || it.partyuuid.is_some_and(|uuid| need.key == Key::PartyByUuid(uuid))
                    };
                    parties
                        .iter()
                        .find(is_it)
                        .map_or(Ok(Fact::Absent), |it| it.record().map(Fact::Party))
                };
                needs.iter().map(fact).collect()
            })
            .await
    }

    pub(super) async fn user(&self, key: &Key) -> Lookup<Fact> {
        let body = match key {
            Key::User(UserId(id @ 1..=0x7fff_ffff)) => json!({"userId": id}),
            Key::UserByPersonId(number) => json!({"ssn": number.as_str()}),
            _ => return Ok(Fact::Absent),
        };
        self.profile
            .post(&["internal", "user"], &[], &body)
            .read(|answer| {
                let Some(Profile { userid: id, party }) = answer.json_unless(&[404])? else {
                    return Ok(Fact::Absent);
                };
                let is_other = match key {
                    Key::UserByPersonId(number) => {
                        party.as_ref().is_some_and(|it| it.contradicts(number))
                    }
                    _ => *key != Key::User(id),
                };
                if is_other {
                    return Err(someone_else());
                }
                let record = party.as_ref().map(WireParty::record).transpose()?;
                Ok(Fact::User(User { id, party: party.map(|it| it.partyid) }, record.map(Box::new)))
            })
            .await
    }
}
