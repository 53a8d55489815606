//! Who may call: tokens, the keys that verify them, and API keys.

mod access;

pub(crate) use self::access::Access;
