//! Why a caller is turned away. No message quotes anything that the caller sent.

use hyper::StatusCode;
use pdp_tokens::Flaw;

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
