//! Why a caller is turned away. No message quotes anything that the caller sent.

use hyper::StatusCode;

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Refusal {
    #[error("this route needs a valid key in the Ocp-Apim-Subscription-Key header")]
    ApiKey,
    #[error("this route needs a bearer token")]
    NoToken,
    #[error("the token {0}")]
    Token(Flaw),
    #[error("the token lacks the scope {0}")]
    Scope(&'static str),
    #[error("the token's urn:altinn:app is not studio.designer")]
    NotDesigner,
    #[error("the token's urn:altinn:userid is not the user asked about")]
    OtherUser,
    #[error("the PlatformAccessToken {flaw}")]
    Platform { flaw: Flaw, has_bearer: bool },
    #[error("the server is still waiting for the keys that verify tokens")]
    NoKeysYet,
}

/// What is wrong with a token.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Flaw {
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

impl Refusal {
    pub(crate) fn status(self) -> StatusCode {
        match self {
            Self::ApiKey
            | Self::NoToken
            | Self::Token(_)
            | Self::Platform { has_bearer: false, .. } => StatusCode::UNAUTHORIZED,
            Self::Scope(_)
            | Self::NotDesigner
            | Self::OtherUser
            | Self::Platform { has_bearer: true, .. } => StatusCode::FORBIDDEN,
            Self::NoKeysYet => StatusCode::SERVICE_UNAVAILABLE,
        }
    }

    /// The value of `WWW-Authenticate`.
    pub(crate) fn challenge(self) -> Option<&'static str> {
        match self {
            Self::ApiKey => Some(r#"ApiKey header="Ocp-Apim-Subscription-Key""#),
            Self::NoToken => Some("Bearer"),
            Self::Token(_) => Some(r#"Bearer error="invalid_token""#),
            Self::Scope(_) => Some(r#"Bearer error="insufficient_scope""#),
            Self::Platform { .. } => Some("PlatformAccessToken"),
            Self::NotDesigner | Self::OtherUser | Self::NoKeysYet => None,
        }
    }
}
