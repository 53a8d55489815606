//! Altinn's upstream services, simulated from a data directory.
//!
//! Nothing here is shared with the server's client for these services, or with its tables, so that
//! each side can show up the other's faults.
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

mod answer;
mod behaviour;
mod call;
mod control;
mod counts;
mod credentials;
mod http;
mod question;
mod server;
mod services;
mod source;
mod world;

pub use behaviour::{Behaviour, ErrorRate, Fault};
pub use call::{Call, Service};
pub use server::{Config, StartError, Upstreams};
