//! Sends the load of steps and holds, and judges it.

use std::time::Duration;

use super::Step;
use crate::budget::{Budgets, Pool, TREND_PARTS};
use crate::cpu::CpuClock;
use crate::results::{Load, Measurement, Notes};
use crate::run::{Course, Progress, RunError, Session, Shape, Spacing, Stage};

/// A step is made this much longer than its samples should need, for a scenario's share varies.
const SPARE_LENGTH: f64 = 1.2;
const LONGEST_REST: Duration = Duration::from_secs(5);

/// A rate to try.
#[derive(Clone, Copy)]
pub(crate) struct Trial {
    pub(crate) rate: f64,
    pub(crate) duration: Duration,
    pub(crate) is_hold: bool,
}

/// Runs the trials of one search.
pub(crate) struct Trials<'a> {
    session: Session,
    budgets: &'a Budgets,
    clock: Option<CpuClock>,
    /// The longest that a trial is made in order to get enough samples.
    longest: Duration,
    pool: Pool,
    seed: u32,
    /// How long to wait before the next trial.
    rest: Duration,
    notes: Notes,
}

impl<'a> Trials<'a> {
    /// `connections` is their number if it is fixed.
    pub(crate) fn new(
        session: Session,
        budgets: &'a Budgets,
        clock: Option<CpuClock>,
        connections: Option<usize>,
        longest: Duration,
    ) -> Self {
        let (pool, notes) = (Pool::new(connections), Notes::default());
        Self { session, budgets, clock, longest, pool, seed: 0, rest: Duration::ZERO, notes }
    }

    /// Runs `trial`, and again for longer if it lacks only samples. `announce` is called before each
    /// run, and gives what shows its progress.
    pub(crate) fn run<P: FnMut(Progress)>(
        &mut self,
        mut trial: Trial,
        announce: impl Fn(Trial) -> P,
    ) -> Result<Step, RunError> {
        loop {
            // What an overload left in the server's queues must not count against the next rate.
            std::thread::sleep(std::mem::take(&mut self.rest));
            let before = self.cpu_seconds();
            let measurement = self.measure(trial, announce(trial))?;
            let cpu_seconds = before.zip(self.cpu_seconds()).map(|(before, after)| after - before);
            let (judgement, scarcity) = self.budgets.judge_step(&measurement, &self.pool);
            let cores_used = cpu_seconds.map(|it| it / measurement.run.elapsed);
            let cores_used = cores_used.filter(|&cores| cores > 0.0);
            let step = Step { run: measurement.run, judgement, cores_used };
            if step.has_passed() || step.lacks_only_samples() {
                self.pool.note_pass(&step.run);
            } else {
                self.rest = (trial.duration / 2).min(LONGEST_REST);
            }
            let (seconds, longest) = (trial.duration.as_secs_f64(), self.longest.as_secs_f64());
            let needed =
                scarcity.filter(|_| step.lacks_only_samples()).map(|it| it.factor() * seconds);
            match needed.filter(|&it| it <= longest * SPARE_LENGTH && trial.duration < self.longest)
            {
                Some(needed) => {
                    trial.duration =
                        Duration::from_secs_f64(needed * SPARE_LENGTH).min(self.longest);
                }
                None => return Ok(step),
            }
        }
    }

    /// Stops the load, and gives the notes of all trials.
    pub(crate) fn finish(self) -> Notes {
        self.notes
    }

    fn measure(
        &mut self,
        Trial { rate, duration, is_hold }: Trial,
        progress: impl FnMut(Progress),
    ) -> Result<Measurement, RunError> {
        self.seed += 1;
        let parts = if is_hold { TREND_PARTS } else { 1 };
        let stages = (0..parts).map(|_| Stage::level(duration / parts, rate)).collect();
        let shape = Shape::Stages(stages, Spacing::Even);
        // Steps that all began with the workload's opening would measure the server's caches.
        let course = Course { target: 0, shape, seed: self.seed, covers_workload: is_hold };
        let mut measurement = self.session.measure_course(course, progress, None)?;
        measurement.run.load = Load::Rate(rate);
        let notes = &measurement.notes;
        self.pool.limit = self.pool.limit.or(notes.connection_limit.map(|it| it.connections));
        self.notes.add(notes);
        // All trials share their connections, so their limits do not add up as those of shards do.
        self.notes.connection_limit = notes.connection_limit;
        self.notes.remarks.clone_from(&notes.remarks);
        Ok(measurement)
    }

    fn cpu_seconds(&self) -> Option<f64> {
        self.clock.as_ref()?.seconds().ok()
    }
}
