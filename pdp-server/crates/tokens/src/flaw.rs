//! Why a token is refused. No message quotes anything from the token.

/// What is wrong with a token.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[doc(hidden)]
pub enum Flaw {
    #[error("is missing")]
    Missing,
    #[error("is too long")]
    TooLong,
    #[error("is not a well-formed JWT with an accepted algorithm")]
    Malformed,
    #[error("has a crit or b64 header that is not understood")]
    Extension,
    #[error("has an algorithm that is not accepted for its key")]
    Algorithm,
    #[error("names an unknown key")]
    UnknownKey,
    #[error("has a wrong signature")]
    Signature,
    #[error("has no usable exp")]
    NoExpiry,
    #[error("has expired")]
    Expired,
    #[error("is not valid yet")]
    Early,
    #[error("is from another issuer")]
    Issuer,
    #[error("is for another audience")]
    Audience,
}
