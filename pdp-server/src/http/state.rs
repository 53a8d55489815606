//! What all the requests of one server share.

use std::sync::{Arc, OnceLock};

use pdp_audit::{DecisionLog, DecisionLogConfig};
use tokio::sync::Semaphore;
use tokio_rustls::TlsAcceptor;

use crate::auth::Guard;
use crate::config::Config;
use crate::data::Loaded;
use crate::limits::Limits;
use crate::net::{Network, Quota};
use crate::start_error::StartError;
use crate::telemetry::Metrics;

/// A longer queue would only add waiting that callers give up on.
const LARGE_QUEUE_PER_THREAD: usize = 256;

pub(crate) struct State {
    pub(crate) loaded: OnceLock<Loaded>,
    pub(crate) guard: Guard,
    pub(crate) network: Network,
    pub(crate) metrics: Metrics,
    pub(crate) decision_log: Option<DecisionLog>,
    pub(crate) max_body_bytes: usize,
    pub(crate) requests: Quota,
    /// The large requests that are being decided or wait for their turn.
    pub(crate) large_queue: Quota,
    /// One permit for each large request that may be decided at a time.
    pub(crate) large_requests: Arc<Semaphore>,
    /// One permit, so that anonymous listings cannot crowd out large requests.
    pub(crate) listings: Arc<Semaphore>,
    pub(crate) before_decision: OnceLock<BodyHook>,
}

type BodyHook = Box<dyn Fn(&[u8]) + Send + Sync>;

impl State {
    pub(crate) fn new(
        config: &Config,
        limits: Limits,
        guard: Guard,
        tls: Option<TlsAcceptor>,
    ) -> Result<Self, StartError> {
        let metrics = Metrics::new().map_err(|error| StartError::Metrics(error.into()))?;
        let open = |log: &DecisionLogConfig| {
            DecisionLog::open(log, metrics.log.clone())
                .map_err(|cause| StartError::DecisionLog { path: log.path.clone(), cause })
        };
        let dropped_connections = metrics.dropped_connections.clone();
        Ok(Self {
            network: Network::new(limits, config.max_body_bytes, tls, dropped_connections),
            decision_log: config.decision_log.as_ref().map(open).transpose()?,
            metrics,
            loaded: OnceLock::new(),
            guard,
            max_body_bytes: config.max_body_bytes,
            requests: Quota::new(limits.requests_in_flight),
            large_queue: Quota::new(config.threads.get().saturating_mul(LARGE_QUEUE_PER_THREAD)),
            large_requests: Arc::new(Semaphore::new(config.threads.get())),
            listings: Arc::new(Semaphore::new(1)),
            before_decision: OnceLock::new(),
        })
    }
}
