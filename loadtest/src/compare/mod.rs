//! Compares a candidate with a baseline, in short rounds that take turns.
//!
//! The two sides of a round are neighbours in time and get the same requests, so what slows the
//! machine for longer than a round cancels out of their ratio.

pub mod interval;
mod judge;
mod side;

use std::time::Duration;

use crate::cpu::{CpuClock, CpuError};
use crate::results::{Load, Run};
use crate::run::{Plan, RunError, Session};
use interval::{FIRST_LOOK, Interval, LOOKS};
use side::Sample;

/// The index of the baseline among a session's targets.
pub const BASELINE: usize = 0;
/// The index of the candidate.
pub const CANDIDATE: usize = 1;
/// No server answers a request in less CPU time than this. A clock that shows less belongs to
/// another process.
const MIN_CPU_SECONDS: f64 = 1e-6;

/// How to compare.
pub struct Settings {
    /// How long each server is loaded in a round.
    pub round: Duration,
    /// The comparison ends as inconclusive after this much load time.
    pub max_duration: Duration,
    /// How much more a request may cost, as a share.
    pub allowed: f64,
    /// The CPU clocks of the baseline and the candidate. Without them, elapsed time is compared.
    pub clocks: Option<[CpuClock; 2]>,
}

/// What both servers did.
pub struct Comparison {
    /// The baseline's rounds together.
    pub baseline: Run,
    /// The candidate's rounds together.
    pub candidate: Run,
    rounds: Vec<[Sample; 2]>,
    /// The quantile of the latest look.
    z: f64,
    allowed: f64,
    by_cpu: bool,
    clock_error: Option<CpuError>,
}

/// Sends rounds until there is a verdict or the time is up. `progress` is told of the load so far.
pub fn compare(
    session: &mut Session,
    settings: &Settings,
    mut progress: impl FnMut(Duration, &Comparison),
) -> Result<Comparison, RunError> {
    let mut clock_error = None;
    let [(baseline, a), (candidate, b)] = round(session, settings, 0, &mut clock_error)?;
    let (allowed, by_cpu) = (settings.allowed, settings.clocks.is_some());
    let mut so_far = Comparison {
        baseline,
        candidate,
        rounds: vec![[a, b]],
        z: f64::INFINITY,
        allowed,
        by_cpu,
        clock_error,
    };
    for (look, z) in LOOKS.into_iter().enumerate() {
        so_far.z = z;
        while so_far.rounds.len() < FIRST_LOOK << look {
            let number = so_far.rounds.len() as u32;
            let spent = settings.round.saturating_mul(2 * number);
            if spent >= settings.max_duration || so_far.has_failed() {
                return Ok(so_far);
            }
            progress(spent, &so_far);
            let [(baseline, a), (candidate, b)] =
                round(session, settings, number, &mut so_far.clock_error)?;
            side::append(&mut so_far.baseline, baseline);
            side::append(&mut so_far.candidate, candidate);
            so_far.rounds.push([a, b]);
        }
        let is_out_of_time =
            settings.round.saturating_mul(2 * so_far.rounds.len() as u32) >= settings.max_duration;
        if is_out_of_time
            || so_far.has_idle_clock()
            || so_far.cost().is_some_and(|cost| cost.exceeds(allowed).is_some())
        {
            break;
        }
    }
    Ok(so_far)
}

/// The order is ABBA BAAB and so on, the Thue-Morse sequence. It cancels drift, and has no period
/// for a disturbance to fall in step with.
fn round(
    session: &mut Session,
    settings: &Settings,
    number: u32,
    clock_error: &mut Option<CpuError>,
) -> Result<[(Run, Sample); 2], RunError> {
    let mut turn = |target: usize| {
        let clock = settings.clocks.as_ref().and_then(|clocks| clocks.get(target));
        let mut read = || clock?.seconds().map_err(|error| *clock_error = Some(error)).ok();
        let before = read();
        let run = session.measure(
            Plan { target, load: Load::Closed, duration: settings.round, seed: number + 1 },
            |_| {},
        )?;
        let sample = Sample::of(&run, before.zip(read()).map(|(before, after)| after - before));
        Ok::<_, RunError>((run, sample))
    };
    if number.count_ones().is_multiple_of(2) {
        Ok([turn(BASELINE)?, turn(CANDIDATE)?])
    } else {
        let candidate = turn(CANDIDATE)?;
        Ok([turn(BASELINE)?, candidate])
    }
}

impl Comparison {
    fn ratio(&self, figure: impl Fn(&Sample) -> Option<f64>) -> Option<Interval> {
        Interval::of(self.rounds.iter().filter_map(|[a, b]| Some(figure(b)? / figure(a)?)), self.z)
    }

    /// The cost ratio that the verdict is based on.
    fn cost(&self) -> Option<Interval> {
        self.ratio(|sample| if self.by_cpu { sample.cpu } else { Some(sample.rate.recip()) })
    }

    /// Whether an error, a wrong answer or a signal has made further rounds pointless.
    fn has_failed(&self) -> bool {
        let has_faults = |run: &Run| {
            run.interrupted
                || run
                    .scenarios
                    .values()
                    .chain(run.chores.values())
                    .any(|it| it.wrong + it.errors() > 0)
        };
        self.clock_error.is_some() || has_faults(&self.baseline) || has_faults(&self.candidate)
    }

    /// Whether a clock stood still, or ran backwards, in over a tenth of the rounds.
    fn has_idle_clock(&self) -> bool {
        let is_idle = |sample: &Sample| sample.cpu.is_some_and(|cpu| cpu < MIN_CPU_SECONDS);
        self.rounds.iter().filter(|round| round.iter().any(is_idle)).count() * 10
            > self.rounds.len()
    }
}
