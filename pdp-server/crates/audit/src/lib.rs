//! The decision log: a JSON line for every result that is returned.
//!
//! A request formats its own lines and appends them to a shared buffer before it answers. One
//! thread writes the buffer out. When that thread falls behind, requests wait and then are refused.
//!
//! This crate is a part of `pdp-server`, which re-exports the settings. The hidden items are for
//! the server alone, and may change in any release.

mod config;
mod labels;
mod line;
mod log;
mod metrics;
mod sink;
mod timestamp;

pub use config::DecisionLogConfig;
#[doc(hidden)]
pub use {
    labels::{DECISIONS, decision_number, route_name},
    line::Lines,
    log::{DecisionLog, Full},
    metrics::LogMetrics,
};
