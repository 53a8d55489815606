//! From the records to checks on the latest run, and to the points of a plot.

use super::change::Shape;
use super::trend::{MIN_RUNS, Trend};
use super::{Cost, History, Record, Run};
use crate::figures::rate;
use crate::verdict::{Check, Verdict};

const FAILED: &str = "fail";
const PLOTTED_RUNS: usize = 30;
/// A capacity counts as halved at this share of the level. At exactly a half, noise would let every
/// other halving pass.
const HALVED_SHARE: f64 = 2.0 / 3.0;
/// A run this far above the level is pointed out, even if it raises no alarm.
const HIGH_DEVIATIONS: f64 = 3.0;

/// One run, as a page plots it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Point<'a> {
    pub(crate) record: &'a Record,
    pub(crate) cost: Cost,
    /// The cost that this run was held to.
    pub(crate) level: f64,
    /// Whether the run is part of a rise that raised an alarm.
    pub(crate) is_alarm: bool,
    /// Whether a user made this run the start of a new level.
    pub(crate) is_accepted: bool,
}

/// A verdict, and what was observed.
type Finding = (Verdict, String);

impl History {
    /// Checks the latest run against those before it. A check that has too little to go on passes,
    /// and what it observed begins with "not judged".
    pub(crate) fn judge(&self) -> Vec<Check> {
        let check =
            |name: &str, (verdict, observed)| Check { name: name.to_owned(), observed, verdict };
        let mut checks = vec![check("the cost has not risen", self.judge_cost())];
        checks.extend(self.judge_capacity().map(|it| check("the capacity has not halved", it)));
        checks.extend(self.unreadable.iter().map(|error| {
            let observed = format!("{error}; repair it, or move it out of the folder");
            check("every record can be read", (Verdict::Inconclusive, observed))
        }));
        checks
    }

    /// The last 30 runs that can be compared with the latest, oldest first.
    pub(crate) fn points(&self) -> Vec<Point<'_>> {
        let (mut points, _) = self.replay();
        points.split_off(points.len().saturating_sub(PLOTTED_RUNS))
    }

    /// The runs with a cost that have the latest's profile, world and version of the reference.
    fn comparable(&self) -> Vec<(&Run, Cost)> {
        let Some(latest) = self.records().next_back() else { return Vec::new() };
        let mut runs: Vec<_> = (self.runs.iter())
            .filter(|run| run.record.profile == latest.profile && run.record.world == latest.world)
            .filter_map(|run| Some((run, run.record.cost?)))
            .collect();
        let version = runs.last().map(|(_, cost)| cost.reference_version);
        runs.retain(|(_, cost)| Some(cost.reference_version) == version);
        runs
    }

    fn replay(&self) -> (Vec<Point<'_>>, Trend) {
        let (mut points, mut trend) = (Vec::new(), Trend::default());
        for (&Run { ref record, is_accepted, .. }, cost) in self.comparable() {
            // A build may have been cheap because it was wrong, and its repair must raise no alarm.
            let is_too_good =
                record.verdict == FAILED && !is_accepted && cost.ratio < trend.level();
            trend.push(if is_too_good { trend.level() } else { cost.ratio }, is_accepted);
            let level = trend.level();
            points.push(Point { record, cost, level, is_alarm: false, is_accepted });
            if let Some(alarm) = trend.alarm() {
                points.iter_mut().skip(alarm.first).for_each(|point| point.is_alarm = true);
            }
        }
        (points, trend)
    }

    fn judge_cost(&self) -> Finding {
        let (points, trend) = self.replay();
        let label = |index| points.get(index).map(|it: &Point| it.record.label());
        let alarm = trend.alarm().and_then(|alarm| {
            let shape = if alarm.shape == Shape::Step { "a step" } else { "a drift" };
            let (first, raised) = (label(alarm.first)?, label(alarm.raised)?);
            let since = if alarm.first == alarm.raised {
                String::new()
            } else {
                format!(", and raised the alarm on {raised}")
            };
            Some(format!("{shape} first shows in the run of {first}{since}"))
        });
        let Some(cost) = self.records().next_back().and_then(|latest| latest.cost) else {
            return match alarm {
                Some(alarm) => (Verdict::Inconclusive, format!("no cost was measured; {alarm}")),
                None => not_judged("no cost was measured"),
            };
        };
        if points.len() < MIN_RUNS {
            let count = points.len();
            return not_judged(&format!(
                "the history is too short, with {count} of the {MIN_RUNS} comparable runs needed"
            ));
        }
        let standing = format!(
            "{:.3} times the reference, {:+.1}% from the level of {:.3}",
            cost.ratio,
            (cost.ratio / trend.level() - 1.0) * 100.0,
            trend.level()
        );
        match alarm {
            Some(alarm) => (Verdict::Regression, format!("{standing}; {alarm}. {}", self.advice())),
            None => {
                let (runs, noise) = (trend.level_runs(), trend.noise() * 100.0);
                let grounds = format!("no step or drift in {runs} run(s) with {noise:.1}% noise");
                let is_high = (cost.ratio / trend.level()).ln() > HIGH_DEVIATIONS * trend.noise();
                let doubt = if is_high { "; the next run tells if this is an outlier" } else { "" };
                (Verdict::Pass, format!("{standing}; {grounds}{doubt}"))
            }
        }
    }

    fn judge_capacity(&self) -> Option<Finding> {
        let latest = self.records().next_back()?;
        let capacity = latest.capacity?;
        let Some(relative) = latest.relative_capacity() else {
            return Some(not_judged("the reference's speed was not measured"));
        };
        let runs = self.comparable();
        let start = runs.iter().rposition(|(run, _)| run.is_accepted).unwrap_or(0);
        let mut earlier: Vec<_> = (runs.iter().skip(start))
            .filter_map(|(run, _)| Some((&run.record, run.record.relative_capacity()?)))
            .collect();
        earlier.pop();
        // One lucky search must not raise the level, so it takes two in a row.
        let held = earlier.iter().zip(earlier.iter().skip(1));
        let held = held.map(|(a, b)| if a.1 < b.1 { a } else { b }).chain(earlier.first());
        let Some(&(best, level)) = held.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|it| it.1 > 0.0)
        else {
            return Some(not_judged("no earlier run at this level has a capacity to compare with"));
        };
        let observed = format!(
            "{}{} a second, which for this machine and its threads is {:.0}% of the run of {}",
            if capacity.is_lower_bound { "at least " } else { "" },
            rate(capacity.rate),
            relative / level * 100.0,
            best.label()
        );
        let is_halved = |relative: f64| relative <= level * HALVED_SHARE;
        Some(if !is_halved(relative) && best.capacity.is_some_and(|it| it.is_lower_bound) {
            not_judged(&format!("{observed}, but that run's rate was only a lower bound"))
        } else if !is_halved(relative) {
            (Verdict::Pass, observed)
        } else if capacity.is_lower_bound {
            (Verdict::Inconclusive, format!("{observed}; a lower bound cannot show a halving"))
        } else {
            let first = (earlier.iter().rev().take_while(|it| is_halved(it.1)))
                .filter(|it| it.0.capacity.is_some_and(|capacity| !capacity.is_lower_bound))
                .last()
                .map_or(latest, |it| it.0);
            let (first, advice) = (first.label(), self.advice());
            (Verdict::Fail, format!("{observed}; it first shows in the run of {first}. {advice}"))
        })
    }

    fn advice(&self) -> String {
        let folder = self.folder.to_string_lossy();
        let folder = shell_words::quote(&folder);
        format!("If that is intended, run `pdp-loadtest history {folder} --accept`")
    }
}

fn not_judged(reason: &str) -> Finding {
    (Verdict::Pass, format!("not judged: {reason}"))
}
