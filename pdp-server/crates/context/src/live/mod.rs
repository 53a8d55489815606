//! Facts and policies that live in other services, behind caches whose hits take no lock.
//!
//! A decision never waits in mid-flow. It runs against what is cached and notes what is not in an
//! [`Inquiry`]; all of that is fetched at once, and the decision runs again. So independent
//! look-ups overlap, and a batch makes each distinct one once.

mod breaker;
mod cache;
mod config;
mod entry;
mod facts;
mod failure;
mod invalidation;
mod key;
mod loads;
mod metrics;
mod pins;
mod upstream;

use std::error::Error;
use std::fmt;
use std::pin::Pin;
use std::sync::Arc;
use std::time::Duration;

use breaker::CircuitBreaker;
use cache::Cache;
pub use config::{
    CacheConfig, FactKind, LiveConfig, Maskinporten, Service, SetupError, UpstreamConfig,
};
pub use facts::Facts;
pub use invalidation::Forget;
use invalidation::Stamps;
use loads::Flights;
pub use loads::Inquiry;
use metrics::LiveMetrics;
pub use upstream::Upstream;

/// A longer deadline could overflow the clock.
const MAX_TIMEOUT: Duration = Duration::from_secs(3600);

/// The answer of a [`PolicyBlobs`]: `None` if there is no such blob or version.
pub type BlobResult = Result<Option<Vec<u8>>, Box<dyn Error + Send + Sync>>;

/// Where delegation policies are fetched from.
pub trait PolicyBlobs: fmt::Debug + Send + Sync {
    /// The policy at `path`, in `version` or else the current one.
    fn get<'a>(
        &'a self,
        path: &'a str,
        version: Option<&'a str>,
    ) -> Pin<Box<dyn Future<Output = BlobResult> + Send + 'a>>;
}

/// The remote sources of a [`Pdp`](crate::Pdp), and what is known from them.
pub struct Live {
    upstream: Option<Upstream>,
    delegation_store: Option<(Arc<dyn PolicyBlobs>, CircuitBreaker)>,
    config: CacheConfig,
    /// How long one request may wait for all its look-ups.
    patience: Duration,
    facts: Cache,
    /// Apart, because a policy is many times the size of a fact.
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
            patience: timeout * 4,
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

    fn cache(&self, kind: FactKind) -> &Cache {
        if kind == FactKind::Policies { &self.policies } else { &self.facts }
    }
}

impl fmt::Debug for Live {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Live").field("config", &self.config).finish_non_exhaustive()
    }
}
