//! Compiled policies, and what the flow needs to know of them.

mod copies;
pub mod folder;
mod linked;
mod literals;
mod map;
mod mentions;
mod policies;
mod stored;

pub(crate) use copies::with_copies;
pub(crate) use literals::add_spellings;
pub(crate) use mentions::Mentions;
pub use policies::Policies;
pub use stored::{PolicyFile, StoredPolicy, replace_placeholders};
