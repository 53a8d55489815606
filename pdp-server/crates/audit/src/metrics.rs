//! The series that show whether the log keeps up.

use prometheus::{IntCounter, IntGauge, Registry};

/// The metrics of one decision log.
#[derive(Clone)]
#[doc(hidden)]
pub struct LogMetrics {
    pub(crate) pending_bytes: IntGauge,
    pub(crate) write_errors: IntCounter,
}

impl LogMetrics {
    /// Adds the series to `registry`.
    pub fn register(registry: &Registry) -> prometheus::Result<Self> {
        let pending_bytes = IntGauge::new(
            "pdp_decision_log_pending_bytes",
            "Log lines taken up but not yet written",
        )?;
        let write_errors = IntCounter::new(
            "pdp_decision_log_write_errors_total",
            "Failed writes, all of which are retried",
        )?;
        registry.register(Box::new(pending_bytes.clone()))?;
        registry.register(Box::new(write_errors.clone()))?;
        Ok(Self { pending_bytes, write_errors })
    }
}
