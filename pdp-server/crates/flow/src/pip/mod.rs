//! The policy information point (PIP): every question that the context handler asks about the
//! world.
//!
//! The interface is synchronous, so that a decision on known facts neither locks nor yields. A
//! source that must fetch a fact notes the need and answers [`LookupError::Pending`]; the caller
//! fetches all that was noted and decides again.

mod records;

use std::sync::Arc;

use pdp_xacml::Individual;
use uuid::Uuid;

#[doc(hidden)]
pub use self::records::Supplied;
pub use self::records::{
    About, Delegation, Grants, Instance, Party, PartyKey, PartyKind, ServiceOwner, User, UserKey,
};
use crate::{Holder, InstanceId, PartyId, Policies, PolicyFile, UserId};

/// The answer to a look-up. "There is no such thing" is an `Ok` answer.
pub type Lookup<T> = Result<T, LookupError>;

/// Why a look-up has no answer.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum LookupError {
    /// The fact has not been fetched yet.
    #[error("the fact has not been fetched")]
    Pending,
    /// The source failed, for the reason given.
    #[error("{0}")]
    Failed(Arc<str>),
}

impl LookupError {
    /// The failure of a source that was asked for a kind of fact that it does not have.
    #[doc(hidden)]
    pub fn unknown(kind: &str) -> Self {
        Self::Failed(format!("the source knows nothing of {kind}").into())
    }
}

/// A source of facts. A look-up that it does not provide fails, but it need have no hierarchy of resources.
pub trait Pip {
    /// The app and the state of an instance.
    fn instance(&self, id: InstanceId) -> Lookup<Option<&Instance>>;

    /// A party, by any of its identifiers.
    fn party(&self, key: PartyKey<'_>) -> Lookup<Option<Party>>;

    /// A user, by any of its identifiers.
    fn user(&self, key: UserKey<'_>) -> Lookup<Option<User>>;

    /// A hint that the record and the roles of this user are about to be asked for.
    #[doc(hidden)]
    fn prefetch(&self, _user: UserId) {}

    /// Whether a user or a party that is not found may exist all the same. Profile answers "not
    /// found" also when its own call to Register fails, and so does any service at a wrong URL.
    fn may_miss_records(&self) -> bool {
        false
    }

    /// The roles and access packages that `holder` has for exactly `party`.
    fn grants(&self, holder: Holder, party: PartyId) -> Lookup<Option<&Grants>>;

    /// The roles that `user` has in the estate of `party`.
    fn estate_roles(&self, user: UserId, party: PartyId) -> Lookup<&[Box<str>]>;

    /// Calls `found`, in the source's order, with each delegation of `resource` that `holder` may
    /// use for `party`.
    ///
    /// A user also stands for each party it has a key role for, and for their subunits. What the
    /// main unit of `party` offered counts too, unless it is the delegation of an instance.
    fn delegations<'a>(
        &'a self,
        holder: Holder,
        party: PartyId,
        resource: &str,
        found: impl FnMut(&'a Delegation),
    ) -> Lookup<()>;

    /// Whether only the members of an access list may use a registry resource.
    fn requires_access_list(&self, resource: &str) -> Lookup<bool>;

    /// The ids of the access lists that `member` is on.
    fn access_lists(&self, member: PartyId) -> Lookup<&[Arc<str>]>;

    /// Whether `member` is on a list that covers `resource` and `action`. Without an action, only
    /// a list that covers every action counts.
    fn is_listed(&self, member: PartyId, resource: &str, action: Option<&str>) -> Lookup<bool>;

    /// The code of the org that owns a registry resource.
    fn owner(&self, resource: &str) -> Lookup<Option<&str>>;

    /// Calls `found` with each value of the subject attribute `attribute`. A new fact that is a
    /// list of values needs no method of its own.
    fn attribute_values<'a>(
        &'a self,
        attribute: &'static str,
        _about: About,
        _found: impl FnMut(&'a str),
    ) -> Lookup<()> {
        Err(LookupError::unknown(attribute))
    }

    /// The instance that a data element belongs to.
    fn data_element(&self, _id: Uuid) -> Lookup<Option<InstanceId>> {
        Err(LookupError::unknown("data elements"))
    }

    /// The party that owns an end-user system.
    fn end_user_system(&self, _id: &str) -> Lookup<Option<PartyId>> {
        Err(LookupError::unknown("end-user systems"))
    }

    /// The service owner with this org code.
    fn service_owner_org(&self, _code: &str) -> Lookup<Option<&ServiceOwner>> {
        Err(LookupError::unknown("service owners"))
    }

    /// Whether a party has a secret address.
    fn is_address_secret(&self, _party: PartyId) -> Lookup<bool> {
        Err(LookupError::unknown("secret addresses"))
    }

    /// The resources directly below `parent`, for a request with a scope.
    fn resource_children(&self, _parent: &str) -> &[Box<str>] {
        &[]
    }

    /// The attributes that a plain XACML request lacks, and the source has for it.
    #[doc(hidden)]
    fn supplied_attributes<'a>(&'a self, _request: &Individual<'a>) -> Supplied<'a> {
        Supplied::default()
    }

    /// The policy of a registry resource: the snapshot's `own`, unless the source has more.
    fn resource_policy<'a>(
        &'a self,
        id: &str,
        own: &'a Policies,
    ) -> Lookup<Option<&'a PolicyFile>> {
        Ok(own.resource(id))
    }

    /// The policy of a delegation: the snapshot's `own`, unless the source keeps them.
    fn delegation_policy<'a>(
        &'a self,
        row: &Delegation,
        own: &'a Policies,
    ) -> Lookup<Option<&'a PolicyFile>> {
        Ok(own.delegation(&row.policy))
    }
}
