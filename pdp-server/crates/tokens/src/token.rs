//! Verifying a token, and what a valid one grants.

use pdp_context::UserId;
use serde::Deserialize;
use serde_json::Value;

use crate::flaw::Flaw;
use crate::jwks::Key;
use crate::jwt::Jwt;

const SKEW_SECONDS: u64 = 10;
/// With the number of its entries, this bounds the cache's memory.
const MAX_TOKEN_BYTES: usize = 16 * 1024;

/// The scope that a refusal names. Two others are accepted in its place.
pub const AUTHORIZE_SCOPE: &str = "altinn:authorization/authorize";
const AUTHORIZE_SCOPES: [&str; 3] =
    [AUTHORIZE_SCOPE, "altinn:authorization/authorize.admin", "altinn:authorization:pdp"];
/// The scope of the operator's routes.
pub const ADMIN_SCOPE: &str = "pdp:admin";

/// What a token is presented as. A token that is valid as one kind may not be valid as the other.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[doc(hidden)]
pub enum Kind {
    Bearer,
    Platform,
}

/// The claims that a token of one kind must have.
#[doc(hidden)]
pub struct Rules {
    pub kind: Kind,
    pub issuers: Vec<String>,
    pub audience: Option<String>,
}

/// All that the routes need to know of a valid token.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[doc(hidden)]
pub struct Grant {
    /// The last second of Unix time in which it counts, skew included.
    pub valid_through: u64,
    pub user: Option<UserId>,
    pub may_authorize: bool,
    pub is_admin: bool,
    pub is_designer: bool,
}

/// A claim of an unexpected type grants nothing.
#[derive(Deserialize, Default)]
#[serde(default)]
struct Claims {
    exp: Value,
    nbf: Value,
    iss: Value,
    aud: Value,
    scope: Value,
    scp: Value,
    #[serde(rename = "urn:altinn:scope")]
    altinn_scope: Value,
    #[serde(rename = "urn:altinn:userid")]
    user: Value,
    #[serde(rename = "urn:altinn:app")]
    app: Value,
}

impl Rules {
    /// `now` is in seconds of Unix time.
    pub(crate) fn verify(&self, token: &[u8], keys: &[Key], now: u64) -> Result<Grant, Flaw> {
        if token.len() > MAX_TOKEN_BYTES {
            return Err(Flaw::TooLong);
        }
        let jwt = Jwt::read(token)?;
        if jwt.algorithm.is_hmac() {
            return Err(Flaw::Algorithm);
        }
        let named = |key: &Key| jwt.key_id.is_none() || key.id == jwt.key_id;
        let mut flaw = if keys.iter().any(named) { Flaw::Algorithm } else { Flaw::UnknownKey };
        let candidates = keys.iter().filter(|key| named(key) || key.id.is_none());
        for key in candidates.filter(|key| key.algorithms.contains(&jwt.algorithm)) {
            match jwt.claims_signed_by(key)? {
                Some(claims) => return self.grant(&claims, now),
                None if named(key) => flaw = Flaw::Signature,
                None => {}
            }
        }
        Err(flaw)
    }

    fn grant(&self, claims: &Claims, now: u64) -> Result<Grant, Flaw> {
        let expiry = seconds(&claims.exp).ok_or(Flaw::NoExpiry)?;
        let valid_through = expiry.saturating_add(SKEW_SECONDS);
        if valid_through < now {
            return Err(Flaw::Expired);
        }
        let start = if claims.nbf.is_null() { Some(0) } else { seconds(&claims.nbf) };
        if start.ok_or(Flaw::Malformed)?.saturating_sub(SKEW_SECONDS) > now {
            return Err(Flaw::Early);
        }
        if self.audience.as_ref().is_some_and(|ours| !strings(&claims.aud).any(|it| it == ours)) {
            return Err(Flaw::Audience);
        }
        if !self.issuers.iter().any(|issuer| claims.iss == *issuer) {
            return Err(Flaw::Issuer);
        }
        let scope =
            [&claims.altinn_scope, &claims.scope, &claims.scp].into_iter().find(|it| !it.is_null());
        let scopes = || scope.into_iter().flat_map(strings).flat_map(|text| text.split(' '));
        let user = claims.user.as_str().and_then(|text| text.parse().ok());
        Ok(Grant {
            valid_through,
            user: user.or_else(|| claims.user.as_i64().map(UserId)),
            may_authorize: scopes().any(|scope| AUTHORIZE_SCOPES.contains(&scope)),
            is_admin: scopes().any(|scope| scope == ADMIN_SCOPE),
            is_designer: claims.app == "studio.designer",
        })
    }
}

/// A time in a claim, without its fraction of a second.
fn seconds(claim: &Value) -> Option<u64> {
    let fractional = || claim.as_f64().filter(|it| (0.0..u64::MAX as f64).contains(it));
    claim.as_u64().or_else(|| Some(fractional()? as u64))
}

/// The strings of a claim that is one string or an array of them.
fn strings(claim: &Value) -> impl Iterator<Item = &str> {
    claim
        .as_array()
        .map_or(std::slice::from_ref(claim), Vec::as_slice)
        .iter()
        .filter_map(Value::as_str)
}
