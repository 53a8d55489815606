//! The PIP of one attempt: what is cached or was fetched for this request, and a note of the rest.

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::time::Instant;

use hashbrown::HashMap;

use super::entry::{Entry, Fact, PartyRecord};
use super::key::{Key, Need, Via};
use super::loads::failure;
use super::pins::Pins;
use super::{FactKind, Inquiry, Live};
use crate::directory::{Policies, Tables};
use crate::pip::{
    Delegation, Grants, Instance, Lookup, LookupError, Party, PartyKey, Pip, User, UserKey,
};
use crate::{Holder, InstanceId, PartyId, PolicyFile, UserId};

/// No service has a longer id, and a caller's text must not fill the cache or a URL.
const MAX_ID_BYTES: usize = 256;

/// The facts as one attempt sees them: Altinn's services if there are any, and else the tables.
pub struct Facts<'a> {
    live: Option<&'a Live>,
    /// `None` when the services stand in for them.
    tables: Option<&'a Tables>,
    inquiry: &'a Inquiry,
    now: Instant,
    pins: Pins,
    hits: [Cell<u32>; FactKind::ALL.len()],
    missing: RefCell<HashMap<Key, Via>>,
    ageing: RefCell<Vec<Key>>,
}

impl<'a> Facts<'a> {
    #[inline]
    fn new(live: Option<&'a Live>, tables: Option<&'a Tables>, inquiry: &'a Inquiry) -> Self {
        Self {
            live,
            tables,
            inquiry,
            now: Instant::now(),
            pins: Pins::default(),
            hits: Default::default(),
            missing: RefCell::default(),
            ageing: RefCell::default(),
        }
    }
}

impl Facts<'_> {
    /// Runs one attempt, and notes in `inquiry` what it lacked.
    #[inline]
    pub(crate) fn attempt<T>(
        live: Option<&Arc<Live>>,
        tables: &Tables,
        inquiry: &mut Inquiry,
        run: impl FnOnce(&Facts<'_>) -> T,
    ) -> T {
        let tables = Some(tables).filter(|_| live.is_none_or(|live| live.upstream.is_none()));
        let facts = Facts::new(live.map(Arc::as_ref), tables, inquiry);
        let result = run(&facts);
        let Some(live) = live else { return result };
        let (missing, ageing) = (facts.missing.take(), facts.ageing.take());
        if !ageing.is_empty() {
            live.refresh(ageing);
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
        missing
            .keys()
            .for_each(|key| live.metrics.misses.with_label_values(&[key.kind().name()]).inc());
        inquiry.note(missing.into_iter().map(|(key, via)| Need { key, via }));
        result
    }

    /// What it takes to ask for each of `keys` again. The parties that must be fetched first are
    /// noted in `inquiry`. Names are worked out anew, or a hot entry would keep its old ones for ever.
    pub(super) fn needs(live: &Arc<Live>, keys: &[Key], inquiry: &mut Inquiry) -> Vec<Need> {
        let facts = Facts::new(Some(live), None, inquiry);
        let need =
            |key: &Key| Some(Need { key: key.clone(), via: facts.via(key.borrowed()).ok()?? });
        let needs = keys.iter().filter_map(need).collect();
        let (missing, ageing) = (facts.missing.take(), facts.ageing.take());
        drop(facts);
        if !ageing.is_empty() {
            live.refresh(ageing);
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
                self.ageing.borrow_mut().push(key.owned());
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

    /// How the service knows the parties of `key`. `None` says that one is unknown, and so the fact absent.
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
            Key::EstateRoles(heir, estate) => {
                let number =
                    |id| self.record(PartyKey::Id(id)).map(|found| found?.person_id.clone());
                let (to, from) = (number(heir), number(estate));
                to?.zip(from?).map(|(to, from)| Via::PersonIds(to, from))
            }
            Key::AccessLists(member) | Key::Memberships(member, _) => {
                self.uuid(member)?.map(Via::Member)
            }
            _ => Some(Via::Ids),
        })
    }

    fn cached(&self, key: Key<&str>) -> Option<&Entry> {
        let (live, kind) = (self.live?, key.kind());
        let entry =
            self.pins.keep(live.cache(kind).get(key, |entry| live.holds(entry, self.now))?)?;
        self.hits.get(kind as usize).inspect(|hits| hits.set(hits.get().saturating_add(1)));
        Some(entry)
    }

    /// The fact for a key made of a caller's text. Text that can be no id is not asked for.
    fn named<'t>(&self, text: &'t str, key: impl FnOnce(&'t str) -> Key<&'t str>) -> Lookup<&Fact> {
        // In a URL, dots would lead to another route, and a tab or a line break would vanish.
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

impl Pip for Facts<'_> {
    fn instance(&self, id: InstanceId) -> Lookup<Option<&Instance>> {
        if let Some(tables) = self.tables {
            return tables.instance(id);
        }
        Ok(if let Fact::Instance(found) = self.fact(Key::Instance(id))? {
            Some(found)
        } else {
            None
        })
    }

    fn party(&self, key: PartyKey<'_>) -> Lookup<Option<Party>> {
        match self.tables {
            Some(tables) => tables.party(key),
            None => Ok(self.record(key)?.map(|record| record.party)),
        }
    }

    fn user(&self, key: UserKey<'_>) -> Lookup<Option<User>> {
        let fact = match (self.tables, key) {
            (Some(tables), _) => return tables.user(key),
            (None, UserKey::Id(id)) => self.fact(Key::User(id))?,
            (None, UserKey::PersonId(number)) => self.named(number, Key::UserByPersonId)?,
            // Access Management counts what a user holds as its party's, so there is no need.
            (None, UserKey::Party(_)) => &Fact::Absent,
        };
        Ok(if let Fact::User(user, _) = fact { Some(*user) } else { None })
    }

    fn may_miss_records(&self) -> bool {
        self.tables.is_none()
    }

    fn grants(&self, holder: Holder, party: PartyId) -> Lookup<Option<&Grants>> {
        let holder = match (self.tables, holder) {
            (Some(tables), _) => return tables.grants(holder, party),
            (None, Holder::User(user)) => self.own_party(user, party)?.map(Holder::Party),
            (None, other) => Some(other),
        };
        let Some(holder) = holder else { return Ok(None) };
        let fact = self.fact(Key::Grants(holder, party))?;
        Ok(if let Fact::Grants(grants) = fact { Some(grants) } else { None })
    }

    fn estate_roles(&self, user: UserId, party: PartyId) -> Lookup<&[Box<str>]> {
        if let Some(tables) = self.tables {
            return tables.estate_roles(user, party);
        }
        let Some(heir) = self.own_party(user, party)? else { return Ok(&[]) };
        let fact = self.fact(Key::EstateRoles(heir, party))?;
        Ok(if let Fact::EstateRoles(roles) = fact { roles } else { &[] })
    }

    fn delegations<'a>(
        &'a self,
        holder: Holder,
        party: PartyId,
        resource: &str,
        found: impl FnMut(&'a Delegation),
    ) -> Lookup<()> {
        if let Some(tables) = self.tables {
            return tables.delegations(holder, party, resource, found);
        }
        if let Fact::Delegations(rows) =
            self.named(resource, |id| Key::Delegations(holder, party, id))?
        {
            rows.iter().for_each(found);
        }
        Ok(())
    }

    fn requires_access_list(&self, resource: &str) -> Lookup<bool> {
        match self.tables {
            Some(tables) => tables.requires_access_list(resource),
            None => Ok(self.resource(resource)?.0),
        }
    }

    fn owner(&self, resource: &str) -> Lookup<Option<&str>> {
        match self.tables {
            Some(tables) => tables.owner(resource),
            None => Ok(self.resource(resource)?.1),
        }
    }

    fn access_lists(&self, member: PartyId) -> Lookup<&[Arc<str>]> {
        if let Some(tables) = self.tables {
            return tables.access_lists(member);
        }
        Ok(if let Fact::AccessLists(ids) = self.fact(Key::AccessLists(member))? {
            ids
        } else {
            &[]
        })
    }

    fn is_listed(&self, member: PartyId, resource: &str, action: Option<&str>) -> Lookup<bool> {
        if let Some(tables) = self.tables {
            return tables.is_listed(member, resource, action);
        }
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
            None if self.tables.is_none() => self.named(id, Key::ResourcePolicy).map(policy),
            file => Ok(file),
        }
    }

    fn delegation_policy<'a>(
        &'a self,
        row: &Delegation,
        own: &'a Policies,
    ) -> Lookup<Option<&'a PolicyFile>> {
        if self.live.is_none_or(|live| live.delegation_store.is_none()) {
            return Ok(own.delegation(&row.policy));
        }
        self.fact(Key::DelegationPolicy(&row.policy, row.version.as_deref().unwrap_or_default()))
            .map(policy)
    }
}

fn policy(fact: &Fact) -> Option<&PolicyFile> {
    if let Fact::Policy(file) = fact { Some(file) } else { None }
}
