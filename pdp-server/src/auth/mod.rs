//! Who may call which route. The crate `pdp-tokens` verifies the tokens and API keys.

mod access;
mod guard;
mod refusal;

pub(crate) use self::access::Access;
pub(crate) use self::guard::{Guard, Identity};
pub(crate) use self::refusal::Refusal;
