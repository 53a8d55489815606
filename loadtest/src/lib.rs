//! Load tests for a policy decision point that speaks Altinn's API.
//!
//! [`upstreams`] simulates the services that such a PDP gets its facts from.

pub mod budget;
pub mod capacity;
pub mod cli;
pub mod compare;
pub mod cpu;
mod credentials;
mod duration;
pub mod merge;
pub mod report;
pub mod results;
pub mod run;
pub mod upstreams;
pub mod verdict;
pub mod workload;
pub mod world;
