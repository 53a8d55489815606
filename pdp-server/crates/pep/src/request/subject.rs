//! Who asks.

use super::attributes::Attributes;
use super::id;

/// The subject of a request: the attributes sent to the PDP, and the login that obligations are
/// checked against.
///
/// The default has neither. The PDP trusts every attribute, so none may come unchecked from a user.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Subject {
    pub(crate) attributes: Attributes,
    pub(crate) login: Login,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Login {
    pub(crate) level: Level,
    pub(crate) service_owner: bool,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Level {
    #[default]
    Missing,
    Unreadable,
    At(u32),
}

impl Level {
    /// Adds an authentication level. If there are several, the lowest counts.
    fn and(self, text: &str) -> Self {
        match (self, text.parse()) {
            (Self::Missing, Ok(level)) => Self::At(level),
            (Self::At(earlier), Ok(level)) => Self::At(earlier.min(level)),
            (Self::Unreadable, _) | (_, Err(_)) => Self::Unreadable,
        }
    }
}

impl Subject {
    /// A user, by Altinn's user id.
    pub fn user(user_id: u64) -> Self {
        Self::default().with(id::USER, &user_id.to_string())
    }

    /// A person, by national id number. Only [`Route::Authorize`](crate::Route) accepts it.
    pub fn person(national_id: &str) -> Self {
        Self::default().with(id::PERSON, national_id)
    }

    /// An organization, by its number.
    pub fn organization(number: &str) -> Self {
        Self::default().with(id::ORGANIZATION, number)
    }

    /// A system user, by its uuid. The PDP refuses any other attribute beside it.
    pub fn system_user(uuid: &str) -> Self {
        Self::default().with(id::SYSTEM_USER, uuid)
    }

    /// Adds a string attribute. Repeat an id to form a bag.
    ///
    /// `urn:altinn:authlevel` and `urn:altinn:org` also count when obligations are enforced.
    #[must_use]
    pub fn with(mut self, attribute_id: &str, value: &str) -> Self {
        match attribute_id {
            id::AUTHENTICATION_LEVEL => self.login.level = self.login.level.and(value),
            id::ORG => self.login.service_owner |= !value.is_empty(),
            _ => {}
        }
        self.attributes.push(attribute_id, value);
        self
    }

    /// Sets the authentication level that obligations are checked against, without sending it to
    /// the PDP.
    #[must_use]
    pub fn authenticated_at(mut self, level: u32) -> Self {
        self.login.level = Level::At(level);
        self
    }
}
