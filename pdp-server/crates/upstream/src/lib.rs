//! Facts and policies that live elsewhere: in Altinn's services and in blob stores.
//!
//! A decision never waits in mid-flow. It runs against what is cached and notes what is not in an
//! [`Inquiry`]. All of that is fetched at once, and the decision runs again. So independent look-ups
//! overlap, and a batch makes each distinct one once.
//!
//! Users reach this crate as `pdp_context::live` and `pdp_context::store`.

mod blobs;
mod breaker;
mod config;
mod failure;
mod live;
mod lookup;
mod metrics;
pub mod outbound;
mod services;
#[cfg(feature = "stores")]
pub mod store;

pub use blobs::{BlobResult, PolicyBlobs};
pub use config::{
    CacheConfig, FactKind, LiveConfig, Maskinporten, Service, SetupError, UpstreamConfig,
};
#[doc(hidden)]
pub use live::Remote;
pub use live::{Forget, Inquiry, Live};
pub use services::Upstream;
