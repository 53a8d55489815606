//! Register and Profile: parties and users.

use serde::Deserialize;
use serde_json::{Value, json};
use uuid::Uuid;

use super::Upstream;
use crate::live::entry::{Fact, PartyRecord};
use crate::live::gate::Failure;
use crate::live::key::{Key, Need};
use crate::live::loads::failure;
use crate::pip::{Lookup, Party, PartyKind, User};
use crate::{PartyId, UserId};

#[derive(Deserialize)]
struct WireParty {
    partyid: PartyId,
    partyuuid: Uuid,
    partytypename: u8,
    orgnumber: Option<String>,
    ssn: Option<String>,
}

#[derive(Deserialize)]
struct Profile {
    userid: UserId,
    party: WireParty,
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
            party: Party { id: self.partyid, uuid: Some(self.partyuuid), kind },
            person_id: self.ssn.as_deref().filter(|number| !number.is_empty()).map(Into::into),
        })
    }

    fn has_number(&self, number: &str) -> bool {
        [&self.orgnumber, &self.ssn].into_iter().flatten().any(|own| own == number)
    }

    fn answers(&self, need: &Need) -> bool {
        need.key == Key::Party(self.partyid) || need.key == Key::PartyByUuid(self.partyuuid)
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
                    Some(party) if !party.has_number(number) => Err(someone_else()),
                    Some(party) => party.record().map(Fact::Party),
                    None => Ok(Fact::Absent),
                }
            })
            .await
    }

    pub(super) async fn party_list(&self, needs: &[&Need]) -> Lookup<Vec<Lookup<Fact>>> {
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
                if !parties.iter().all(|party| needs.iter().any(|need| party.answers(need))) {
                    return Err(someone_else());
                }
                let fact = |need: &&Need| match parties.iter().find(|party| party.answers(need)) {
                    Some(party) => party
                        .record()
                        .map(Fact::Party)
                        .map_err(|_| failure("register gave a party of an unknown type")),
                    None => Ok(Fact::Absent),
                };
                Ok(needs.iter().map(fact).collect())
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
                    Key::UserByPersonId(number) => !party.has_number(number),
                    _ => *key != Key::User(id),
                };
                if is_other {
                    return Err(someone_else());
                }

                Ok(Fact::User(
                    User { id, party: Some(party.partyid) },
                    Some(Box::new(party.record()?)),
                ))
            })
            .await
    }
}
