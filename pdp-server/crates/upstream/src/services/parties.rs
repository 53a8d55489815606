//! Register and Profile: parties and users.

use std::collections::BTreeMap;

use futures_util::future::join_all;
use pdp_flow::is_placeholder;
use pdp_flow::pip::{Lookup, Party, PartyKind, User};
use pdp_flow::{PartyId, UserId};
use serde::Deserialize;
use serde_json::{Value, json};
use uuid::Uuid;

use super::Upstream;
use super::endpoint::{Answer, Credential, NO_SUCH_ID, Probe};
use crate::failure::{Blame, Failure};
use crate::lookup::{Fact, PartyRecord};
use crate::lookup::{Key, Need};

/// When Register has refused a list in this many parts and taken none, the parties are not the cause.
const MAX_REFUSED_PARTS: usize = 32;
const NO_SUBUNITS: [(&str, &str); 1] = [("fetchSubUnits", "false")];

pub(super) const REGISTER_PROBE: Probe = Probe {
    call: |endpoint| endpoint.post(&["parties", "partylist"], &NO_SUBUNITS, &json!([NO_SUCH_ID])),
    is_healthy: |answer| answer.json_unless::<Vec<WireParty>>(&[400, 404]).is_ok(),
};

pub(super) const PROFILE_PROBE: Probe = Probe {
    call: |endpoint| endpoint.post(&["internal", "user"], &[], &json!({"userId": NO_SUCH_ID})),
    is_healthy: Answer::says_no_such_thing,
};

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
        // Rights are cached by the id and asked for by the uuid, so a placeholder would share them.
        if !Key::Party(self.partyid).can_exist() || self.partyuuid.is_nil() {
            return Err(Failure::malformed("a party has no id or no uuid"));
        }
        let kind = match self.partytypename {
            1 => PartyKind::Person,
            2 | 4 | 5 => PartyKind::Organization,
            3 => PartyKind::SelfIdentified,
            other => return Err(Failure::malformed(format_args!("party type {other} is unknown"))),
        };
        Ok(PartyRecord {
            party: Party { id: self.partyid, uuid: Some(self.partyuuid), kind },
            person_id: self.ssn.as_deref().filter(|number| !is_placeholder(number)).map(Into::into),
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
    Failure::malformed("it is about someone else")
}

impl Upstream {
    pub(super) async fn party_by(&self, member: &str, number: &str) -> Lookup<Fact> {
        let call = self.register.post(&["parties", "lookup"], &[], &json!({member: number}));
        call.with(self.platform_token()?)
            .read(async |answer| {
                // 400 is for a number that no party can have.
                match answer.json_unless::<WireParty>(&[400, 404])? {
                    Some(party) if !party.has_number(number) => Err(someone_else()),
                    Some(party) => party.record().map(Fact::Party),
                    None => Ok(Fact::Absent),
                }
            })
            .await
    }

    /// One bad party can make Register refuse a whole list, so a refused list is asked for in halves.
    pub(super) async fn party_list(&self, needs: &[&Need]) -> Vec<Lookup<Fact>> {
        let token = match self.platform_token() {
            Ok(token) => token,
            Err(error) => return needs.iter().map(|_| Err(error.clone())).collect(),
        };
        // Each part has the place of its first need.
        let (mut waiting, mut done) = (vec![(0, needs)], BTreeMap::new());
        let mut has_answered = false;
        while !waiting.is_empty() {
            let calls = waiting.iter().map(|(_, part)| self.whole_list(part, token.clone()));
            let answers = join_all(calls).await;
            has_answered |= answers.iter().any(Result::is_ok);
            let may_split = has_answered || answers.len() < MAX_REFUSED_PARTS;
            for ((place, part), answer) in std::mem::take(&mut waiting).into_iter().zip(answers) {
                match answer {
                    Ok(facts) => _ = done.insert(place, facts),
                    Err(failure)
                        if may_split && part.len() > 1 && failure.blame != Blame::Service =>
                    {
                        let (first, second) = part.split_at(part.len() / 2);
                        waiting.extend([(place, first), (place + first.len(), second)]);
                    }
                    Err(failure) => {
                        let error = self.register.error(failure);
                        done.insert(place, part.iter().map(|_| Err(error.clone())).collect());
                    }
                }
            }
        }
        done.into_values().flatten().collect()
    }

    async fn whole_list(
        &self,
        needs: &[&Need],
        token: Credential,
    ) -> Result<Vec<Lookup<Fact>>, Failure> {
        let ids = needs.iter().filter_map(|need| match need.key {
            Key::Party(id) => Some(Value::from(id.0)),
            Key::PartyByUuid(uuid) => Some(uuid.to_string().into()),
            _ => None,
        });
        let by_id = needs.iter().any(|need| matches!(need.key, Key::Party(_)));
        let (route, none_match): (_, &[u16]) =
            if by_id { ("partylist", &[404]) } else { ("partylistbyuuid", &[]) };
        let call =
            self.register.post(&["parties", route], &NO_SUBUNITS, &ids.collect()).with(token);
        let parties: Vec<WireParty> = call
            .try_read(async |answer| {
                let parties: Vec<WireParty> = answer.json_unless(none_match)?.unwrap_or_default();
                let is_asked_for = |party: &WireParty| needs.iter().any(|need| party.answers(need));
                if parties.iter().all(is_asked_for) { Ok(parties) } else { Err(someone_else()) }
            })
            .await?;
        let fact = |need: &&Need| match parties.iter().find(|party| party.answers(need)) {
            Some(party) => party.record().map(Fact::Party).map_err(|it| self.register.error(it)),
            None => Ok(Fact::Absent),
        };
        Ok(needs.iter().map(fact).collect())
    }

    pub(super) async fn user(&self, key: &Key) -> Lookup<Fact> {
        let body = match key {
            Key::User(id) => json!({"userId": id}),
            Key::UserByPersonId(number) => json!({"ssn": number.as_str()}),
            _ => return Ok(Fact::Absent),
        };
        self.profile
            .post(&["internal", "user"], &[], &body)
            .read(async |answer| {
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
                // No number below 1 is a user, so all of them become the one placeholder.
                let id = id.max(UserId(0));
                Ok(Fact::User(
                    User { id, party: Some(party.partyid) },
                    Some(Box::new(party.record()?)),
                ))
            })
            .await
    }
}
