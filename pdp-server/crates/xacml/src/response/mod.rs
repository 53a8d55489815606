//! The result of a decision, and responses in JSON and XML.

mod combined;
pub mod json;
mod writer;
pub mod xml;

use crate::Attribute;
pub use crate::decision::{Decision, StatusCode};
pub use crate::directive::{Assignment, Directive};
use crate::policy::{Designator, PolicyKind};
pub use combined::Combined;
pub use writer::{Syntax, Writer};

/// Whether a decision met an error, and which.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Status<'a> {
    /// The kind of error.
    pub code: StatusCode,
    /// Its cause.
    pub message: Option<&'a str>,
    /// The designator whose attribute is missing.
    pub missing: Option<&'a Designator>,
}

impl<'a> Status<'a> {
    /// No error.
    pub const OK: Self = Self { code: StatusCode::Ok, message: None, missing: None };

    /// A status with a message.
    pub fn new(code: StatusCode, message: &'a str) -> Self {
        Self { code, message: Some(message), missing: None }
    }
}

/// One `Result` of a response.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Outcome<'a> {
    /// The decision.
    pub decision: Decision,
    /// The error, if there was one.
    pub status: Status<'a>,
    /// What the enforcement point must do.
    pub obligations: &'a [Directive<'a>],
    /// What the enforcement point may do.
    pub advice: &'a [Directive<'a>],
    /// The attributes to return, those of one category together.
    pub attributes: &'a [Attribute<'a>],
    /// The policies that applied, if the request asked for them.
    pub policies: Option<&'a [AppliedPolicy<'a>]>,
    /// Whether a limit or a broken policy ended the evaluation. No other result may then stand in
    /// for this one.
    pub aborted: bool,
}

impl<'a> Outcome<'a> {
    /// A bare decision with the status `ok`.
    pub fn new(decision: Decision) -> Self {
        Self {
            decision,
            status: Status::OK,
            obligations: &[],
            advice: &[],
            attributes: &[],
            policies: None,
            aborted: false,
        }
    }

    /// A bare Indeterminate.
    pub fn indeterminate(status: Status<'a>) -> Self {
        Self { status, ..Self::new(Decision::Indeterminate) }
    }

    /// The returned attributes, a category at a time.
    pub fn categories(&self) -> impl Iterator<Item = (&'a str, &'a [Attribute<'a>])> + use<'a> {
        self.attributes
            .chunk_by(|a, b| a.category == b.category)
            .filter_map(|attributes| Some((attributes.first()?.category.id(), attributes)))
    }
}

/// An entry of the `PolicyIdentifierList`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct AppliedPolicy<'a> {
    pub(crate) kind: PolicyKind,
    pub(crate) id: &'a str,
    pub(crate) version: &'a str,
}

impl<'a> AppliedPolicy<'a> {
    /// Policy or policy set.
    pub fn kind(&self) -> PolicyKind {
        self.kind
    }

    /// Its id.
    pub fn id(&self) -> &'a str {
        self.id
    }

    /// Its version.
    pub fn version(&self) -> &'a str {
        self.version
    }
}

/// Runs of attributes that differ in nothing but their value.
fn bags<'a>(attributes: &'a [Attribute<'a>]) -> impl Iterator<Item = &'a [Attribute<'a>]> {
    attributes.chunk_by(|a, b| {
        a.id == b.id && a.issuer == b.issuer && a.value.data_type == b.value.data_type
    })
}
