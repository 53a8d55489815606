//! What all the connections of one server share.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use prometheus::IntCounter;
use tokio_rustls::TlsAcceptor;

use super::quota::Quota;
use crate::limits::Limits;

pub(crate) struct Network {
    pub(crate) limits: Limits,
    pub(crate) connections: Arc<Quota>,
    /// The bytes of the large bodies and answers that are held in memory.
    pub(crate) buffered_bytes: Arc<Quota>,
    pub(super) tls: Option<TlsAcceptor>,
    pub(super) dropped_connections: IntCounter,
    draining: AtomicBool,
}

impl Network {
    pub(crate) fn new(
        limits: Limits,
        max_body_bytes: usize,
        tls: Option<TlsAcceptor>,
        dropped_connections: IntCounter,
    ) -> Self {
        let buffered_bytes = limits.buffered_bytes.max(max_body_bytes.saturating_mul(2));
        Self {
            limits,
            connections: Arc::new(Quota::new(limits.connections)),
            buffered_bytes: Arc::new(Quota::new(buffered_bytes)),
            tls,
            dropped_connections,
            draining: AtomicBool::new(false),
        }
    }

    pub(super) fn begin_draining(&self) {
        self.draining.store(true, Ordering::Relaxed);
    }

    pub(crate) fn is_draining(&self) -> bool {
        self.draining.load(Ordering::Relaxed)
    }
}
