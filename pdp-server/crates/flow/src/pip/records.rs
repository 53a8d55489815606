//! The questions' keys, and their answers.

use ipnet::IpNet;
use pdp_xacml::Attribute;
use uuid::Uuid;

use crate::{Holder, PartyId, UserId};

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

/// An org that owns apps or resources.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ServiceOwner {
    /// Its party.
    pub party: PartyId,
    /// The networks that its staff work from.
    pub ip_ranges: Box<[IpNet]>,
    /// The role that its staff need for a party with a secret address.
    pub secret_address_role: Box<str>,
}

/// Whom a list of values is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum About {
    /// What a user has for a party.
    Holding(UserId, PartyId),
    /// A party.
    Party(PartyId),
}

/// The attributes that a source supplies to a plain XACML request.
#[doc(hidden)]
#[derive(Debug, Default)]
pub struct Supplied<'a> {
    pub certain: &'a [Attribute<'a>],
    /// The attributes of each row that the source has lost, perhaps only by being half written.
    pub vanished: Vec<&'a [Attribute<'a>]>,
}
