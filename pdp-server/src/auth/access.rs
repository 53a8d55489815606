//! What a route demands of its callers.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Access {
    Open,
    /// The API key if keys are set, and no token.
    Decision,
    /// The API key if keys are set, and a token with a scope that allows asking for decisions.
    Authorize,
    /// Any valid token.
    Token,
    /// A token that was issued to Altinn Studio's designer.
    Designer,
    /// The `PlatformAccessToken` of another platform component.
    Platform,
    /// A token with the scope `pdp:admin`.
    Admin,
}
