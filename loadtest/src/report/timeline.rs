//! A run's latency and rate from second to second, as lines to plot.

use super::chart::Line;
use crate::results::{Histogram, Run, Second};

/// A longer run is drawn with several seconds to a point.
const MAX_POINTS: usize = 300;

/// One or more seconds of a run.
pub(super) struct TimeBucket {
    pub(super) middle: f64,
    pub(super) rate: f64,
    failed: f64,
    latency: Histogram,
}

fn time_buckets(run: &Run) -> Vec<TimeBucket> {
    // The few answers that come just after the end would look like a collapse of the rate.
    let length = run.timeline.len().min((run.elapsed.round() as usize).max(1));
    let width = length.div_ceil(MAX_POINTS).max(1);
    let time_bucket = |(index, seconds): (usize, &[Second])| {
        let start = (index * width) as f64;
        let span = (seconds.len() as f64).min(run.elapsed - start).max(1e-3);
        let mut latency = Histogram::default();
        seconds.iter().for_each(|second| latency.add(&second.latency));
        let rate = |count: fn(&Second) -> u64| seconds.iter().map(count).sum::<u64>() as f64 / span;
        TimeBucket {
            middle: start + span / 2.0,
            rate: rate(|it| it.completed),
            failed: rate(|it| it.failed),
            latency,
        }
    };
    run.timeline
        .get(..length)
        .unwrap_or_default()
        .chunks(width)
        .enumerate()
        .map(time_bucket)
        .collect()
}

pub(super) fn latency(run: &Run, percentiles: &[f64], x: fn(&TimeBucket) -> f64) -> Vec<Line> {
    let time_buckets = time_buckets(run);
    let samples: Vec<_> = time_buckets.iter().map(|it| (x(it), &it.latency)).collect();
    percentile_lines(&samples, percentiles)
}

/// A line for each percentile, through the places that have samples.
pub(super) fn percentile_lines(samples: &[(f64, &Histogram)], percentiles: &[f64]) -> Vec<Line> {
    let line = |&percent: &f64| {
        let name = if percent < 100.0 { format!("p{percent}") } else { "max".to_owned() };
        let sampled = samples.iter().filter(|(_, times)| times.count() > 0);
        (name, sampled.map(|(x, times)| (*x, times.percentile(percent) as f64)).collect())
    };
    percentiles.iter().map(line).collect()
}

pub(super) fn rates(run: &Run) -> Vec<Line> {
    let time_buckets = time_buckets(run);
    let failed = time_buckets
        .iter()
        .any(|it| it.failed > 0.0)
        .then(|| time_buckets.iter().map(|it| (it.middle, it.failed)).collect());
    vec![
        ("completed".to_owned(), time_buckets.iter().map(|it| (it.middle, it.rate)).collect()),
        ("wrong or failed".to_owned(), failed.unwrap_or_default()),
    ]
}
