//! Load tests for a policy decision point that speaks Altinn's API.
//!
//! These parts are meant for use in your own tests. A [`world`] has data for the server and a
//! [`workload`] of requests with their right answers. A [`run`] sends them and returns its
//! [`results`]. [`upstreams`] simulates the services that such a PDP gets its facts from.
//! [`journeys`] are Goose scenarios that go through the enforcement point.
//!
//! For budgets, reports, capacity searches and comparisons, use the `pdp-loadtest` command. The
//! modules that implement them are hidden from these docs.
//!
//! ```
//! use std::{sync::Arc, time::Duration};
//!
//! use pdp_loadtest::results::{Load, Shard};
//! use pdp_loadtest::run::{Plan, Session, Setup, Target};
//! use pdp_loadtest::{workload::Workload, world};
//! use pdp_server::{Config, Server, Source};
//!
//! let folder = tempfile::tempdir()?;
//! world::generate(folder.path(), &world::Plan::default())?;
//! let server = Server::start(&Config::on_free_port(), Source::Directory(folder.path().into()))?;
//!
//! let setup = Setup {
//!     targets: vec![Target::new(&format!("http://{}", server.address()), None, None)?],
//!     connections: 2,
//!     threads: 1,
//!     timeout: Duration::from_secs(30),
//!     ramp: Duration::ZERO,
//!     shard: Shard::WHOLE,
//! };
//! let workload = Workload::of_world(folder.path(), &["singles".to_owned()])?;
//! let mut session = Session::start(setup, Arc::new(workload))?;
//! let plan = Plan { target: 0, load: Load::Closed, duration: Duration::from_secs(1), seed: 1 };
//! let total = session.measure(plan, |_progress| {})?.total();
//!
//! assert!(total.requests > 0);
//! assert_eq!((total.wrong, total.errors()), (0, 0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod abort;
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
mod excerpt;
mod figures;
mod gate;
mod history;
pub mod journeys;
#[doc(hidden)]
pub mod merge;
mod metrics;
mod process;
mod recorder;
mod reference;
#[doc(hidden)]
pub mod report;
pub mod results;
pub mod run;
mod signals;
mod tokens;
pub mod upstreams;
#[doc(hidden)]
pub mod verdict;
pub mod workload;
pub mod world;

#[doc(inline)]
pub use cli::journeys::run_journeys;
#[doc(hidden)]
pub use gate::page::render_saved as render_gate_page;
