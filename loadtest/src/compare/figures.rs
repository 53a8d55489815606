//! What a server says of itself: memory, caches and upstream calls. No verdict rests on it.

use serde::{Deserialize, Serialize};

use crate::figures::time;
use crate::metrics::Samples;
use crate::report::Table;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct ServerFigures {
    pub(crate) cpu_us_per_request: Option<f64>,
    pub(crate) peak_memory_bytes: Option<f64>,
    pub(crate) cache_hits: Option<f64>,
    pub(crate) cache_misses: Option<f64>,
    pub(crate) upstream_calls: Option<f64>,
    pub(crate) upstream_mean_us: Option<f64>,
    pub(crate) upstream_failures: Option<f64>,
    #[serde(skip)]
    upstream_seconds: Option<f64>,
}

impl ServerFigures {
    /// Adds what the server did between two readings of its metrics.
    pub(crate) fn add(&mut self, before: &Samples, after: &Samples, pid: Option<i32>) {
        for (sum, series) in [
            (&mut self.cache_hits, "pdp_cache_hits_total"),
            (&mut self.cache_misses, "pdp_cache_misses_total"),
            (&mut self.upstream_calls, "pdp_upstream_duration_seconds_count"),
            (&mut self.upstream_seconds, "pdp_upstream_duration_seconds_sum"),
            (&mut self.upstream_failures, "pdp_upstream_failures_total"),
        ] {
            if let Some(total) = after.get(series) {
                *sum.get_or_insert(0.0) += total - before.get(series).unwrap_or(&0.0);
            }
        }
        let calls = self.upstream_calls.filter(|calls| *calls > 0.0);
        self.upstream_mean_us =
            self.upstream_seconds.zip(calls).map(|(seconds, calls)| seconds * 1e6 / calls);
        let memory =
            pid.and_then(peak_memory).or(after.get("process_resident_memory_bytes").copied());
        self.peak_memory_bytes = self.peak_memory_bytes.into_iter().chain(memory).reduce(f64::max);
    }

    pub(super) fn table(both: &[Self; 2]) -> Table {
        let count = |it: f64| format!("{it:.0}");
        let row = |name: &str, figure: fn(&Self) -> Option<f64>, show: fn(f64) -> String| {
            let cells = both.each_ref().map(|it| figure(it).map_or("-".into(), show));
            both.iter().find_map(figure).map(|_| [&[name.to_owned()][..], &cells].concat())
        };
        let rows = [
            row(
                "peak memory",
                |it| it.peak_memory_bytes,
                |it| format!("{:.1} MiB", it / 1_048_576.0),
            ),
            row("cache hits", |it| it.cache_hits, count),
            row("cache misses", |it| it.cache_misses, count),
            row("upstream calls", |it| it.upstream_calls, count),
            row("mean upstream call", |it| it.upstream_mean_us, time),
            row("upstream failures", |it| it.upstream_failures, count),
        ];
        Table::new("Servers", &["figure", "baseline", "candidate"], 1, rows.into_iter().flatten())
    }
}

/// The most bytes that a process on Linux has had resident.
fn peak_memory(pid: i32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{pid}/status")).ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    line.split_whitespace().next()?.parse().ok().map(|kibibytes: f64| kibibytes * 1024.0)
}
