//! Runs XACML 3.0 and Altinn test suites against any policy decision point.
//!
//! What is meant for users is the `pdp-conformance` command and the TOML format of its cases.
//!
//! The modules implement the command, and are hidden from these docs. `runner` sends the cases of
//! a `suite` to a `target` and compares each `answer` with its `expectation`, and `report` writes
//! the results. `diff` compares two data directories or servers.

#[doc(hidden)]
pub mod answer;
#[doc(hidden)]
pub mod as_json;
#[doc(hidden)]
pub mod cli;
#[doc(hidden)]
pub mod client;
#[doc(hidden)]
pub mod compare;
#[doc(hidden)]
pub mod diff;
mod document;
#[doc(hidden)]
pub mod expectation;
#[doc(hidden)]
pub mod names;
mod pairing;
#[doc(hidden)]
pub mod report;
#[doc(hidden)]
pub mod runner;
#[doc(hidden)]
pub mod suite;
#[doc(hidden)]
pub mod target;
