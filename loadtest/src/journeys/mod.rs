//! Journeys: Goose scenarios whose steps go through the enforcement point, and are checked against
//! the world's own answers.
//!
//! Write an ordinary Goose transaction, and ask through the [`Step`] that it runs as. Then give
//! your scenarios to [`run_journeys`](crate::run_journeys), which has the command line of
//! `pdp-loadtest journeys`.
//!
//! ```no_run
//! use pdp_loadtest::journeys::{Step, goose::prelude::*};
//!
//! async fn open_form(_: &mut GooseUser) -> TransactionResult {
//!     let step = Step::current()?;
//!     let (person, form) = step.world().form();
//!     step.ask(&person, &form, "read").await
//! }
//!
//! fn main() -> std::process::ExitCode {
//!     let open = transaction!(open_form).set_name("open");
//!     pdp_loadtest::run_journeys([scenario!("Reader").register_transaction(open)])
//! }
//! ```

mod app;
mod attack;
mod changes;
mod enforcement;
mod error;
mod findings;
mod goose_options;
mod itinerary;
mod ledger;
mod pdp;
mod propagation;
mod quiet;
mod rig;
mod standard;
mod step;
mod timings;

/// The version of Goose that scenarios must be written with.
pub use goose;
pub use standard::standard;
pub use step::Step;

pub use crate::world::for_journeys::{Item, Login, World};
pub(crate) use attack::{list, play};
pub(crate) use error::JourneyError;
pub(crate) use itinerary::Itinerary;
pub(crate) use pdp::Secrets;
pub(crate) use rig::Settings;
