//! A XACML 3.0 policy decision point that speaks Altinn's authorization API.
//!
//! The `pdp-server` binary is [`cli::run`]. To run the same server inside another program:
//!
//! ```
//! use pdp_server::{Config, Server, Source};
//!
//! let server = Server::start(&Config::on_free_port(), Source::Demo)?;
//! println!("http://{}/authorization/api/v1/authorize", server.address());
//! server.stop();
//! # Ok::<(), pdp_server::StartError>(())
//! ```

mod access_warnings;
mod auth;
pub mod cli;
mod config;
mod connections;
mod decision_log;
pub mod demo;
mod http;
mod limits;
mod listeners;
mod metrics;
mod policy_store;
mod quota;
mod reload;
mod server;
mod state;
mod tls;
pub mod transport;
mod uploads;

pub use auth::{Authentication, KeyError, KeySource, TokenSettings};
pub use config::{Config, DataSettings, DecisionRoute, Source};
pub use decision_log::DecisionLogConfig;
pub use limits::Limits;
pub use pdp_context::live::{CacheConfig, FactKind, Maskinporten, Service, UpstreamConfig};
pub use policy_store::PolicyStoreConfig;
pub use server::{Server, StartError};
pub use tls::TlsFiles;
