//! The parts of a signed JSON Web Token.
//!
//! This reader looks only at the members that are used, so a token is not refused because some
//! other header or claim has an unusual type.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::algorithm::Algorithm;
use crate::flaw::Flaw;
use crate::jwks::Key;

/// A token whose signature has not been checked.
pub(crate) struct Jwt<'a> {
    pub(crate) algorithm: Algorithm,
    pub(crate) key_id: Option<String>,
    /// The header and the payload, as they were signed.
    message: &'a str,
    payload: &'a str,
    signature: &'a str,
}

/// A key or a URL in the header is never used.
#[derive(Deserialize)]
struct Header {
    alg: Algorithm,
    kid: Option<String>,
    crit: Option<Vec<String>>,
    #[serde(default)]
    b64: Value,
}

impl<'a> Jwt<'a> {
    pub(crate) fn read(token: &'a [u8]) -> Result<Self, Flaw> {
        let token = str::from_utf8(token).map_err(|_| Flaw::Malformed)?;
        let (message, signature) = token.rsplit_once('.').ok_or(Flaw::Malformed)?;
        let (header, payload) = message.rsplit_once('.').ok_or(Flaw::Malformed)?;
        let Header { alg, kid, crit, b64 } = object(header)?;
        // The only extension that is understood says that the payload is encoded as usual (RFC 7797).
        if b64 == false || crit.is_some_and(|names| names != ["b64"] || b64 != true) {
            return Err(Flaw::Extension);
        }
        Ok(Self { algorithm: alg, key_id: kid, message, payload, signature })
    }

    /// The claims, or `None` if `key` did not sign the token.
    pub(crate) fn claims_signed_by<T: DeserializeOwned>(
        &self,
        key: &Key,
    ) -> Result<Option<T>, Flaw> {
        let signature = URL_SAFE_NO_PAD.decode(self.signature).map_err(|_| Flaw::Malformed)?;
        let is_signed = key.verifies(self.algorithm, self.message.as_bytes(), &signature);
        is_signed.then(|| object(self.payload)).transpose()
    }
}

fn object<T: DeserializeOwned>(part: &str) -> Result<T, Flaw> {
    let json = URL_SAFE_NO_PAD.decode(part).map_err(|_| Flaw::Malformed)?;
    // Serde would fill a struct from an array too.
    if !json.trim_ascii_start().starts_with(b"{") {
        return Err(Flaw::Malformed);
    }
    serde_json::from_slice(&json).map_err(|_| Flaw::Malformed)
}
