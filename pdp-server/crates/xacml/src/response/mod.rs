//! The result of a decision, and responses in JSON and XML.

mod combined;
pub mod json;
mod writer;
pub mod xml;

use crate::policy::{Designator, PolicyKind};
use crate::{Attribute, AttributeValue};
pub use combined::Combined;
pub use writer::{Syntax, Writer};

/// The four decisions.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Decision {
    /// Access is allowed, if the obligations are met.
    Permit,
    /// Access is refused.
    Deny,
    /// No rule applies.
    NotApplicable,
    /// An error kept the decision from being made.
    Indeterminate,
}

impl Decision {
    /// The decision as a response spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Permit => "Permit",
            Self::Deny => "Deny",
            Self::NotApplicable => "NotApplicable",
            Self::Indeterminate => "Indeterminate",
        }
    }
}

/// The standard's status codes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum StatusCode {
    /// No error.
    Ok,
    /// An attribute that must be present is not.
    MissingAttribute,
    /// Something could not be read.
    SyntaxError,
    /// Something failed while deciding.
    ProcessingError,
}

impl StatusCode {
    /// The code's identifier.
    pub fn id(self) -> &'static str {
        match self {
            Self::Ok => "urn:oasis:names:tc:xacml:1.0:status:ok",
            Self::MissingAttribute => "urn:oasis:names:tc:xacml:1.0:status:missing-attribute",
            Self::SyntaxError => "urn:oasis:names:tc:xacml:1.0:status:syntax-error",
            Self::ProcessingError => "urn:oasis:names:tc:xacml:1.0:status:processing-error",
        }
    }
}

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

/// An obligation or an advice.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Directive<'a> {
    /// Its id.
    pub id: &'a str,
    /// Its arguments.
    pub assignments: &'a [Assignment<'a>],
    /// For a constant directive, what the serializer given to [`Policy::parse`](crate::Policy::parse)
    /// made of it.
    pub serialized: Option<&'a [u8]>,
}

/// An argument of an obligation or an advice.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Assignment<'a> {
    /// Its attribute id.
    pub id: &'a str,
    /// Its category.
    pub category: Option<&'a str>,
    /// Its issuer.
    pub issuer: Option<&'a str>,
    /// Its value.
    pub value: AttributeValue<'a>,
}

impl Assignment<'_> {
    /// The length of its text.
    pub(crate) fn bytes(&self) -> usize {
        let optional: usize =
            [self.category, self.issuer].into_iter().flatten().map(str::len).sum();
        self.id.len() + optional + self.value.bytes()
    }
}

/// Runs of attributes that differ in nothing but their value.
fn bags<'a>(attributes: &'a [Attribute<'a>]) -> impl Iterator<Item = &'a [Attribute<'a>]> {
    attributes.chunk_by(|a, b| {
        a.id == b.id && a.issuer == b.issuer && a.value.data_type == b.value.data_type
    })
}
