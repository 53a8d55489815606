//! The series of `/metrics`. Every label value is ours, so no caller can add a series.

use std::time::{Duration, SystemTime};

use pdp_audit::{DECISIONS, LogMetrics, route_name};
use pdp_context::Route;
use prometheus::core::Collector;
use prometheus::{
    Counter, Gauge, Histogram, HistogramOpts, HistogramVec, IntCounter, IntCounterVec, IntGauge,
    Opts, Registry, Result, TextEncoder,
};

pub(crate) struct Metrics {
    pub(crate) registry: Registry,
    authorize: RouteMetrics,
    decision: RouteMetrics,
    standard: RouteMetrics,
    refusals: IntCounterVec,
    pub(crate) dropped_connections: IntCounter,
    pub(crate) connections: IntGauge,
    pub(crate) requests_in_flight: IntGauge,
    pub(crate) buffered_bytes: IntGauge,
    pub(crate) loading: LoadMetrics,
    pub(crate) log: LogMetrics,
}

/// One route's series, found once so that a request only adds to atomics.
struct RouteMetrics {
    decisions: [IntCounter; 4],
    duration: Histogram,
}

#[derive(Clone)]
pub(crate) struct LoadMetrics {
    published_at: Gauge,
    age: Gauge,
    policies: IntGauge,
    pub(crate) failing_files: IntGauge,
    pub(crate) failures: IntCounter,
}

impl Metrics {
    pub(crate) fn new() -> Result<Self> {
        let registry = Registry::new();
        let decisions = Opts::new("pdp_decisions_total", "Results returned");
        let decisions = add(&registry, IntCounterVec::new(decisions, &["route", "decision"]))?;
        // 1, 2 and 5 times each power of ten, from a microsecond to five seconds.
        let buckets =
            (0..7).flat_map(|power| [1, 2, 5].map(|n| f64::from(n * 10_u32.pow(power)) / 1e6));
        let duration = HistogramOpts::new(
            "pdp_request_duration_seconds",
            "From a decision request's whole body to its answer",
        );
        let duration =
            add(&registry, HistogramVec::new(duration.buckets(buckets.collect()), &["route"]))?;
        let of_route = |route| RouteMetrics {
            decisions: DECISIONS
                .map(|d| decisions.with_label_values(&[route_name(route), d.name()])),
            duration: duration.with_label_values(&[route_name(route)]),
        };
        let refusals = Opts::new("pdp_refusals_total", "Answers other than 200, on any route");
        Ok(Self {
            authorize: of_route(Route::Authorize),
            decision: of_route(Route::Decision),
            standard: of_route(Route::Standard),
            refusals: add(&registry, IntCounterVec::new(refusals, &["status"]))?,
            dropped_connections: add(
                &registry,
                IntCounter::new("pdp_dropped_connections_total", "Too slow, or far over the limit"),
            )?,
            connections: add(&registry, IntGauge::new("pdp_connections", "Open connections"))?,
            requests_in_flight: add(
                &registry,
                IntGauge::new("pdp_requests_in_flight", "Requests that are being answered"),
            )?,
            buffered_bytes: add(
                &registry,
                IntGauge::new("pdp_buffered_bytes", "Large bodies and answers that are held"),
            )?,
            loading: LoadMetrics {
                published_at: add(
                    &registry,
                    Gauge::new("pdp_snapshot_timestamp_seconds", "When the snapshot took effect"),
                )?,
                age: add(
                    &registry,
                    Gauge::new("pdp_snapshot_age_seconds", "Time since the snapshot took effect"),
                )?,
                policies: add(&registry, IntGauge::new("pdp_policies", "Policies in force"))?,
                failing_files: add(
                    &registry,
                    IntGauge::new("pdp_failing_files", "Files that do not load now"),
                )?,
                failures: add(
                    &registry,
                    IntCounter::new("pdp_load_failures_total", "Times that a file did not load"),
                )?,
            },
            log: LogMetrics::register(&registry)?,
            registry,
        })
    }

    /// Counts an answer, with the number of its results for each of [`DECISIONS`].
    pub(crate) fn answered(&self, route: Route, results: [u32; 4], took: Duration) {
        let metrics = match route {
            Route::Authorize => &self.authorize,
            Route::Decision => &self.decision,
            Route::Standard => &self.standard,
        };
        for (counter, count) in metrics.decisions.iter().zip(results).filter(|(_, n)| *n > 0) {
            counter.inc_by(count.into());
        }
        metrics.duration.observe(took.as_secs_f64());
    }

    /// The decision requests answered so far.
    pub(crate) fn requests(&self) -> u64 {
        let routes = [&self.authorize, &self.decision, &self.standard];
        routes.iter().map(|route| route.duration.get_sample_count()).sum()
    }

    pub(crate) fn refused(&self, status: hyper::StatusCode) {
        self.refusals.with_label_values(&[status.as_str()]).inc();
    }

    /// Everything, in Prometheus's text format.
    pub(crate) fn render(&self) -> Result<String> {
        let LoadMetrics { published_at, age, .. } = &self.loading;
        if published_at.get() > 0.0 {
            age.set(now() - published_at.get());
        }
        let mut families = self.registry.gather();
        if let Some(used) = cpu_time() {
            // A counter cannot be set, and two scrapes at once would both add to a shared one.
            // So each scrape makes its own.
            let cpu = Counter::new("process_cpu_seconds_total", "User and system CPU time used")?;
            cpu.inc_by(used.as_secs_f64());
            families.extend(cpu.collect());
        }
        TextEncoder.encode_to_string(&families)
    }
}

impl LoadMetrics {
    pub(crate) fn published(&self, policies: usize) {
        self.published_at.set(now());
        self.policies.set(policies as i64);
    }
}

fn add<C: Collector + Clone + 'static>(registry: &Registry, collector: Result<C>) -> Result<C> {
    let collector = collector?;
    registry.register(Box::new(collector.clone()))?;
    Ok(collector)
}

#[cfg(unix)]
fn cpu_time() -> Option<Duration> {
    rustix::time::clock_gettime(rustix::time::ClockId::ProcessCPUTime).try_into().ok()
}

#[cfg(not(unix))]
fn cpu_time() -> Option<Duration> {
    None
}

fn now() -> f64 {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64()
}
