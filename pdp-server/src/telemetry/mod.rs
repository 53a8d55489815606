//! The server's metrics and its own log. The decision log is the crate `pdp-audit`.

pub(crate) mod logging;
mod metrics;

pub(crate) use self::metrics::{LoadMetrics, Metrics};
