//! The PIP of one attempt: what is cached or was fetched for this request, and a note of the rest.

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::time::Instant;

use hashbrown::HashMap;
use pdp_flow::pip::{
    About, Delegation, Grants, Instance, Lookup, LookupError, Party, PartyKey, Pip, User, UserKey,
};
use pdp_flow::{Holder, InstanceId, PartyId, Policies, PolicyFile, UserId, attribute_ids as id};

use super::entry::Entry;
use super::pins::Pins;
use super::{Inquiry, Live};
use crate::FactKind;
use crate::failure::failure;
use crate::lookup::{Fact, PartyRecord};
use crate::lookup::{Key, Need, Via};

/// No service has a longer id, and a caller's text must not fill the cache or a URL.
const MAX_ID_BYTES: usize = 256;

/// The remote facts and policies, as one attempt sees them.
pub struct Remote<'a> {
    live: &'a Live,
    inquiry: &'a Inquiry,
    now: Instant,
    pins: Pins,
    hits: [Cell<u32>; FactKind::ALL.len()],
    missing: RefCell<HashMap<Key, Via>>,
    due_for_refresh: RefCell<Vec<Key>>,
}

impl<'a> Remote<'a> {
    #[inline]
    fn new(live: &'a Live, inquiry: &'a Inquiry) -> Self {
        Self {
            live,
            inquiry,
            now: Instant::now(),
            pins: Pins::default(),
            hits: Default::default(),
            missing: RefCell::default(),
            due_for_refresh: RefCell::default(),
        }
    }
}

impl Remote<'_> {
    /// Runs one attempt, and notes in `inquiry` what it lacked.
    #[inline]
    pub fn attempt<T>(
        live: &Arc<Live>,
        inquiry: &mut Inquiry,
        run: impl FnOnce(&Remote<'_>) -> T,
    ) -> T {
        let facts = Remote::new(live, inquiry);
        let result = run(&facts);
        let (missing, due_for_refresh) = (facts.missing.take(), facts.due_for_refresh.take());
        if !due_for_refresh.is_empty() {
            live.refresh(due_for_refresh);
        }
        if missing.is_empty() {
            // Only the last attempt counts its hits, since it repeats those of the others.
            for (counter, hits) in
                live.metrics.hits.iter().zip(&facts.hits).filter(|it| it.1.get() > 0)
            {
                counter.inc_by(hits.get().into());
            }
            return result;
        }
        drop(facts);
        let counters =
            missing.keys().filter_map(|key| live.metrics.misses.get(key.kind() as usize));
        counters.for_each(|counter| counter.inc());
        inquiry.note(missing.into_iter().map(|(key, via)| Need { key, via }));
        result
    }

    /// What it takes to ask for each of `keys` again. The parties that must be fetched first are
    /// noted in `inquiry`. Their uuids and numbers are looked up again, or an entry that is
    /// always refreshed would keep its old ones for ever.
    pub(super) fn needs(live: &Arc<Live>, keys: &[Key], inquiry: &mut Inquiry) -> Vec<Need> {
        let facts = Remote::new(live, inquiry);
        let need =
            |key: &Key| Some(Need { key: key.clone(), via: facts.via(key.borrowed()).ok()?? });
        let needs = keys.iter().filter_map(need).collect();
        let (missing, due_for_refresh) = (facts.missing.take(), facts.due_for_refresh.take());
        drop(facts);
        if !due_for_refresh.is_empty() {
            live.refresh(due_for_refresh);
        }
        inquiry.note(missing.into_iter().map(|(key, via)| Need { key, via }));
        needs
    }

    fn fact(&self, key: Key<&str>) -> Lookup<&Fact> {
        if let Some(fetched) = self.inquiry.known(key) {
            return fetched;
        }
        if let Some(entry) = self.cached(key) {
            if entry.hit(self.now) {
                self.due_for_refresh.borrow_mut().push(key.owned());
            }
            return Ok(&entry.fact);
        }
        let Some(via) = self.via(key)? else { return Ok(&Fact::Absent) };
        let mut missing = self.missing.borrow_mut();
        if !missing.contains_key(&key) {
            missing.insert(key.owned(), via);
        }
        Err(LookupError::Pending)
    }

    /// How the service knows the parties of `key`. `None` means that a party is unknown, so
    /// the fact is absent.
    fn via(&self, key: Key<&str>) -> Lookup<Option<Via>> {
        Ok(match key {
            _ if !key.can_exist() => None,
            Key::Grants(holder, party) => {
                let to = match holder {
                    Holder::Party(holder) => self.uuid(holder),
                    Holder::SystemUser(uuid) => Ok(Some(uuid)),
                    Holder::User(_) => Ok(None),
                };
                let from = self.uuid(party);
                to?.zip(from?).map(|(to, from)| Via::Uuids(to, from))
            }
            Key::Values(attribute, holder, party) => {
                // Only persons have estates and heirs.
                let counts =
                    |it: &&PartyRecord| attribute != id::ESTATE_ROLE || it.person_id.is_some();
                let record =
                    |id| Ok(self.record(PartyKey::Id(id))?.filter(counts).cloned().map(Box::new));
                let (holder, party): (Option<Lookup<_>>, Lookup<_>) =
                    (holder.map(record), record(party));
                match (holder.transpose()?, party?) {
                    (Some(None), _) | (_, None) => None,
                    (holder, Some(party)) => Some(Via::Records(holder.flatten(), party)),
                }
            }
            Key::Memberships(member, _) => self.uuid(member)?.map(Via::Member),
            _ => Some(Via::Ids),
        })
    }

    fn cached(&self, key: Key<&str>) -> Option<&Entry> {
        let (live, kind) = (self.live, key.kind());
        let entry =
            self.pins.keep(live.cache(kind).get(key, |entry| live.is_valid(entry, self.now))?)?;
        self.hits.get(kind as usize).inspect(|hits| hits.set(hits.get().saturating_add(1)));
        Some(entry)
    }

    /// The fact for a key made of a caller's text. Text that can be no id is not asked for.
    fn named<'t>(&self, text: &'t str, key: impl FnOnce(&'t str) -> Key<&'t str>) -> Lookup<&Fact> {
        // In a URL, dots would lead to another route, and no id has a control character.
        let is_odd = text.bytes().all(|byte| byte == b'.') || text.bytes().any(|byte| byte < b' ');
        if text.len() > MAX_ID_BYTES || is_odd {
            return Ok(&Fact::Absent);
        }
        self.fact(key(text))
    }

    fn record(&self, key: PartyKey<'_>) -> Lookup<Option<&PartyRecord>> {
        let fact = match key {
            PartyKey::Id(id) => self.fact(Key::Party(id)),
            PartyKey::Uuid(uuid) => self.fact(Key::PartyByUuid(uuid)),
            PartyKey::OrgNumber(number) => self.named(number, Key::PartyByOrgNumber),
            PartyKey::PersonId(number) => self.named(number, Key::PartyByPersonId),
        };
        Ok(if let Fact::Party(record) = fact? { Some(record) } else { None })
    }

    fn uuid(&self, party: PartyId) -> Lookup<Option<uuid::Uuid>> {
        Ok(self.record(PartyKey::Id(party))?.and_then(|record| record.party.uuid))
    }

    /// The party of `user`. While that is being fetched, so is `other`, which is needed next.
    fn own_party(&self, user: UserId, other: PartyId) -> Lookup<Option<PartyId>> {
        let user = self.user(UserKey::Id(user)).inspect_err(|_| _ = self.uuid(other))?;
        Ok(user.and_then(|user| user.party))
    }

    fn list(&self, attribute: &'static str, about: About) -> Lookup<&Fact> {
        match about {
            About::Holding(user, party) => match self.own_party(user, party)? {
                Some(own) => self.fact(Key::Values(attribute, Some(own), party)),
                None => Ok(&Fact::Absent),
            },
            About::Party(party) => self.fact(Key::Values(attribute, None, party)),
            _ => Err(LookupError::unknown(attribute)),
        }
    }

    fn resource(&self, id: &str) -> Lookup<(bool, Option<&str>)> {
        match self.named(id, Key::Resource)? {
            Fact::Resource { requires_access_list, owner } => {
                Ok((*requires_access_list, owner.as_deref()))
            }
            _ => Err(failure(
                "resourceregistry does not know the resource, so its access list cannot be checked",
            )),
        }
    }
}

impl Pip for Remote<'_> {
    fn instance(&self, id: InstanceId) -> Lookup<Option<&Instance>> {
        let fact = self.fact(Key::Instance(id))?;
        Ok(if let Fact::Instance(found) = fact { Some(found) } else { None })
    }

    fn party(&self, key: PartyKey<'_>) -> Lookup<Option<Party>> {
        Ok(self.record(key)?.map(|record| record.party))
    }

    fn user(&self, key: UserKey<'_>) -> Lookup<Option<User>> {
        let fact = match key {
            UserKey::Id(id) => self.fact(Key::User(id))?,
            UserKey::PersonId(number) => self.named(number, Key::UserByPersonId)?,
            // Access Management counts what a user holds as its party's, so the user is not needed.
            UserKey::Party(_) => &Fact::Absent,
        };
        Ok(if let Fact::User(user, _) = fact { Some(*user) } else { None })
    }

    fn may_miss_records(&self) -> bool {
        true
    }

    fn grants(&self, holder: Holder, party: PartyId) -> Lookup<Option<&Grants>> {
        let holder = match holder {
            Holder::User(user) => self.own_party(user, party)?.map(Holder::Party),
            other => Some(other),
        };
        let Some(holder) = holder else { return Ok(None) };
        let fact = self.fact(Key::Grants(holder, party))?;
        Ok(if let Fact::Grants(grants) = fact { Some(grants) } else { None })
    }

    fn attribute_values<'a>(
        &'a self,
        attribute: &'static str,
        about: About,
        found: impl FnMut(&'a str),
    ) -> Lookup<()> {
        match self.list(attribute, about)? {
            Fact::Values(values) => values.iter().map(|value| &**value).for_each(found),
            Fact::AccessLists(ids) => ids.iter().map(|id| &**id).for_each(found),
            _ => {}
        }
        Ok(())
    }

    fn estate_roles(&self, user: UserId, party: PartyId) -> Lookup<&[Box<str>]> {
        let fact = self.list(id::ESTATE_ROLE, About::Holding(user, party))?;
        Ok(if let Fact::Values(roles) = fact { roles } else { &[] })
    }

    fn access_lists(&self, member: PartyId) -> Lookup<&[Arc<str>]> {
        let fact = self.list(id::ACCESS_LIST, About::Party(member))?;
        Ok(if let Fact::AccessLists(ids) = fact { ids } else { &[] })
    }

    fn delegations<'a>(
        &'a self,
        holder: Holder,
        party: PartyId,
        resource: &str,
        found: impl FnMut(&'a Delegation),
    ) -> Lookup<()> {
        if let Fact::Delegations(rows) =
            self.named(resource, |id| Key::Delegations(holder, party, id))?
        {
            rows.iter().for_each(found);
        }
        Ok(())
    }

    fn requires_access_list(&self, resource: &str) -> Lookup<bool> {
        Ok(self.resource(resource)?.0)
    }

    fn owner(&self, resource: &str) -> Lookup<Option<&str>> {
        Ok(self.resource(resource)?.1)
    }

    fn is_listed(&self, member: PartyId, resource: &str, action: Option<&str>) -> Lookup<bool> {
        if resource.len() > MAX_ID_BYTES {
            return Ok(false);
        }
        Ok(match self.fact(Key::Memberships(member, resource))? {
            Fact::Actions(None) => true,
            Fact::Actions(Some(covered)) => covered.iter().any(|it| Some(&**it) == action),
            _ => false,
        })
    }

    fn resource_policy<'a>(
        &'a self,
        id: &str,
        own: &'a Policies,
    ) -> Lookup<Option<&'a PolicyFile>> {
        match own.resource(id) {
            None => self.named(id, Key::ResourcePolicy).map(policy),
            file => Ok(file),
        }
    }

    fn delegation_policy<'a>(
        &'a self,
        row: &Delegation,
        _: &'a Policies,
    ) -> Lookup<Option<&'a PolicyFile>> {
        let version = row.version.as_deref().unwrap_or_default();
        self.fact(Key::DelegationPolicy(&row.policy, version)).map(policy)
    }
}

fn policy(fact: &Fact) -> Option<&PolicyFile> {
    if let Fact::Policy(file) = fact { Some(file) } else { None }
}
