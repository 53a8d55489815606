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
//!
//! # Features
//!
//! Both are on by default. Without one, whatever needs it is refused with a message that names it.
//!
//! | feature | what needs it |
//! | --- | --- |
//! | `stores` | policies in Azure Blob Storage or S3 |
//! | `xpath` | attribute selectors, the XPath functions and content selectors |

// Each module imports only from those in the groups below its own.
pub mod cli;

mod server;

mod http;

mod data;

mod auth;
mod net;
mod telemetry;

mod config;
mod limits;
mod start_error;

pub use config::{Config, DataSettings, DecisionRoute, Source, TlsFiles};
pub use limits::Limits;
#[doc(hidden)]
pub use net::transport;
pub use pdp_audit::DecisionLogConfig;
#[doc(inline)]
pub use pdp_commands::demo;
pub use pdp_context::live::{CacheConfig, FactKind, Maskinporten, Service, UpstreamConfig};
pub use pdp_stores::PolicyStoreConfig;
pub use pdp_tokens::{Authentication, KeyError, KeySource, TokenSettings};
pub use server::Server;
pub use start_error::StartError;
