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

mod auth;
pub mod cli;
mod config;
mod connections;
pub mod demo;
mod http;
mod reload;
mod server;
mod state;
pub mod transport;

pub use config::{Config, Source};
pub use server::{Server, StartError};
