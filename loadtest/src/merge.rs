//! Adds the runs of several shards into one, as if one generator had taken every sample.

use std::collections::BTreeSet;

use crate::abort::ABORT_CHECK;
use crate::budget::Budgets;
use crate::results::{Load, MAX_EXAMPLES, Measurement, Notes, Run, Second, Shard, StageRun};
use crate::verdict::{Check, Judgement, Verdict};

/// The share of the duration in which all shards must have been sending.
const MIN_OVERLAP: f64 = 0.8;
const OVERLAP_CHECK: &str = "the shards ran together";
const GENERATOR_CHECK: &str = "every shard's generator kept up";

/// The sum of some shards.
#[derive(Debug, Clone)]
pub struct Merged {
    /// Their pooled figures.
    pub run: Run,
    /// Problems of single shards, which the summed figures would hide.
    inconclusive_checks: Vec<Check>,
}

/// Why runs cannot be added.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{cause}")]
pub struct MergeError {
    /// The run that does not fit, counted from 0.
    pub place: usize,
    /// How.
    pub cause: Misfit,
}

/// How a run does not fit with those before it.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Misfit {
    /// No run at all.
    #[error("there is nothing to merge")]
    Nothing,
    /// The report has figures that no real run could produce.
    #[error("its shards, times or counts are not those of a real run")]
    Damaged,
    /// The same shard is given twice.
    #[error("shard {0}/{1} is given twice")]
    Twice(u32, u32),
    /// The run belongs to a test with another load.
    #[error("it is of a different load: it has {0}, but the first report has {1}")]
    Load(String, String),
}

/// Adds counts and histograms exactly.
pub fn merge(mut runs: Vec<Run>) -> Result<Merged, MergeError> {
    check_compatible(&runs)?;
    runs.sort_by(|one, other| one.started.total_cmp(&other.started));
    let limited = runs.iter().filter_map(|run| {
        Some(format!("shard {}: {}", run.shards.first()?.index, run.generator_limit()?))
    });
    let mut inconclusive_checks: Vec<_> =
        limited.map(|observed| inconclusive(GENERATOR_CHECK, observed)).collect();

    let mut runs = runs.into_iter();
    let mut sum = runs.next().ok_or(MergeError { place: 0, cause: Misfit::Nothing })?;
    let spread = runs.as_slice().last().map_or(0.0, |last| last.started - sum.started);
    let is_together = spread <= sum.duration * (1.0 - MIN_OVERLAP);
    if !is_together {
        let observed = format!(
            "they began {spread:.1} s apart and ran for {} s, so the server did not get their combined load for long enough",
            sum.duration
        );
        inconclusive_checks.push(inconclusive(OVERLAP_CHECK, observed));
    }
    for run in runs {
        let offset = if is_together { (run.started - sum.started).round() as usize } else { 0 };
        add(&mut sum, run, offset);
    }
    sum.shards.sort_by_key(|shard| shard.index);
    Ok(Merged { run: sum, inconclusive_checks })
}

/// As [`merge`], with the notes and each stage too.
pub(crate) fn merge_measurements(shards: Vec<Measurement>) -> Result<(Merged, Notes), MergeError> {
    let (runs, notes): (Vec<_>, Vec<_>) = shards.into_iter().map(|it| (it.run, it.notes)).unzip();
    let mut sum = notes.first().cloned().unwrap_or_default();
    for (place, other) in notes.iter().enumerate().skip(1) {
        if other.shape != sum.shape {
            let [own, first] =
                [other, &sum].map(|it| it.shape.as_deref().unwrap_or("a steady load"));
            return Err(MergeError { place, cause: Misfit::Load(own.into(), first.into()) });
        }
        sum.add(other);
    }
    let merged = merge(if sum.shape.is_some() { at_mean_rate(runs) } else { runs })?;
    sum.stages.clear();
    for index in 0..notes.iter().map(|it| it.stages.len()).max().unwrap_or(0) {
        let parts: Vec<_> = notes.iter().filter_map(|it| it.stages.get(index)).collect();
        let name = parts.first().map(|it| it.name.clone()).unwrap_or_default();
        let duration = parts.iter().map(|it| it.run.duration).fold(0.0, f64::max);
        let runs = at_mean_rate(parts.iter().map(|it| it.run.clone()).collect());
        let runs = runs.into_iter().map(|run| Run { duration, ..run }).collect();
        sum.stages.push(StageRun { name, run: merge(runs)?.run });
    }
    Ok((merged, sum))
}

/// Each shard of a shaped load states the rate by its own requests, so they differ a little.
fn at_mean_rate(mut runs: Vec<Run>) -> Vec<Run> {
    let share = |shard: &Shard| 1.0 / f64::from(shard.count);
    let shares: f64 = runs.iter().flat_map(|run| &run.shards).map(share).sum();
    let mean = runs.iter().filter_map(Run::asked_rate).sum::<f64>() / shares;
    runs.iter_mut().for_each(|run| run.load = Load::Rate(mean));
    runs
}

impl Merged {
    /// Carries over aborts, and the inconclusive checks of earlier merges, from the `checks` of their reports.
    pub fn inherit(&mut self, checks: impl IntoIterator<Item = Check>) {
        self.inconclusive_checks.extend(checks.into_iter().filter(|check| {
            [OVERLAP_CHECK, GENERATOR_CHECK, ABORT_CHECK].contains(&check.name.as_str())
        }));
    }

    /// Judges the sum, which cannot pass unless all shards are there and ran together.
    pub fn judge(&self, budgets: &Budgets) -> Judgement {
        self.with_shard_checks(budgets.judge(&self.run))
    }

    /// Adds what only the shards' own reports show.
    pub(crate) fn with_shard_checks(&self, mut judgement: Judgement) -> Judgement {
        let present: BTreeSet<_> = self.run.shards.iter().map(|shard| shard.index).collect();
        let count = self.run.shards.first().map_or(0, |shard| shard.count);
        let missing: Vec<_> = (0..count)
            .filter(|it| !present.contains(it))
            .take(10)
            .map(|it| format!("{it}/{count}"))
            .collect();
        let (verdict, observed) = match missing.as_slice() {
            [] => (Verdict::Pass, format!("{count} of {count}")),
            _ => (
                Verdict::Inconclusive,
                format!("{} of {count}; missing {}", present.len(), missing.join(", ")),
            ),
        };
        judgement.add(Check { name: "every shard is there".to_owned(), observed, verdict });
        self.inconclusive_checks.iter().for_each(|check| judgement.add(check.clone()));
        judgement
    }
}

fn inconclusive(name: &str, observed: String) -> Check {
    Check { name: name.to_owned(), observed, verdict: Verdict::Inconclusive }
}

fn check_compatible(runs: &[Run]) -> Result<(), MergeError> {
    let first = runs.first().map(plan).unwrap_or_default();
    let mut seen = BTreeSet::new();
    for (place, run) in runs.iter().enumerate() {
        let refuse = |cause| Err(MergeError { place, cause });
        if !is_plausible(run) {
            return refuse(Misfit::Damaged);
        }
        if plan(run) != first {
            return refuse(Misfit::Load(plan(run), first));
        }
        if let Some(shard) = run.shards.iter().find(|shard| !seen.insert(shard.index)) {
            return refuse(Misfit::Twice(shard.index, shard.count));
        }
    }
    Ok(())
}

/// Describes the settings that all shards of one test must share. The URL is left out, because each
/// shard may reach the server by another address.
fn plan(run: &Run) -> String {
    let load = match run.load {
        Load::Rate(rate) => format!("{rate} requests a second"),
        Load::Closed => "a closed loop".to_owned(),
    };
    format!(
        "{load} for {} s in {} shards",
        run.duration,
        run.shards.first().map_or(0, |shard| shard.count)
    )
}

/// Reports are files, and may have been edited. These bounds keep every sum in range.
fn is_plausible(run: &Run) -> bool {
    let tallies = || run.scenarios.values().chain(run.chores.values());
    let mut counts = tallies()
        .flat_map(|it| {
            [it.requests, it.decisions, it.wrong]
                .into_iter()
                .chain(it.client_errors.values().chain(it.server_errors.values()).copied())
        })
        .chain(run.timeline.iter().flat_map(|second| [second.completed, second.failed]))
        .chain([run.unsent, run.connections as u64]);
    run.shards.first().is_some_and(|first| {
        run.shards.iter().all(|it| it.count == first.count && it.index < it.count)
    }) && [run.duration, run.elapsed].iter().all(|seconds| (0.0..1e6).contains(seconds))
        && counts.all(|count| count < 1 << 44)
        && tallies().all(|tally| tally.latency.count() == tally.requests)
}

/// Adds `run`, whose first second is second `offset` of the sum.
fn add(sum: &mut Run, run: Run, offset: usize) {
    if !sum.url.split(", ").any(|url| url == run.url) {
        sum.url = format!("{}, {}", sum.url, run.url);
    }
    sum.shards.extend(run.shards);
    sum.connections += run.connections;
    sum.elapsed = sum.elapsed.max(run.elapsed);
    sum.unsent += run.unsent;
    sum.interrupted |= run.interrupted;
    for (own, others) in [(&mut sum.scenarios, run.scenarios), (&mut sum.chores, run.chores)] {
        others.into_iter().for_each(|(name, tally)| own.entry(name).or_default().add(&tally));
    }
    sum.timeline.resize_with(sum.timeline.len().max(offset + run.timeline.len()), Second::default);
    for (own, other) in sum.timeline.iter_mut().skip(offset).zip(&run.timeline) {
        own.completed += other.completed;
        own.failed += other.failed;
        own.latency.add(&other.latency);
    }
    sum.generator.busy = sum.generator.busy.max(run.generator.busy);
    sum.generator.delay.add(&run.generator.delay);
    sum.examples.extend(run.examples);
    sum.examples.truncate(MAX_EXAMPLES);
}
