//! What the commands `pdp-server`, `pdp-conformance` and `pdp-loadtest` share: the demo world, and
//! the conventions of their command lines.
//!
//! `pdp-server` re-exports [`demo`]. The hidden items are for the three commands alone.

mod completions;
mod conventions;
pub mod demo;

#[doc(hidden)]
pub use {
    completions::Completions,
    conventions::{positive_short_duration, secret_in, short_duration, unusable},
};
