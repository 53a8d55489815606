//! Load tests for a policy decision point that speaks Altinn's API.
//!
//! Most users need only the `pdp-loadtest` command. Two modules are meant for use in your own
//! tests: [`world`] generates a data directory and requests with their right answers, and
//! [`upstreams`] simulates the services that a PDP gets its facts from.
//!
//! The other modules implement the command, and are hidden from these docs. `run` sends a
//! `workload`, `budget` judges the `results`, and `report` writes the verdict and the figures.

#[doc(hidden)]
pub mod budget;
#[doc(hidden)]
pub mod capacity;
#[doc(hidden)]
pub mod cli;
#[doc(hidden)]
pub mod compare;
#[doc(hidden)]
pub mod cpu;
mod credentials;
mod figures;
#[doc(hidden)]
pub mod merge;
#[doc(hidden)]
pub mod report;
#[doc(hidden)]
pub mod results;
#[doc(hidden)]
pub mod run;
pub mod upstreams;
#[doc(hidden)]
pub mod verdict;
#[doc(hidden)]
pub mod workload;
pub mod world;
