//! Which plots a report has.

use super::chart::{Chart, Line, Scale};
use super::marks::Marks;
use super::timeline::{latency, percentile_lines, rates};
use super::{Report, Subject, best_step};
use crate::results::{Histogram, Run, Tally};
use crate::verdict::Judgement;

pub(crate) const LOAD: (Scale, &str) = (Scale::Count, "requests a second");
const PERCENTILE: (Scale, &str) = (Scale::Nines, "percentile");
const SECONDS: (Scale, &str) = (Scale::Count, "seconds");

/// The runs that share a plot, each after the prefix of its lines' names.
struct Sides<'a>(Vec<(&'static str, &'a Run)>);

pub(crate) fn of(Report { subject, judgement }: &Report) -> Vec<Chart> {
    let (sides, steps) = match subject {
        Subject::Run(run) => (Sides(vec![("", run)]), None),
        Subject::Capacity { steps, .. } => {
            (Sides(best_step(steps).map(|run| ("", run)).into_iter().collect()), Some(steps))
        }
        Subject::Comparison { baseline, candidate, .. } => {
            (Sides(vec![("baseline ", baseline), ("candidate ", candidate)]), None)
        }
    };
    let of_steps = steps.into_iter().flatten().flat_map(|(_, step)| &step.checks);
    let marks = Marks::of(judgement.checks.iter().chain(of_steps));
    let percentiles = marks.percentiles();
    let against_load = match steps {
        Some(steps) => {
            Chart::new("Latency against load", LOAD, Scale::Time, by_step(steps, &percentiles))
        }
        None => {
            let lines = sides.each(|run| latency(run, &percentiles, |it| it.rate));
            Chart::new("Latency against load, second by second", LOAD, Scale::Time, lines)
                .scattered()
        }
    };
    let curves = sides.each(|run| by_percentile(&run.total(), sides.0.len() == 1));
    let over_time = sides.each(|run| latency(run, &percentiles, |it| it.middle));
    let mut charts = vec![
        Chart::new("Latency by percentile", PERCENTILE, Scale::Time, curves)
            .with_marks(marks.by_percentile(None)),
        Chart::new("Latency over time", SECONDS, Scale::Time, over_time)
            .with_marks(marks.latency(None)),
        Chart::new("Requests a second over time", SECONDS, Scale::Count, sides.each(rates))
            .with_marks(marks.rate(None, sides.share())),
        against_load.with_marks(marks.latency(None)),
    ];
    charts.extend(marks.scenarios().into_iter().flat_map(|name| of_scenario(name, &sides, &marks)));
    charts
}

impl Sides<'_> {
    fn each(&self, lines: impl Fn(&Run) -> Vec<Line>) -> Vec<Line> {
        let named = self.0.iter().flat_map(|(side, run)| {
            lines(run).into_iter().map(move |(name, points)| (format!("{side}{name}"), points))
        });
        named.collect()
    }

    /// The part of the whole load that these shards sent.
    fn share(&self) -> f64 {
        let shards = self.0.iter().take(1).flat_map(|(_, run)| &run.shards);
        shards.map(|shard| 1.0 / f64::from(shard.count.max(1))).sum()
    }
}

/// The plots for the rules of one scenario. A run keeps no timeline for it, so its rate is a mean.
fn of_scenario(name: &str, sides: &Sides<'_>, marks: &Marks) -> impl Iterator<Item = Chart> {
    let curves = sides.each(|run| by_percentile(&tally_of(name, run), false));
    let means = sides.each(|run| {
        let tally = tally_of(name, run);
        let mean = tally.requests.saturating_sub(tally.errors()) as f64 / run.elapsed.max(1e-3);
        vec![("mean without errors".to_owned(), vec![(0.0, mean), (run.elapsed, mean)])]
    });
    let charts = [
        Chart::new(&format!("Latency by percentile: {name}"), PERCENTILE, Scale::Time, curves)
            .with_marks(marks.by_percentile(Some(name))),
        Chart::new(&format!("Requests a second: {name}"), SECONDS, Scale::Count, means)
            .with_marks(marks.rate(Some(name), sides.share())),
    ];
    charts.into_iter().filter(|chart| !chart.marks.is_empty())
}

/// The scenario of that name, or else all steps of the journey of that name.
fn tally_of(name: &str, run: &Run) -> Tally {
    run.scenarios.get(name).cloned().unwrap_or_else(|| {
        let is_step = |step: &str| step.split_once('/').is_some_and(|(journey, _)| journey == name);
        let mut sum = Tally::default();
        run.scenarios.iter().filter(|it| is_step(it.0)).for_each(|it| sum.add(it.1));
        sum
    })
}

fn by_percentile(total: &Tally, with_parts: bool) -> Vec<Line> {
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

fn by_step(steps: &[(Run, Judgement)], percentiles: &[f64]) -> Vec<Line> {
    // Skip closed-loop steps: they have no asked rate, and their latency is not comparable.
    let mut steps: Vec<_> = steps
        .iter()
        .filter_map(|(run, _)| Some((run.asked_rate()?, run.total().latency)))
        .collect();
    steps.sort_by(|one, other| one.0.total_cmp(&other.0));
    let samples: Vec<_> = steps.iter().map(|(rate, times)| (*rate, times)).collect();
    percentile_lines(&samples, percentiles)
}
