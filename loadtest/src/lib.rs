//! Load tests for a policy decision point that speaks Altinn's API.
//!
//! [`upstreams`] simulates the services that such a PDP gets its facts from.

pub mod cli;
mod credentials;
mod duration;
pub mod results;
pub mod run;
pub mod upstreams;
pub mod workload;
