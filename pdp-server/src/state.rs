//! What all the requests of one server share.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use pdp_context::Pdp;
use tokio::sync::Semaphore;
use tokio_rustls::TlsAcceptor;

use crate::auth::Guard;
use crate::decision_log::DecisionLog;
use crate::metrics::Metrics;
use crate::reload::Reloader;
use crate::uploads::Uploads;
use crate::{Config, StartError};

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
    /// One permit for each large request that may be decided at a time.
    pub(crate) large_requests: Arc<Semaphore>,
    /// One permit, so that anonymous listings cannot crowd out large requests.
    pub(crate) listings: Arc<Semaphore>,
    draining: AtomicBool,
}

impl State {
    pub(crate) fn new(
        config: &Config,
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
