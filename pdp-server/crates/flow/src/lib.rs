//! Altinn's decision flow: from the bytes of a request to those of its answer, with no I/O and no
//! async. It asks a [`Pip`](pip::Pip) for every fact.
//!
//! This crate is a part of `pdp-context`, which re-exports what is meant for users.

mod answer;
pub mod attribute_ids;
mod decide;
mod explain;
mod ids;
mod load_error;
mod lone_policy;
mod message;
mod observer;
pub mod pip;
mod policy;
pub mod queries;
mod route;
pub mod wire;

pub use answer::{answer, enrich};
pub use explain::Explainer;
#[doc(hidden)]
pub use ids::{Form, is_placeholder, json};
pub use ids::{Holder, IdError, InstanceId, PartyId, UserId};
pub use load_error::LoadError;
pub use lone_policy::{decide_with_policy, explain_with_policy};
pub use message::{MAX_RESPONSE_BYTES, Message, Progress, Unreadable};
pub use observer::{Decided, Observer, Origin};
pub use policy::{Policies, PolicyFile, StoredPolicy};
#[doc(hidden)]
pub use policy::{folder, replace_placeholders};
pub use route::{Format, Route};
