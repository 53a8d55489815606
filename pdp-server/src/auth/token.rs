//! Verifying a token, and what a valid one grants.

use jsonwebtoken::errors::ErrorKind;
use jsonwebtoken::{AlgorithmFamily, Validation};
use pdp_context::UserId;
use serde::Deserialize;
use serde_json::Value;

use super::jwks::Key;
use super::refusal::Flaw;

const SKEW_SECONDS: u64 = 10;
/// With the number of its entries, this bounds the cache's memory.
const MAX_TOKEN_BYTES: usize = 16 * 1024;

pub(super) const AUTHORIZE_SCOPE: &str = "altinn:authorization/authorize";
const AUTHORIZE_SCOPES: [&str; 3] =
    [AUTHORIZE_SCOPE, "altinn:authorization/authorize.admin", "altinn:authorization:pdp"];
pub(super) const ADMIN_SCOPE: &str = "pdp:admin";

/// What a token is presented as. To be valid as one says nothing about the other.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Bearer,
    Platform,
}

/// The claims that a token of one kind must have.
pub(super) struct Rules {
    pub(super) kind: Kind,
    pub(super) issuer: String,
    pub(super) audience: Option<String>,
}

/// All that the routes need to know of a valid token.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Grant {
    /// The last second of Unix time in which it counts, skew included.
    pub(super) valid_through: u64,
    pub(super) user: Option<UserId>,
    pub(super) may_authorize: bool,
    pub(super) is_admin: bool,
    pub(super) is_designer: bool,
}

/// A claim of an unexpected type grants nothing.
#[derive(Deserialize, Default)]
#[serde(default)]
struct Claims {
    exp: Value,
    iss: Value,
    scope: Value,
    #[serde(rename = "urn:altinn:scope")]
    altinn_scope: Value,
    #[serde(rename = "urn:altinn:userid")]
    user: Value,
    #[serde(rename = "urn:altinn:app")]
    app: Value,
}

impl Rules {
    pub(super) fn verify(&self, token: &[u8], keys: &[Key]) -> Result<Grant, Flaw> {
        if token.len() > MAX_TOKEN_BYTES {
            return Err(Flaw::TooLong);
        }
        // A key or a URL in the header is never used: only `kid` and `alg` are read.
        let header = jsonwebtoken::decode_header(token).map_err(|_| Flaw::Malformed)?;
        if header.alg.family() == AlgorithmFamily::Hmac {
            return Err(Flaw::Algorithm);
        }
        let mut validation = Validation::new(header.alg);
        validation.leeway = SKEW_SECONDS;
        validation.validate_nbf = true;
        validation.validate_aud = self.audience.is_some();
        if let Some(audience) = &self.audience {
            validation.set_audience(&[audience]);
            validation.set_required_spec_claims(&["exp", "aud"]);
        }

        let named = |key: &Key| header.kid.is_none() || key.id == header.kid;
        let mut flaw = if keys.iter().any(named) { Flaw::Algorithm } else { Flaw::UnknownKey };
        let candidates = keys.iter().filter(|key| named(key) || key.id.is_none());
        for key in candidates.filter(|key| key.algorithms.contains(&header.alg)) {
            match jsonwebtoken::decode(token, &key.decoding_key(), &validation) {
                Ok(verified) => return self.grant(&verified.claims),
                Err(error) => match Flaw::from(error.kind()) {
                    Flaw::Signature if named(key) => flaw = Flaw::Signature,
                    Flaw::Signature => {}
                    other => return Err(other),
                },
            }
        }
        Err(flaw)
    }

    fn grant(&self, claims: &Claims) -> Result<Grant, Flaw> {
        // Checked here, because the library would take a list of issuers too.
        if claims.iss.as_str() != Some(&self.issuer) {
            return Err(Flaw::Issuer);
        }
        let expiry = claims.exp.as_f64().ok_or(Flaw::NoExpiry)? as u64;
        let scope = Some(&claims.altinn_scope).filter(|it| !it.is_null()).unwrap_or(&claims.scope);
        let scopes = || scope.as_str().unwrap_or_default().split(' ');
        let user = claims.user.as_str().and_then(|text| text.parse().ok());
        Ok(Grant {
            valid_through: expiry.saturating_add(SKEW_SECONDS),
            user: user.or_else(|| claims.user.as_i64().map(UserId)),
            may_authorize: scopes().any(|scope| AUTHORIZE_SCOPES.contains(&scope)),
            is_admin: scopes().any(|scope| scope == ADMIN_SCOPE),
            is_designer: claims.app == "studio.designer",
        })
    }
}

impl From<&ErrorKind> for Flaw {
    fn from(kind: &ErrorKind) -> Self {
        match kind {
            ErrorKind::InvalidSignature
            | ErrorKind::InvalidEcdsaKey
            | ErrorKind::InvalidEddsaKey => Self::Signature,
            ErrorKind::ExpiredSignature => Self::Expired,
            ErrorKind::ImmatureSignature => Self::Early,
            ErrorKind::InvalidAudience => Self::Audience,
            ErrorKind::MissingRequiredClaim(claim) if claim == "aud" => Self::Audience,
            ErrorKind::MissingRequiredClaim(_) => Self::NoExpiry,
            _ => Self::Malformed,
        }
    }
}
