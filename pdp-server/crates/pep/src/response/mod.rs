//! A PDP's answer as results, without I/O. Text is borrowed from the answer unless it has escapes.
//!
//! ```
//! use pdp_pep::response::{self, Decision};
//!
//! let results = response::read(br#"{"Response":[{"Decision":"Deny"}]}"#)?;
//! assert_eq!(results[0].decision, Decision::Deny);
//! # Ok::<(), response::Unreadable>(())
//! ```

mod json;
mod members;

use std::borrow::Cow;

/// The status code of a result without an error.
pub const STATUS_OK: &str = "urn:oasis:names:tc:xacml:1.0:status:ok";

/// Reads Altinn's JSON response, with member names in any case.
///
/// Null counts as absent and unknown members are skipped. A member that is given twice is an
/// error, because readers disagree on which one counts.
pub fn read(body: &[u8]) -> Result<Vec<Outcome<'_>>, Unreadable> {
    let text = std::str::from_utf8(body)?;
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    let json::AnyCase(members::Response(outcomes)) = serde_json::from_str(text)?;
    Ok(outcomes)
}

/// Why an answer is no decision response.
#[derive(Debug, thiserror::Error)]
pub enum Unreadable {
    /// It is not UTF-8.
    #[error(transparent)]
    Encoding(#[from] std::str::Utf8Error),
    /// It is not JSON, or has another shape.
    #[error(transparent)]
    Json(#[from] serde_json::Error),
}

/// What the PDP decided. A Permit is not yet access: see [`Enforcer`](crate::Enforcer).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, serde::Deserialize)]
#[serde(variant_identifier)]
pub enum Decision {
    /// Allowed, if the obligations are met.
    Permit,
    /// Forbidden.
    Deny,
    /// No rule applies.
    NotApplicable,
    /// An error kept the PDP from deciding.
    #[default]
    Indeterminate,
}

/// One result of a response.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Outcome<'a> {
    /// The decision.
    pub decision: Decision,
    /// Whether there was an error, and which.
    pub status: Status<'a>,
    /// What must be done for the decision to hold.
    pub obligations: Vec<Obligation<'a>>,
}

/// The status of a result.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Status<'a> {
    /// The outermost status code. Absent means [`STATUS_OK`].
    pub code: Option<Cow<'a, str>>,
    /// The PDP's words on the cause, which may quote the request.
    pub message: Option<Cow<'a, str>>,
}

/// Something that the enforcement point must do.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Obligation<'a> {
    /// The `ObligationId` in the policy.
    pub id: Cow<'a, str>,
    /// Its arguments.
    pub assignments: Vec<Assignment<'a>>,
}

/// One argument of an obligation.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Assignment<'a> {
    /// The `AttributeId` in the policy.
    pub attribute_id: Cow<'a, str>,
    /// The value, as text.
    pub value: Cow<'a, str>,
    /// The category. Altinn marks an authentication level by its category.
    pub category: Option<Cow<'a, str>>,
    /// The value's data type.
    pub data_type: Option<Cow<'a, str>>,
}

impl Obligation<'_> {
    /// A copy that outlives the answer.
    pub fn detached(&self) -> Obligation<'static> {
        let own = |text: &str| Cow::Owned(text.to_owned());
        let assignments = self.assignments.iter().map(|assignment| Assignment {
            attribute_id: own(&assignment.attribute_id),
            value: own(&assignment.value),
            category: assignment.category.as_deref().map(own),
            data_type: assignment.data_type.as_deref().map(own),
        });
        Obligation { id: own(&self.id), assignments: assignments.collect() }
    }
}
