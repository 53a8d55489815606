//! Runs XACML 3.0 and Altinn test suites against any policy decision point.
//!
//! A [`suite`] has cases, a [`target`] reacts to their requests, the [`runner`] holds each
//! [`answer`] to its [`expectation`], and a [`report`] says how it went.
//!
//! ```
//! use pdp_conformance::report::Tally;
//! use pdp_conformance::runner::{self, JsonRuns};
//! use pdp_conformance::{suite::Suite, target::InProcess};
//!
//! let mut suite = Suite::built_in()?;
//! suite.filter(&["altinn/".to_owned()]);
//! let run = runner::run(&suite, &mut InProcess::default(), JsonRuns::On)?;
//! assert!(Tally::of(&run.records).is_good());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod answer;
pub mod as_json;
pub mod cli;
pub mod client;
pub mod compare;
pub mod diff;
mod document;
pub mod expectation;
pub mod names;
mod pairing;
pub mod report;
pub mod runner;
pub mod suite;
pub mod target;
