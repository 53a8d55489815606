//! Which plots a report has, and their points.

use super::chart::{Chart, Scale, Series};
use super::{Subject, best_step};
use crate::results::{Histogram, Run, Second};
use crate::verdict::Judgement;

/// Okabe and Ito's colours, which the colour-blind can tell apart.
const COLOURS: [(u8, u8, u8); 4] = [(0, 114, 178), (213, 94, 0), (0, 158, 115), (204, 121, 167)];
const PERCENTILES: [(&str, f64); 2] = [("p50", 50.0), ("p99", 99.0)];
/// A longer run is drawn with several seconds to a point.
const MAX_POINTS: usize = 300;

type Line = (String, Vec<(f64, f64)>);

pub(super) fn of(subject: &Subject) -> Vec<Chart> {
    let runs: Vec<(&str, &Run)> = match subject {
        Subject::Run(run) => vec![("", run)],
        Subject::Capacity { steps, .. } => {
            best_step(steps).map(|run| ("", run)).into_iter().collect()
        }
        Subject::Comparison { baseline, candidate, .. } => {
            vec![("baseline ", baseline), ("candidate ", candidate)]
        }
    };
    let each = |lines: &dyn Fn(&Run) -> Vec<Line>| -> Vec<Line> {
        let named = runs.iter().flat_map(|(side, run)| {
            lines(run).into_iter().map(move |(name, points)| (format!("{side}{name}"), points))
        });
        named.collect()
    };
    let is_alone = runs.len() == 1;
    let seconds = (Scale::Count, "seconds");
    let load = (Scale::Count, "requests a second");
    let against_load = match subject {
        Subject::Capacity { steps, .. } => {
            chart("Latency against load", load, Scale::Time, true, by_step(steps))
        }
        _ => chart(
            "Latency against load, second by second",
            load,
            Scale::Time,
            false,
            each(&|run| latency(run, |it| it.rate)),
        ),
    };
    vec![
        chart(
            "Latency by percentile",
            (Scale::Nines, "percentile"),
            Scale::Time,
            true,
            each(&|run| by_percentile(run, is_alone)),
        ),
        chart(
            "Latency over time",
            seconds,
            Scale::Time,
            true,
            each(&|run| latency(run, |it| it.middle)),
        ),
        chart("Requests a second over time", seconds, Scale::Count, true, each(&rates)),
        against_load,
    ]
}

fn chart(
    title: &'static str,
    x: (Scale, &'static str),
    y: Scale,
    is_joined: bool,
    lines: Vec<Line>,
) -> Chart {
    let coloured = lines.into_iter().zip(COLOURS.into_iter().cycle());
    let series =
        coloured.map(|((name, points), colour)| Series { name, colour, is_joined, points });
    Chart { title, x, y, series: series.filter(|it| !it.points.is_empty()).collect() }
}

fn by_percentile(run: &Run, with_parts: bool) -> Vec<Line> {
    let total = run.total();
    let curve = |times: &Histogram| {
        // Plot only the percentiles that there are enough samples for.
        let steps = times.count().checked_ilog10().map_or(0, |digits| (digits + 1).min(6) * 25 + 1);
        let nines = (0..steps).map(|step| f64::from(step) / 25.0);
        nines.map(|it| (it, times.percentile(100.0 - 100.0 / 10f64.powf(it)) as f64)).collect()
    };
    let lines =
        [("latency", &total.latency), ("service time", &total.service), ("send lag", &total.lag)];
    lines
        .into_iter()
        .take(if with_parts { 3 } else { 1 })
        .map(|(name, times)| (name.to_owned(), curve(times)))
        .collect()
}

/// One or more seconds of a run.
struct TimeBucket {
    middle: f64,
    rate: f64,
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

fn latency(run: &Run, x: fn(&TimeBucket) -> f64) -> Vec<Line> {
    let time_buckets = time_buckets(run);
    let sampled = || time_buckets.iter().filter(|it| it.latency.count() > 0);
    PERCENTILES
        .map(|(name, percent)| {
            (
                name.to_owned(),
                sampled().map(|it| (x(it), it.latency.percentile(percent) as f64)).collect(),
            )
        })
        .into()
}

fn rates(run: &Run) -> Vec<Line> {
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

fn by_step(steps: &[(Run, Judgement)]) -> Vec<Line> {
    // Skip closed-loop steps: they have no asked rate, and their latency is not comparable.
    let mut steps: Vec<_> = steps
        .iter()
        .filter_map(|(run, _)| Some((run.asked_rate()?, run.total().latency)))
        .filter(|it| it.1.count() > 0)
        .collect();
    steps.sort_by(|one, other| one.0.total_cmp(&other.0));
    PERCENTILES
        .map(|(name, percent)| {
            (
                name.to_owned(),
                steps
                    .iter()
                    .map(|(rate, times)| (*rate, times.percentile(percent) as f64))
                    .collect(),
            )
        })
        .into()
}
