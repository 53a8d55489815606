//! Load tests for a policy decision point that speaks Altinn's API.
//!
//! [`upstreams`] simulates the services that such a PDP gets its facts from.

pub mod cli;
mod duration;
pub mod upstreams;
