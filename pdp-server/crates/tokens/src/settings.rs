//! How a server is told to check tokens.

use std::path::PathBuf;
use std::time::Duration;

/// Whether callers must show a token. There is no default, so that nobody starts open by accident.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Authentication {
    /// No token is asked for, on any route. API keys still count.
    Off,
    /// Each route demands the token that it is meant for.
    Tokens(TokenSettings),
}

/// What makes a token valid.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TokenSettings {
    /// Where the issuer's public keys come from.
    pub keys: KeySource,
    /// The `iss` that a token must have. Several are one a line, as [`Self::add_issuer`] writes them.
    pub issuer: String,
    /// If set, a token's `aud` must hold it.
    pub audience: Option<String>,
    /// A JWKS file with the keys for `PlatformAccessToken`. Without it, `keys` verify that too.
    pub platform_jwks: Option<PathBuf>,
    /// The cookie that is read when there is neither a bearer token nor `.ALTINNTOKEN`.
    pub cookie: String,
}

impl TokenSettings {
    /// The cookie that Altinn's apps set.
    pub const DEFAULT_COOKIE: &str = "AltinnStudioRuntime";

    /// Accepts the tokens of `issuer`, for any audience.
    pub fn new(keys: KeySource, issuer: impl Into<String>) -> Self {
        Self {
            keys,
            issuer: issuer.into(),
            audience: None,
            platform_jwks: None,
            cookie: Self::DEFAULT_COOKIE.to_owned(),
        }
    }

    /// Accepts the tokens of `issuer` too, with the same keys.
    pub fn add_issuer(&mut self, issuer: &str) {
        self.issuer.push('\n');
        self.issuer.push_str(issuer);
    }

    /// Each `iss` that a token may have.
    pub fn issuers(&self) -> impl Iterator<Item = &str> {
        self.issuer.split('\n')
    }
}

/// Where public keys come from.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum KeySource {
    /// A JWKS file, which is followed as it changes.
    File(PathBuf),
    /// OpenID Connect discovery.
    Oidc {
        /// The issuer's base URL, or that of its discovery document.
        url: String,
        /// How often the keys are fetched again. Less than a second counts as a second.
        refresh: Duration,
        /// Allows plain HTTP to a host other than loopback.
        allow_http: bool,
    },
}
