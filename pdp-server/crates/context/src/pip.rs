//! The policy information point (PIP): every question that the context handler asks about the
//! world.
//!
//! The interface is synchronous, so that a decision on known facts neither locks nor yields. A
//! source that must fetch a fact notes the need and answers [`LookupError::Pending`]; the caller
//! fetches all that was noted and decides again.

use std::sync::Arc;

use uuid::Uuid;

use crate::directory::Policies;
use crate::{Holder, InstanceId, PartyId, PolicyFile, UserId};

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

/// A source of facts.
pub trait Pip {
    /// The app and the state of an instance.
    fn instance(&self, id: InstanceId) -> Lookup<Option<&Instance>>;

    /// A party, by any of its identifiers.
    fn party(&self, key: PartyKey<'_>) -> Lookup<Option<Party>>;

    /// A user, by any of its identifiers.
    fn user(&self, key: UserKey<'_>) -> Lookup<Option<User>>;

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

/// The app and the state of an instance.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Instance {
    /// The code of the org that owns the app.
    pub org: Box<str>,
    /// The name of the app.
    pub app: Box<str>,
    /// The current task, while the process runs.
    pub task: Option<Box<str>>,
    /// The event that ended the process.
    pub end_event: Option<Box<str>>,
}

/// A way to name a party.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum PartyKey<'a> {
    /// Its party id.
    Id(PartyId),
    /// Its uuid.
    Uuid(Uuid),
    /// Its organization number.
    OrgNumber(&'a str),
    /// Its national id number.
    PersonId(&'a str),
}

/// What a decision needs to know of a party.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Party {
    /// Its party id.
    pub id: PartyId,
    /// Its uuid, if it has one.
    pub uuid: Option<Uuid>,
    /// Person or organization.
    pub kind: PartyKind,
}

/// The type of a party.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum PartyKind {
    /// A natural person.
    Person,
    /// An organization or one of its subunits.
    Organization,
    /// A user whose identity nobody has verified.
    SelfIdentified,
}

/// A way to name a user.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum UserKey<'a> {
    /// Its user id.
    Id(UserId),
    /// The national id number of its own party.
    PersonId(&'a str),
    /// Its own party.
    Party(PartyId),
}

/// What a decision needs to know of a user.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct User {
    /// Its user id. Profile gives 0 for a person who has no user.
    pub id: UserId,
    /// Its own party.
    pub party: Option<PartyId>,
}

/// What one holder has for one party.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Grants {
    /// Values of `urn:altinn:rolecode`.
    pub roles: Box<[Box<str>]>,
    /// Values of `urn:altinn:accesspackage`.
    pub access_packages: Box<[Box<str>]>,
    /// Roles in another form than a role code, each with its attribute id.
    pub other_roles: Box<[(&'static str, Box<str>)]>,
}

/// A right that one party has passed on.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Delegation {
    /// Whom it was given to.
    pub holder: Holder,
    /// The one instance that it is limited to.
    pub instance: Option<Box<str>>,
    /// The path of its policy, below the delegations' root.
    pub policy: Box<str>,
    /// The version of its policy, if not the current one.
    pub version: Option<Box<str>>,
    /// The uuid of the organization that holds it, where the source tells.
    pub organization: Option<Uuid>,
}
