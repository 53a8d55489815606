//! The series of the caches and the calls.

use prometheus::{
    HistogramOpts, HistogramVec, IntCounter, IntCounterVec, IntGauge, Opts, Registry, Result,
    exponential_buckets,
};

use crate::FactKind;

pub(crate) struct LiveMetrics {
    pub(crate) hits: [IntCounter; FactKind::ALL.len()],
    pub(crate) misses: [IntCounter; FactKind::ALL.len()],
    pub(crate) entries: IntGauge,
    pub(crate) duration: HistogramVec,
    pub(crate) failures: IntCounterVec,
    pub(crate) not_found: IntCounterVec,
}

impl LiveMetrics {
    pub(crate) fn new(registry: &Registry) -> Result<Self> {
        let counters = |name, help, label| {
            let counters = IntCounterVec::new(Opts::new(name, help), &[label])?;
            registry.register(Box::new(counters.clone())).map(|()| counters)
        };
        let hits = counters("pdp_cache_hits_total", "Look-ups answered from the cache", "kind")?;
        let misses =
            counters("pdp_cache_misses_total", "Look-ups that a request waited for", "kind")?;
        let entries = IntGauge::new("pdp_cache_entries", "Cache slots in use")?;
        registry.register(Box::new(entries.clone()))?;
        let duration =
            HistogramOpts::new("pdp_upstream_duration_seconds", "Calls to other services");
        let duration = HistogramVec::new(
            duration.buckets(exponential_buckets(0.000_125, 2.0, 16)?),
            &["service"],
        )?;
        registry.register(Box::new(duration.clone()))?;
        Ok(Self {
            hits: FactKind::ALL.map(|kind| hits.with_label_values(&[kind.name()])),
            misses: FactKind::ALL.map(|kind| misses.with_label_values(&[kind.name()])),
            entries,
            duration,
            not_found: counters(
                "pdp_upstream_not_found_total",
                "Calls that were answered with 404",
                "service",
            )?,
            failures: counters(
                "pdp_upstream_failures_total",
                "Calls that brought no answer",
                "service",
            )?,
        })
    }
}
