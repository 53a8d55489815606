//! What a PDP answered, in one form whatever the wire format.
//!
//! This module does not use the engine's readers or values, so a bug in them cannot cancel itself
//! out.

mod json;
mod temporal;
mod value;
mod xml;

use std::fmt;

use pdp_context::{Format, Route};
use serde::{Deserialize, Serialize};

pub use value::Value;

use crate::names;

/// The results of one response, in its order.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Answer {
    /// One for each decision asked for.
    pub results: Vec<Outcome>,
}

/// One result.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Outcome {
    /// The decision.
    pub decision: Decision,
    /// The top-level status code in full. A result without a status has `ok`.
    pub status: String,
    /// The status message.
    pub message: Option<String>,
    /// The obligations.
    pub obligations: Vec<Directive>,
    /// The advice.
    pub advice: Vec<Directive>,
    /// The returned attributes, one entry for each value.
    pub attributes: Vec<Attribute>,
    /// The policy identifier list.
    pub policies: Vec<PolicyReference>,
}

/// A decision.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Decision {
    /// Access is permitted.
    Permit,
    /// Access is denied.
    Deny,
    /// No policy or rule applies.
    NotApplicable,
    /// There was an error.
    Indeterminate,
}

/// An obligation or an advice.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Directive {
    /// Its id.
    pub id: String,
    /// Its assignments, one entry for each value.
    pub assignments: Vec<Attribute>,
}

/// One value of a returned attribute or of an assignment.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Attribute {
    /// The category's id. Only an assignment may lack it.
    pub category: Option<String>,
    /// The attribute's id.
    pub id: String,
    /// The issuer.
    pub issuer: Option<String>,
    /// The value, which compares by its data type.
    pub value: Value,
}

/// An entry of the policy identifier list.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PolicyReference {
    /// Whether it names a policy set.
    pub is_set: bool,
    /// The id.
    pub id: String,
    /// The version.
    pub version: Option<String>,
}

/// The rules that a response is written by.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    /// XACML 3.0 and its JSON Profile.
    Standard,
    /// Altinn's: JSON names in any letter case, and `FulfillOn` on XML obligations.
    Altinn,
}

impl From<Route> for Dialect {
    fn from(route: Route) -> Self {
        if route == Route::Standard { Self::Standard } else { Self::Altinn }
    }
}

/// Why a body is not a response.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct AnswerError(String);

impl AnswerError {
    fn new(cause: impl ToString) -> Self {
        Self(cause.to_string())
    }
}

impl Answer {
    /// Reads a response.
    pub fn read(body: &[u8], format: Format, dialect: Dialect) -> Result<Self, AnswerError> {
        let text = pdp_xacml::decode(body).map_err(AnswerError::new)?;
        let results = match format {
            Format::Xml => xml::results(&text, dialect)?,
            Format::Json => json::results(&text, dialect)?,
        };
        if results.is_empty() {
            return Err(AnswerError::new("the response has no result"));
        }
        Ok(Self { results })
    }
}

impl Decision {
    fn from_name(name: &str) -> Result<Self, AnswerError> {
        [Self::Permit, Self::Deny, Self::NotApplicable, Self::Indeterminate]
            .into_iter()
            .find(|decision| decision.name() == name)
            .ok_or_else(|| AnswerError(format!("{name:?} is not a decision")))
    }

    /// The name that responses use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Permit => "Permit",
            Self::Deny => "Deny",
            Self::NotApplicable => "NotApplicable",
            Self::Indeterminate => "Indeterminate",
        }
    }
}

impl Directive {
    /// Whether the two are equal but for the order of their assignments.
    pub fn is_equivalent(&self, other: &Self) -> bool {
        let count = |list: &[Attribute], one| list.iter().filter(|it| *it == one).count();
        self.id == other.id
            && self.assignments.len() == other.assignments.len()
            && (self.assignments.iter())
                .all(|it| count(&self.assignments, it) == count(&other.assignments, it))
    }
}

impl fmt::Display for Decision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The decision, with the status unless that is `ok`.
impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.decision)?;
        match (&self.message, names::short_status(&self.status)) {
            (_, "ok") => Ok(()),
            (Some(message), status) => write!(f, " ({status}: {message})"),
            (None, status) => write!(f, " ({status})"),
        }
    }
}

impl fmt::Display for Directive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let assignments: Vec<_> = self.assignments.iter().map(Attribute::to_string).collect();
        write!(f, "{} {{{}}}", self.id, assignments.join("; "))
    }
}

impl fmt::Display for Attribute {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} = {}", self.id, self.value)?;
        if let Some(category) = &self.category {
            write!(f, " in {}", names::short_category(category))?;
        }
        self.issuer.iter().try_for_each(|issuer| write!(f, " from {issuer:?}"))
    }
}

impl fmt::Display for PolicyReference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", if self.is_set { "PolicySet" } else { "Policy" }, self.id)?;
        self.version.iter().try_for_each(|version| write!(f, " version {version}"))
    }
}
