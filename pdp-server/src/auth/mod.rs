//! Who may call: tokens, the keys that verify them, and API keys.

mod access;
mod api_keys;
mod cache;
mod credential;
mod discovery;
mod guard;
mod jwks;
mod jwt;
pub(crate) mod key_file;
mod key_ring;
mod refusal;
mod settings;
mod token;

pub(crate) use self::access::Access;
pub(crate) use self::guard::{Guard, Identity};
pub use self::key_file::KeyError;
pub(crate) use self::refusal::Refusal;
pub use self::settings::{Authentication, KeySource, TokenSettings};
