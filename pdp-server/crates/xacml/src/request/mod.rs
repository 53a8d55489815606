//! Requests, as read from JSON or XML.

mod cursor;
mod individual;
mod json;
mod markup;
mod plain_json;
mod plain_xml;
mod references;
mod spelling;
mod tape;
mod unknown;
mod xml;

use std::fmt;

use crate::value::Value;
use crate::{AttributeValue, Category, DataType, MAX_REQUEST_ITEMS, Quoted};
pub use individual::Individual;
pub use references::References;

/// A request for one or more decisions.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct Request<'a> {
    /// Whether the caller asks which policies applied.
    pub return_policy_id_list: bool,
    /// Whether the caller asks for several decisions as one.
    pub combined_decision: bool,
    /// The attributes, grouped as they were sent.
    pub groups: &'a [Attributes<'a>],
    /// For each `RequestReference` of `MultiRequests`, the ids of its groups.
    pub references: &'a [&'a [&'a str]],
}

/// An `Attributes` element, or a category object in JSON.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Attributes<'a> {
    /// The category of all its attributes.
    pub category: Category<'a>,
    /// The id that references know it by.
    pub id: Option<&'a str>,
    /// Its `Content`: an XML document, or Base64 of one. It is parsed when a policy reads it.
    pub content: Option<&'a str>,
    /// The attributes that could be read, one entry a value.
    pub attributes: &'a [Attribute<'a>],
    /// The first attribute that could not be read. It fails the decisions that use this group,
    /// and leaves the rest of a batch alone.
    pub flaw: Option<Flaw<'a>>,
}

/// What is wrong with an attribute.
#[derive(Debug, Clone, Copy)]
pub struct Flaw<'a> {
    kind: RequestErrorKind,
    message: &'a str,
}

/// One value of an attribute.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Attribute<'a> {
    /// Its category.
    pub category: Category<'a>,
    /// Its id.
    pub id: &'a str,
    /// Who vouches for it.
    pub issuer: Option<&'a str>,
    /// The value.
    pub value: AttributeValue<'a>,
    /// Whether the result returns it.
    pub include_in_result: bool,
}

impl<'a> Attribute<'a> {
    /// An attribute without an issuer, which the result does not return.
    pub fn new(category: Category<'a>, id: &'a str, value: AttributeValue<'a>) -> Self {
        Self { category, id, issuer: None, value, include_in_result: false }
    }

    /// The length of its text, which a response that returns it has to write.
    #[inline]
    fn bytes(&self) -> usize {
        let category = if let Category::Other(id) = self.category { id.len() } else { 0 };
        category + self.id.len() + self.issuer.map_or(0, str::len) + self.value.bytes()
    }

    /// Checks a number or a boolean. The other types are checked when a policy reads them, so
    /// that an odd date or name which no policy reads can still be returned as it came.
    fn validate(&self) -> Result<(), RequestError> {
        match self.value.data_type {
            DataType::Boolean | DataType::Integer | DataType::Double => Value::parse(self.value)
                .map(drop)
                .map_err(|error| RequestErrorKind::Invalid.about(self.id, error)),
            _ => Ok(()),
        }
    }
}

/// Counts a request's categories and values before they take memory.
#[derive(Default)]
struct ItemCounter(usize);

impl ItemCounter {
    fn add(&mut self, count: usize) -> Result<(), RequestError> {
        self.0 = self.0.saturating_add(count);
        if self.0 > MAX_REQUEST_ITEMS {
            return Err(RequestErrorKind::TooLarge.because(format_args!(
                "the request has over the limit of {MAX_REQUEST_ITEMS} categories and values"
            )));
        }
        Ok(())
    }
}

/// A request that cannot be decided.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct RequestError {
    /// The kind of fault.
    pub kind: RequestErrorKind,
    /// Its cause.
    pub message: String,
}

/// The kinds of [`RequestError`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RequestErrorKind {
    /// Not JSON or XML, or a JSON value of the wrong type.
    Malformed,
    /// Something required is missing, or a value does not fit its data type.
    Invalid,
    /// An unknown data type, or an attribute without a value.
    Unsupported,
    /// More than a limit allows.
    TooLarge,
    /// Working out which decisions it asks for failed.
    Failed,
}

impl RequestErrorKind {
    #[cold]
    pub(crate) fn because(self, cause: impl fmt::Display) -> RequestError {
        RequestError { kind: self, message: cause.to_string() }
    }

    #[cold]
    pub(crate) fn about(self, attribute_id: &str, cause: impl fmt::Display) -> RequestError {
        self.because(format_args!("attribute {}: {cause}", Quoted(attribute_id)))
    }

    fn unknown_data_type(attribute_id: &str, name: &str) -> RequestError {
        Self::Unsupported.about(attribute_id, format_args!("unknown data type {}", Quoted(name)))
    }
}

impl<'a> Flaw<'a> {
    fn new(error: &RequestError, arena: &'a crate::Arena) -> Self {
        Self { kind: error.kind, message: arena.copy(&error.message) }
    }
}

impl From<Flaw<'_>> for RequestError {
    fn from(flaw: Flaw<'_>) -> Self {
        flaw.kind.because(flaw.message)
    }
}
