//! The identifiers of Altinn's parties, users and instances.

mod form;
pub mod json;
mod known;

use std::fmt;
use std::str::FromStr;

use uuid::Uuid;

pub use form::{Form, is_placeholder};
pub(crate) use form::{LONG_FORM, parse_uuid};
pub(crate) use known::Known;

/// Text that is not the identifier it should be.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum IdError {
    /// A party id or user id that is not a whole number.
    #[error("expected a whole number")]
    NotANumber,
    /// An instance id of another form.
    #[error("expected <partyId>/<uuid>")]
    NotAnInstance,
}

macro_rules! numeric_id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub i64);

        impl $name {
            /// `None` for 0, which Altinn writes where there is nobody.
            #[doc(hidden)]
            pub fn unless_placeholder(self) -> Option<Self> {
                (self.0 != 0).then_some(self)
            }
        }

        impl FromStr for $name {
            type Err = IdError;

            fn from_str(text: &str) -> Result<Self, IdError> {
                text.trim_ascii().parse().map(Self).map_err(|_| IdError::NotANumber)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    };
}

numeric_id! {
    /// A person or an organization in Altinn's register.
    PartyId
}

numeric_id! {
    /// Someone who can log in.
    UserId
}

/// One run of an app for one party, written `<partyId>/<uuid>`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct InstanceId {
    /// The party that owns the instance.
    pub owner: PartyId,
    /// The instance itself.
    pub uuid: Uuid,
}

impl InstanceId {
    /// `None` if either part stands for nothing.
    #[doc(hidden)]
    pub fn unless_placeholder(self) -> Option<Self> {
        self.owner.unless_placeholder().and(Some(self)).filter(|id| !id.uuid.is_nil())
    }
}

impl FromStr for InstanceId {
    type Err = IdError;

    fn from_str(text: &str) -> Result<Self, IdError> {
        let (owner, uuid) = text.split_once('/').ok_or(IdError::NotAnInstance)?;
        match (owner.parse(), Uuid::try_parse(uuid)) {
            (Ok(owner), Ok(uuid)) => Ok(Self { owner, uuid }),
            _ => Err(IdError::NotAnInstance),
        }
    }
}

impl fmt::Display for InstanceId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.owner, self.uuid)
    }
}

/// Whoever holds a role, an access package or a delegation.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Holder {
    /// A user.
    User(UserId),
    /// A party.
    Party(PartyId),
    /// A system user.
    SystemUser(Uuid),
}

impl Holder {
    /// `None` for the id 0 and the nil uuid, which stand for nobody.
    #[doc(hidden)]
    pub fn unless_placeholder(self) -> Option<Self> {
        match self {
            Self::User(user) => user.unless_placeholder().map(Self::User),
            Self::Party(party) => party.unless_placeholder().map(Self::Party),
            Self::SystemUser(uuid) => (!uuid.is_nil()).then_some(self),
        }
    }
}
