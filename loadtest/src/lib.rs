//! Load tests for a policy decision point that speaks Altinn's API.
//!
//! A [`world`] has data for the server and a [`workload`] of requests with their right answers. A
//! [`run`] sends them, a [`budget`] judges its [`results`], and a [`report`] says how it went.
//! [`upstreams`] simulates the services that such a PDP gets its facts from.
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

pub mod budget;
pub mod capacity;
pub mod cli;
pub mod compare;
pub mod cpu;
mod credentials;
mod figures;
pub mod merge;
pub mod report;
pub mod results;
pub mod run;
pub mod upstreams;
pub mod verdict;
pub mod workload;
pub mod world;
