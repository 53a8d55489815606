//! The decisions and the status codes of the standard.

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
