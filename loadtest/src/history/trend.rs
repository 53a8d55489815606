//! Follows the cost from run to run: its level, and whether an alarm stands.
//!
//! The level is the mean of the runs since the last improvement or acceptance. Runs under an alarm
//! never join it, so a regression does not become the norm by staying.

use super::change::{self, Shape};

/// A shorter history is not judged.
pub(super) const MIN_RUNS: usize = 4;
/// The standard errors that a rise needs. The simulation in the tests sets it.
const ALARM_SCORE: f64 = 3.75;
/// A fall needs more, because a level that is too low raises false alarms from then on.
const IMPROVEMENT_SCORE: f64 = 4.5;
/// A smaller change is not acted on, however certain it is.
const MIN_CHANGE: f64 = 0.02;
/// The log-likelihood ratio for "back at the level" that ends an alarm.
const RECOVERY_EVIDENCE: f64 = 6.0;

#[derive(Debug, Clone, Copy)]
pub(super) struct Alarm {
    pub(super) shape: Shape,
    /// The index of the first run that shows the rise.
    pub(super) first: usize,
    /// The index of the run that made it certain.
    pub(super) raised: usize,
    recovery: f64,
}

#[derive(Debug, Default)]
pub(super) struct Trend {
    /// The logarithm of every cost so far.
    values: Vec<f64>,
    /// The indexes of the runs that make the level.
    members: Vec<usize>,
    alarm: Option<Alarm>,
}

impl Trend {
    /// Takes the next run. An accepted one starts a new level.
    pub(super) fn push(&mut self, cost: f64, is_accepted: bool) {
        let latest = self.values.len();
        self.values.push(cost.ln());
        if is_accepted {
            self.members.clear();
            self.alarm = None;
        }
        self.alarm = self.alarm.and_then(|alarm| self.unless_recovered(alarm, cost.ln()));
        if self.alarm.is_none() {
            self.members.push(latest);
            if self.values.len() >= MIN_RUNS {
                self.detect(latest);
            }
        }
    }

    pub(super) fn alarm(&self) -> Option<Alarm> {
        self.alarm
    }

    /// The cost that runs are held to.
    pub(super) fn level(&self) -> f64 {
        mean(&self.level_values(self.noise())).exp()
    }

    /// How many runs make the level.
    pub(super) fn level_runs(&self) -> usize {
        self.members.len()
    }

    pub(super) fn noise(&self) -> f64 {
        change::noise(&self.values)
    }

    fn level_values(&self, noise: f64) -> Vec<f64> {
        let values = self.members.iter().filter_map(|&index| self.values.get(index).copied());
        change::without_outliers(&values.collect::<Vec<_>>(), noise)
    }

    fn detect(&mut self, latest: usize) {
        let noise = self.noise();
        let Some(change) = change::likeliest(&self.level_values(noise), noise) else { return };
        if change.rise >= MIN_CHANGE && change.score >= ALARM_SCORE {
            let first = self.members.drain(change.start..).next().unwrap_or(latest);
            self.alarm = Some(Alarm { shape: change.shape, first, raised: latest, recovery: 0.0 });
        } else if change.rise <= -MIN_CHANGE && change.score >= IMPROVEMENT_SCORE {
            let start = match change.shape {
                Shape::Step => change.start,
                // Only the end of a ramp is at the new level.
                Shape::Drift => change.start.max(self.members.len().saturating_sub(3)),
            };
            self.members.drain(..start);
        }
    }

    /// A CUSUM of the evidence that the cost is at the level, against its being still raised.
    fn unless_recovered(&self, alarm: Alarm, value: f64) -> Option<Alarm> {
        let (noise, level) = (self.noise(), self.level().ln());
        let raised = mean(self.values.get(alarm.first..).unwrap_or_default()) - level;
        // Without the upper limit, undoing just over half of a large rise would end the alarm.
        let rise = raised.min((5.0 * noise).max(2.0 * MIN_CHANGE)).max(MIN_CHANGE);
        let evidence = rise * (level + rise / 2.0 - value) / (noise * noise);
        let recovery = (alarm.recovery + evidence).max(0.0);
        (recovery < RECOVERY_EVIDENCE).then_some(Alarm { recovery, ..alarm })
    }
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}
