//! The release gate.

mod outcome;
pub(crate) mod page;
