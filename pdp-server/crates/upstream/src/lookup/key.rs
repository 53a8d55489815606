//! What a look-up asks for.

use compact_str::CompactString;
use hashbrown::Equivalent;
use pdp_flow::attribute_ids as id;
use pdp_flow::is_placeholder;
use pdp_flow::{Holder, InstanceId, PartyId, UserId};
use uuid::Uuid;

use super::PartyRecord;
use crate::FactKind;

/// A look-up. Reading the cache uses a key with borrowed text, which hashes as the owned one does.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Key<S = CompactString> {
    Instance(InstanceId),
    Party(PartyId),
    PartyByUuid(Uuid),
    PartyByOrgNumber(S),
    PartyByPersonId(S),
    User(UserId),
    UserByPersonId(S),
    /// What a party or a system user holds for a party.
    Grants(Holder, PartyId),
    /// The values of a subject attribute: those that a holder has for a party, or else a party's own.
    Values(&'static str, Option<PartyId>, PartyId),
    Delegations(Holder, PartyId, S),
    Resource(S),
    ResourcePolicy(S),
    Memberships(PartyId, S),
    /// A path, and a version that is empty for the current one.
    DelegationPolicy(S, S),
}

impl<S> Key<S> {
    pub(crate) fn kind(&self) -> FactKind {
        match self {
            Self::Instance(_) => FactKind::Instances,
            Self::Party(_)
            | Self::PartyByUuid(_)
            | Self::PartyByOrgNumber(_)
            | Self::PartyByPersonId(_) => FactKind::Parties,
            Self::User(_) | Self::UserByPersonId(_) => FactKind::Users,
            Self::Values(id::ESTATE_ROLE, ..) => FactKind::EstateRoles,
            Self::Values(id::ACCESS_LIST, ..) | Self::Memberships(..) => FactKind::AccessLists,
            Self::Delegations(..) => FactKind::Delegations,
            Self::Resource(_) => FactKind::Resources,
            Self::Grants(..) | Self::Values(..) => FactKind::Roles,
            Self::ResourcePolicy(_) | Self::DelegationPolicy(..) => FactKind::Policies,
        }
    }

    #[inline]
    fn map<'s, T>(&'s self, text: impl Fn(&'s S) -> T) -> Key<T> {
        match self {
            Self::Instance(id) => Key::Instance(*id),
            Self::Party(id) => Key::Party(*id),
            Self::PartyByUuid(uuid) => Key::PartyByUuid(*uuid),
            Self::PartyByOrgNumber(number) => Key::PartyByOrgNumber(text(number)),
            Self::PartyByPersonId(number) => Key::PartyByPersonId(text(number)),
            Self::User(id) => Key::User(*id),
            Self::UserByPersonId(number) => Key::UserByPersonId(text(number)),
            Self::Grants(holder, party) => Key::Grants(*holder, *party),
            Self::Values(id, holder, party) => Key::Values(id, *holder, *party),
            Self::Delegations(holder, party, id) => Key::Delegations(*holder, *party, text(id)),
            Self::Resource(id) => Key::Resource(text(id)),
            Self::ResourcePolicy(id) => Key::ResourcePolicy(text(id)),
            Self::Memberships(party, id) => Key::Memberships(*party, text(id)),
            Self::DelegationPolicy(path, version) => {
                Key::DelegationPolicy(text(path), text(version))
            }
        }
    }
}

impl Key {
    #[inline]
    pub(crate) fn borrowed(&self) -> Key<&str> {
        self.map(CompactString::as_str)
    }
}

impl Key<&str> {
    /// Whether any service could have it. Altinn's ids are positive 32-bit numbers, and a service
    /// refuses a whole call for one that is not. Placeholders would be shared by many.
    pub(crate) fn can_exist(&self) -> bool {
        let is_id = |id: i64| (1..=i32::MAX.into()).contains(&id);
        let is_holder = |holder: &Holder| match holder {
            Holder::User(UserId(id)) | Holder::Party(PartyId(id)) => is_id(*id),
            Holder::SystemUser(uuid) => !uuid.is_nil(),
        };
        match self {
            Self::Instance(id) => is_id(id.owner.0) && !id.uuid.is_nil(),
            Self::Party(id) | Self::Memberships(id, _) => is_id(id.0),
            Self::User(id) => is_id(id.0),
            Self::PartyByUuid(uuid) => !uuid.is_nil(),
            Self::PartyByOrgNumber(number)
            | Self::PartyByPersonId(number)
            | Self::UserByPersonId(number) => !is_placeholder(number),
            Self::Grants(holder, party) | Self::Delegations(holder, party, _) => {
                is_holder(holder) && is_id(party.0)
            }
            Self::Values(_, holder, party) => holder.is_none_or(|it| is_id(it.0)) && is_id(party.0),
            Self::Resource(_) | Self::ResourcePolicy(_) | Self::DelegationPolicy(..) => true,
        }
    }

    pub(crate) fn owned(&self) -> Key {
        self.map(CompactString::new)
    }
}

impl Equivalent<Key> for Key<&str> {
    #[inline]
    fn equivalent(&self, owned: &Key) -> bool {
        *self == owned.borrowed()
    }
}

/// The names by which a service knows the parties of a key, where it does not take their ids.
#[derive(Debug, Clone)]
pub(crate) enum Via {
    Ids,
    Member(Uuid),
    /// Who holds, and for whom.
    Uuids(Uuid, Uuid),
    /// All that is known of who holds, and for whom.
    Records(Option<Box<PartyRecord>>, Box<PartyRecord>),
}

/// All that it takes to make a look-up.
#[derive(Debug, Clone)]
pub(crate) struct Need {
    pub(crate) key: Key,
    pub(crate) via: Via,
}
