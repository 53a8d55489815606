//! Altinn's upstream services, simulated from a data directory.
//!
//! This module shares no code with the server's client for these services or with its tables, so a
//! bug on one side shows up in tests against the other.
//!
//! ```
//! use pdp_loadtest::upstreams::{Call, Config, Fault, Service, Upstreams};
//!
//! # let data = tempfile::tempdir()?;
//! let upstreams = Upstreams::start(Config::new(data.path()))?;
//! println!("pdp-server serve --upstream {}", upstreams.url());
//! upstreams.set(Service::Register, Fault::Down.into());
//! assert_eq!(upstreams.count(Call::PartyList), 0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod added_rows;
mod answer;
mod behaviour;
mod call;
mod control;
mod counts;
mod credentials;
mod http;
mod parameters;
mod server;
mod services;
mod source;
mod world;

pub use behaviour::{Behaviour, ErrorRate, Fault};
pub use call::{Call, Service};
pub use server::{Config, StartError, Upstreams};
