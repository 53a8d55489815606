//! Runs XACML 3.0 and Altinn test suites against any policy decision point.
//!
//! These parts are meant for use in your own tests: open a [`suite`], let the [`runner`] send its
//! cases to the in-process [`target`], and write a [`report`].
//!
//! To test a server or a command, or to `diff` two of them, use the `pdp-conformance` command. The
//! modules that implement it are hidden from these docs.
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
#[doc(hidden)]
pub mod document;
#[doc(hidden)]
pub mod expectation;
#[doc(hidden)]
pub mod names;
mod pairing;
#[doc(hidden)]
pub mod provenance;
pub mod report;
pub mod runner;
pub mod suite;
pub mod target;
