//! The shape of a load: when each request falls due.

use std::fmt;
use std::time::Duration;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::figures::rate;
use crate::results::Load;

/// A stretch of load whose rate goes in a straight line from one value to another.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Stage {
    pub(crate) duration: Duration,
    /// Requests a second at its start.
    pub(crate) from: f64,
    /// Requests a second at its end.
    pub(crate) to: f64,
}

/// How the requests of a stage are spaced.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, clap::ValueEnum)]
pub(crate) enum Spacing {
    /// At even intervals
    #[default]
    Even,
    /// At random, as from many independent callers
    Poisson,
}

#[derive(Debug, Clone)]
pub(crate) enum Shape {
    /// Each connection sends when it has its answer.
    Closed(Duration),
    Stages(Vec<Stage>, Spacing),
    /// The time of each request and its index in the workload, in the order of the times.
    Replay(Vec<(Duration, usize)>),
}

/// One request that falls due.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Arrival {
    /// Its place among the requests of all shards.
    pub(super) number: u64,
    /// Its time after the start.
    pub(super) offset: Duration,
    pub(super) stage: usize,
    /// Its index in the workload, if the shape chooses it.
    pub(super) entry: Option<usize>,
}

/// A place in a shape. Two cursors with one seed give the same arrivals.
#[derive(Debug, Clone, Default)]
pub(super) struct Cursor {
    seed: u64,
    number: u64,
    stage: usize,
    stage_start: Duration,
    /// How many requests the stage should have had by the next arrival, on average.
    progress: f64,
}

impl Stage {
    pub(crate) fn level(duration: Duration, rate: f64) -> Self {
        Self { duration, from: rate, to: rate }
    }

    fn requests(&self) -> f64 {
        (self.from + self.to) / 2.0 * self.duration.as_secs_f64()
    }

    /// When the stage has had so many requests, if it ever has.
    fn time_of(&self, requests: f64) -> Option<Duration> {
        let slope = (self.to - self.from) / self.duration.as_secs_f64();
        let rate_then = (self.from * self.from + 2.0 * slope * requests).sqrt();
        let seconds = if requests > 0.0 { 2.0 * requests / (self.from + rate_then) } else { 0.0 };
        let time = Duration::try_from_secs_f64(seconds).ok()?;
        (requests < self.requests() && time < self.duration).then_some(time)
    }
}

impl fmt::Display for Stage {
    fn fmt(&self, output: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(output, "{} s at {}", self.duration.as_secs_f64(), rate(self.from))?;
        if self.to == self.from { Ok(()) } else { write!(output, " to {}", rate(self.to)) }
    }
}

impl Shape {
    pub(crate) fn of(load: Load, duration: Duration) -> Self {
        match load {
            Load::Closed => Self::Closed(duration),
            Load::Rate(rate) => Self::Stages(vec![Stage::level(duration, rate)], Spacing::Even),
        }
    }

    pub(crate) fn duration(&self) -> Duration {
        match self {
            Self::Closed(duration) => *duration,
            Self::Stages(stages, _) => {
                stages.iter().fold(Duration::ZERO, |sum, it| sum.saturating_add(it.duration))
            }
            // The last request must fall before the end.
            Self::Replay(requests) => {
                requests.last().map_or(Duration::ZERO, |it| it.0) + Duration::from_millis(1)
            }
        }
    }

    pub(crate) fn stages(&self) -> &[Stage] {
        if let Self::Stages(stages, _) = self { stages } else { &[] }
    }

    /// The load, if it is the same from start to end.
    pub(crate) fn steady_load(&self) -> Option<Load> {
        match (self, self.stages()) {
            (Self::Closed(_), _) => Some(Load::Closed),
            (Self::Stages(_, Spacing::Even), [only]) if only.from == only.to => {
                Some(Load::Rate(only.from))
            }
            _ => None,
        }
    }

    /// The load that it begins with, which is what a warm-up sends.
    pub(crate) fn first_load(&self) -> Load {
        match self {
            Self::Closed(_) => Load::Closed,
            Self::Stages(stages, _) => Load::Rate(stages.first().map_or(0.0, |it| it.from)),
            Self::Replay(requests) => {
                let first_second = requests.partition_point(|it| it.0 < Duration::from_secs(1));
                Load::Rate(first_second as f64)
            }
        }
    }
}

impl Cursor {
    pub(super) fn new(seed: u64) -> Self {
        Self { seed, ..Self::default() }
    }

    /// Passes over `others` arrivals, which belong to other shards, and gives the next.
    pub(super) fn after(&mut self, others: u32, shape: &Shape) -> Option<Arrival> {
        for _ in 0..others {
            self.next(shape)?;
        }
        self.next(shape)
    }

    fn next(&mut self, shape: &Shape) -> Option<Arrival> {
        let number = self.number;
        let (offset, entry) = match shape {
            Shape::Closed(_) => return None,
            Shape::Stages(stages, spacing) => {
                let offset = self.offset_in(stages)?;
                self.progress += self.gap(*spacing);
                (offset, None)
            }
            Shape::Replay(requests) => {
                let (offset, entry) = requests.get(usize::try_from(number).ok()?)?;
                (*offset, Some(*entry))
            }
        };
        self.number += 1;
        Some(Arrival { number, offset, stage: self.stage, entry })
    }

    fn offset_in(&mut self, stages: &[Stage]) -> Option<Duration> {
        loop {
            let stage = stages.get(self.stage)?;
            if let Some(time) = stage.time_of(self.progress) {
                return Some(self.stage_start.saturating_add(time));
            }
            self.progress = (self.progress - stage.requests()).max(0.0);
            self.stage_start = self.stage_start.saturating_add(stage.duration);
            self.stage += 1;
        }
    }

    /// The gap to the next arrival, in mean gaps.
    fn gap(&self, spacing: Spacing) -> f64 {
        match spacing {
            Spacing::Even => 1.0,
            Spacing::Poisson => {
                let bits = xxh3_64_with_seed(&self.number.to_le_bytes(), self.seed + 1) >> 11;
                -((bits + 1) as f64 / (1_u64 << 53) as f64).ln()
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn offsets(stages: &[(u64, f64, f64)], spacing: Spacing) -> Vec<f64> {
        let stage =
            |&(seconds, from, to)| Stage { duration: Duration::from_secs(seconds), from, to };
        let (shape, mut cursor) =
            (Shape::Stages(stages.iter().map(stage).collect(), spacing), Cursor::new(1));
        std::iter::from_fn(|| cursor.next(&shape)).map(|it| it.offset.as_secs_f64()).collect()
    }

    #[test]
    fn each_second_gets_the_area_under_its_rate() {
        let stages = [(2, 0.0, 200.0), (1, 0.0, 0.0), (1, 30.0, 30.0), (2, 200.0, 0.0)];
        let mut counts = [0; 6];
        offsets(&stages, Spacing::Even).iter().for_each(|it| counts[*it as usize] += 1);
        assert_eq!(counts, [50, 150, 0, 30, 150, 50]);
    }

    #[test]
    fn poisson_gaps_are_exponential() {
        let offsets = offsets(&[(100, 1000.0, 1000.0)], Spacing::Poisson);
        assert!((99_000..101_000).contains(&offsets.len()), "{}", offsets.len());
        for means in [0.1_f64, 1.0, 3.0] {
            let longer = offsets.windows(2).filter(|it| it[1] - it[0] > means / 1000.0).count();
            let share = longer as f64 / offsets.len() as f64;
            assert!((share - (-means).exp()).abs() < 0.005, "{share} over {means} means");
        }
    }
}
