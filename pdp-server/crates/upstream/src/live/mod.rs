//! The caches of remote facts, whose hits take no lock, and the loads that fill them.

mod cache;
mod entry;
mod invalidation;
mod loads;
mod pins;
mod remote;

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use cache::Cache;
pub use invalidation::Forget;
use invalidation::Stamps;
use loads::Flights;
pub use loads::Inquiry;
pub use remote::Remote;

use crate::breaker::{CircuitBreaker, MAX_TIMEOUT};
use crate::metrics::LiveMetrics;
use crate::{CacheConfig, FactKind, LiveConfig, PolicyBlobs, SetupError, Upstream, UpstreamConfig};

/// The remote sources of a `Pdp`, and what is known from them.
pub struct Live {
    upstream: Option<Upstream>,
    delegation_store: Option<(Arc<dyn PolicyBlobs>, CircuitBreaker)>,
    config: CacheConfig,
    /// How long one request may wait for all its look-ups.
    lookup_deadline: Duration,
    facts: Cache,
    /// Policies have a cache of their own, because one is many times the size of a fact.
    policies: Cache,
    stamps: Stamps,
    flights: Flights,
    metrics: LiveMetrics,
}

impl Live {
    /// Sets the sources up without calling them, and adds their series to `registry`.
    pub fn new(config: &LiveConfig, registry: &prometheus::Registry) -> Result<Self, SetupError> {
        let metrics = LiveMetrics::new(registry).map_err(SetupError::new)?;
        let timeout =
            config.upstream.as_ref().map_or(UpstreamConfig::DEFAULT_TIMEOUT, |up| up.timeout);
        let timeout = timeout.min(MAX_TIMEOUT);
        let entries = config.cache.entries;
        Ok(Self {
            upstream: config.upstream.as_ref().map(|up| Upstream::new(up, &metrics)).transpose()?,
            delegation_store: config
                .delegation_store
                .clone()
                .map(|it| (it, CircuitBreaker::new("delegation-store", timeout, &metrics))),
            config: config.cache.clone(),
            lookup_deadline: timeout * 4,
            facts: Cache::new(
                if config.upstream.is_some() { entries - entries / 32 } else { 0 },
                &metrics,
            ),
            policies: Cache::new(entries / 32, &metrics),
            stamps: Stamps::default(),
            flights: Flights::default(),
            metrics,
        })
    }

    /// Altinn's services, if facts come from them.
    pub fn upstream(&self) -> Option<&Upstream> {
        self.upstream.as_ref()
    }

    /// Whether delegation policies come from a store.
    #[doc(hidden)]
    pub fn has_delegation_store(&self) -> bool {
        self.delegation_store.is_some()
    }

    fn cache(&self, kind: FactKind) -> &Cache {
        if kind == FactKind::Policies { &self.policies } else { &self.facts }
    }
}

impl fmt::Debug for Live {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Live").field("config", &self.config).finish_non_exhaustive()
    }
}
