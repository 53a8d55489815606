//! The tables of a data directory: how their rows are written, and the indexes that answer the
//! flow's questions. It reads from any stream, and knows nothing of files.
//!
//! This crate is a part of `pdp-context`, which re-exports what is meant for users.

pub mod rows;
mod tables;

#[doc(hidden)]
pub use tables::{RetainedRestrictions, Table};
pub use tables::{TABLE_NAMES, Tables};
