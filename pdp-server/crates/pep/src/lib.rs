//! A policy enforcement point for Altinn's authorization API.
//!
//! It asks a PDP whether a subject may perform an action on a resource, and lets through only a
//! Permit whose obligations are met. Everything else is a [`Refusal`].
//!
//! The whole crate is meant for users. Most apps need only [`Client`] or [`AuthorizeLayer`].
//!
//! ```
//! use pdp_pep::{Claims, Client, Refusal, Resource, Subject};
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let config = pdp_server::Config::on_free_port();
//! # let server = pdp_server::Server::start(&config, pdp_server::Source::Demo)?;
//! # let url = format!("http://{}", server.address());
//! let client = Client::builder(&url).build()?;
//!
//! // From a token that the app has verified.
//! let claims = Claims::from_iter([("urn:altinn:userid", "2001"), ("urn:altinn:authlevel", "2")]);
//! let kari = Subject::from_claims(&claims)?;
//! let form = Resource::app("ttd", "building-permit")
//!     .instance(52000001, "a11ce000-0000-4000-8000-000000000001");
//!
//! client.authorize(&kari, &form, "write").await?;
//! let refused = client.authorize(&kari, &form, "shred").await;
//! assert!(matches!(refused, Err(Refusal::NotApplicable)));
//! # Ok(())
//! # }
//! ```
//!
//! | part | job | I/O |
//! | --- | --- | --- |
//! | [`request`] | A subject, resources and actions become bytes | none |
//! | [`response`], [`Enforcer`] | Bytes become results, and a result a [`Grant`] or a [`Refusal`] | none |
//! | [`Client`] | Both of those, over pooled connections | tokio |
//! | [`AuthorizeLayer`] | A client in front of a tower service | tokio |

mod claims;
mod client;
mod enforce;
mod layer;
mod refusal;
pub mod request;
pub mod response;

pub use claims::{Claims, UnusableClaim};
pub use client::{Client, ClientBuilder, Route, SetupError};
pub use enforce::{Enforcer, Grant};
pub use layer::{Authorize, AuthorizeLayer};
pub use refusal::Refusal;
pub use request::{Batch, Party, Resource, Subject};
