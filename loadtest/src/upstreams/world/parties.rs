//! Parties and users. Details that Altinn has and the data directory omits are generated.

use std::collections::BTreeSet;

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use pdp_context::directory::rows::{PartyRow, UserRow};
use pdp_context::pip::PartyKind;
use pdp_context::{Holder, LoadError, PartyId, UserId};
use uuid::Uuid;

use super::NumberKind;
use super::files::{TableFiles, unique};

/// The parties of users that have none are numbered from here, which keeps them within 32 bits.
const DERIVED_IDS: i64 = 1_000_000_000;

pub(crate) struct Party {
    pub(crate) id: PartyId,
    pub(crate) uuid: Uuid,
    pub(crate) kind: PartyKind,
    pub(crate) name: Option<Box<str>>,
    pub(crate) org_number: Option<Box<str>>,
    pub(crate) person_id: Option<Box<str>>,
    pub(crate) main_unit: Option<PartyId>,
}

#[derive(Default)]
pub(crate) struct Parties {
    by_id: HashMap<PartyId, Party>,
    by_uuid: HashMap<Uuid, PartyId>,
    by_org_number: HashMap<Box<str>, PartyId>,
    by_person_id: HashMap<Box<str>, PartyId>,
    subunits: HashMap<PartyId, Vec<PartyId>>,
    own_parties: HashMap<UserId, PartyId>,
    users: HashMap<PartyId, UserId>,
    /// Users that wait for [`Self::complete`] to give them a party.
    partyless: BTreeSet<UserId>,
}

impl Party {
    fn derived(id: PartyId, kind: PartyKind) -> Self {
        let uuid = Uuid::from_u64_pair(0x51d0_0000_0000_8000, (1 << 63) ^ id.0.cast_unsigned());
        Self { id, uuid, kind, name: None, org_number: None, person_id: None, main_unit: None }
    }
}

impl Parties {
    pub(super) fn parse(tables: &mut TableFiles) -> Result<Self, LoadError> {
        let mut all = Self::default();
        tables.each(|row: PartyRow| {
            let number = |text: Option<Box<str>>| {
                text.as_deref().map(str::trim).filter(|text| !text.is_empty()).map(Box::from)
            };
            let (id, derived) = (row.party_id, Party::derived(row.party_id, row.kind));
            let party = Party {
                uuid: row.party_uuid.unwrap_or(derived.uuid),
                name: row.name,
                org_number: number(row.org_number),
                person_id: number(row.person_id),
                main_unit: row.main_unit.filter(|main_unit| *main_unit != id),
                ..derived
            };
            if let Some(number) = &party.org_number {
                unique(&mut all.by_org_number, "orgNumber", number.clone(), id)?;
            }
            if let Some(number) = &party.person_id {
                unique(&mut all.by_person_id, "personId", number.clone(), id)?;
            }
            if let Some(main_unit) = party.main_unit {
                all.subunits.entry(main_unit).or_default().push(id);
            }
            let uuid = party.uuid;
            unique(&mut all.by_id, "partyId", id, party)?;
            unique(&mut all.by_uuid, "partyUuid", uuid, id)
        })?;
        let mut seen = HashMap::new();
        tables.each(|UserRow { user_id, party_id }| {
            unique(&mut seen, "userId", user_id, ())?;
            let Some(party) = party_id else {
                all.partyless.insert(user_id);
                return Ok(());
            };
            all.own_parties.insert(user_id, party);
            unique(&mut all.users, "partyId", party, user_id)
        })?;
        Ok(all)
    }

    /// Generates the missing parties and numbers, also for the `users` and `parties` that only
    /// other tables mention. A party keeps the first kind that it is given. The result does not
    /// depend on the order of rows.
    pub(super) fn complete(
        &mut self,
        users: impl Iterator<Item = UserId>,
        parties: impl Iterator<Item = (PartyId, PartyKind)>,
    ) {
        let persons = self.users.keys().map(|&id| (id, PartyKind::Person));
        let main_units = self.subunits.keys().map(|&id| (id, PartyKind::Organization));
        let known_kinds: Vec<_> = persons.chain(main_units).collect();
        known_kinds.into_iter().chain(parties).for_each(|(id, kind)| self.derive(id, kind));

        self.partyless.extend(users.filter(|user| !self.own_parties.contains_key(user)));
        for user in std::mem::take(&mut self.partyless) {
            let mut party = PartyId(DERIVED_IDS + user.0.rem_euclid(DERIVED_IDS));
            while self.by_id.contains_key(&party) {
                party.0 += 1;
            }
            self.derive(party, PartyKind::Person);
            self.own_parties.insert(user, party);
            self.users.insert(party, user);
        }
        self.derive_numbers();
    }

    fn derive(&mut self, id: PartyId, kind: PartyKind) {
        if let Entry::Vacant(place) = self.by_id.entry(id) {
            self.by_uuid.entry(place.insert(Party::derived(id, kind)).uuid).or_insert(id);
        }
    }

    fn derive_numbers(&mut self) {
        let mut parties: Vec<_> = self.by_id.values_mut().collect();
        parties.sort_unstable_by_key(|party| party.id);
        for party in parties {
            let (kind, number, index) = match party.kind {
                PartyKind::Person => {
                    (NumberKind::Person, &mut party.person_id, &mut self.by_person_id)
                }
                _ => (NumberKind::Organization, &mut party.org_number, &mut self.by_org_number),
            };
            if number.is_none() {
                *number =
                    kind.candidates(party.id).map(Box::from).find(|it| !index.contains_key(it));
                index.extend(number.clone().map(|number| (number, party.id)));
            }
        }
    }

    pub(crate) fn get(&self, id: PartyId) -> Option<&Party> {
        self.by_id.get(&id)
    }

    pub(crate) fn by_uuid(&self, uuid: Uuid) -> Option<&Party> {
        self.get(*self.by_uuid.get(&uuid)?)
    }

    pub(crate) fn by_number(&self, kind: NumberKind, number: &str) -> Option<&Party> {
        let index = match kind {
            NumberKind::Organization => &self.by_org_number,
            NumberKind::Person => &self.by_person_id,
        };
        self.get(*index.get(number)?)
    }

    pub(crate) fn main_unit(&self, id: PartyId) -> Option<PartyId> {
        self.get(id)?.main_unit
    }

    pub(crate) fn subunits(&self, id: PartyId) -> &[PartyId] {
        self.subunits.get(&id).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn own_party(&self, user: UserId) -> Option<&Party> {
        self.get(*self.own_parties.get(&user)?)
    }

    pub(crate) fn user(&self, party: PartyId) -> Option<UserId> {
        self.users.get(&party).copied()
    }

    /// `holder` and its alias, if it has one: a user and the user's own party are the same holder.
    pub(crate) fn aliases(&self, holder: Holder) -> impl Iterator<Item = Holder> + use<> {
        let other = match holder {
            Holder::User(user) => self.own_parties.get(&user).copied().map(Holder::Party),
            Holder::Party(party) => self.user(party).map(Holder::User),
            Holder::SystemUser(_) => None,
        };
        [holder].into_iter().chain(other)
    }
}
