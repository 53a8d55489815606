//! What all the requests of one server share.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use pdp_context::Pdp;
use tokio::sync::Semaphore;

use crate::Config;
use crate::reload::Reloader;

/// The part of a server that exists once the first snapshot is in.
pub(crate) struct Loaded {
    pub(crate) pdp: Arc<Pdp>,
    pub(crate) reloader: Reloader,
}

pub(crate) struct State {
    pub(crate) loaded: OnceLock<Loaded>,
    pub(crate) max_body_bytes: usize,
    /// One permit for each large request that may be decided at a time.
    pub(crate) large_requests: Arc<Semaphore>,
    draining: AtomicBool,
}

impl State {
    pub(crate) fn new(config: &Config) -> Self {
        Self {
            loaded: OnceLock::new(),
            max_body_bytes: config.max_body_bytes,
            large_requests: Arc::new(Semaphore::new(config.threads.get())),
            draining: AtomicBool::new(false),
        }
    }

    pub(crate) fn begin_draining(&self) {
        self.draining.store(true, Ordering::Relaxed);
    }

    pub(crate) fn is_draining(&self) -> bool {
        self.draining.load(Ordering::Relaxed)
    }
}
