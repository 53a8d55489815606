//! Altinn's context handler.

mod ids;
pub mod pip;

pub use ids::{Holder, IdError, InstanceId, PartyId, UserId};
