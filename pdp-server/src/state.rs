//! What all the requests of one server share.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use pdp_context::Pdp;
use tokio::sync::Semaphore;
use tokio_rustls::TlsAcceptor;

use crate::auth::Guard;
use crate::decision_log::DecisionLog;
use crate::metrics::Metrics;
use crate::quota::Quota;
use crate::reload::Reloader;
use crate::uploads::Uploads;
use crate::{Config, Limits, StartError};

/// A longer queue would only add waiting that callers give up on.
const LARGE_QUEUE_PER_THREAD: usize = 256;

/// The part of a server that exists once the first snapshot is in.
pub(crate) struct Loaded {
    pub(crate) pdp: Arc<Pdp>,
    pub(crate) reloader: Reloader,
    pub(crate) uploads: Uploads,
}

pub(crate) struct State {
    pub(crate) loaded: OnceLock<Loaded>,
    pub(crate) guard: Guard,
    pub(crate) tls: Option<TlsAcceptor>,
    pub(crate) metrics: Metrics,
    pub(crate) decision_log: Option<DecisionLog>,
    pub(crate) max_body_bytes: usize,
    pub(crate) limits: Limits,
    pub(crate) connections: Arc<Quota>,
    pub(crate) requests: Quota,
    /// Of large bodies and answers.
    pub(crate) buffered_bytes: Arc<Quota>,
    /// The large requests that are being decided or wait for their turn.
    pub(crate) large_queue: Quota,
    /// One permit for each large request that may be decided at a time.
    pub(crate) large_requests: Arc<Semaphore>,
    /// One permit, so that anonymous listings cannot crowd out large requests.
    pub(crate) listings: Arc<Semaphore>,
    draining: AtomicBool,
}

impl State {
    pub(crate) fn new(
        config: &Config,
        limits: Limits,
        guard: Guard,
        tls: Option<TlsAcceptor>,
    ) -> Result<Self, StartError> {
        let metrics = Metrics::new().map_err(|error| StartError::Metrics(error.into()))?;
        let open = |log: &crate::DecisionLogConfig| {
            DecisionLog::open(log, metrics.log.clone())
                .map_err(|cause| StartError::DecisionLog { path: log.path.clone(), cause })
        };
        Ok(Self {
            decision_log: config.decision_log.as_ref().map(open).transpose()?,
            metrics,
            loaded: OnceLock::new(),
            guard,
            tls,
            max_body_bytes: config.max_body_bytes,
            limits,
            connections: Arc::new(Quota::new(limits.connections)),
            requests: Quota::new(limits.requests_in_flight),
            buffered_bytes: Arc::new(Quota::new(
                limits.buffered_bytes.max(config.max_body_bytes.saturating_mul(2)),
            )),
            large_queue: Quota::new(config.threads.get().saturating_mul(LARGE_QUEUE_PER_THREAD)),
            large_requests: Arc::new(Semaphore::new(config.threads.get())),
            listings: Arc::new(Semaphore::new(1)),
            draining: AtomicBool::new(false),
        })
    }

    pub(crate) fn begin_draining(&self) {
        self.draining.store(true, Ordering::Relaxed);
    }

    pub(crate) fn is_draining(&self) -> bool {
        self.draining.load(Ordering::Relaxed)
    }
}
