//! Verifies what the callers of `pdp-server` present: JSON Web Tokens and API keys.
//!
//! A `KeyRing` holds the public keys of one `KeySource` and keeps them up to date. It checks a
//! token's signature, compares the claims with `Rules`, and caches the resulting `Grant`.
//!
//! This crate is a part of `pdp-server`, which re-exports the settings. The hidden items are for
//! the server alone, and may change in any release.

mod algorithm;
mod api_keys;
mod cache;
mod credential;
mod discovery;
mod flaw;
mod jwks;
mod jwt;
mod key_file;
mod key_ring;
mod settings;
mod token;

pub use key_file::KeyError;
pub use settings::{Authentication, KeySource, TokenSettings};
#[doc(hidden)]
pub use {
    api_keys::ApiKeys,
    credential::Credential,
    flaw::Flaw,
    key_file::read as read_key_file,
    key_ring::KeyRing,
    token::{ADMIN_SCOPE, AUTHORIZE_SCOPE, Grant, Kind, Rules},
};
