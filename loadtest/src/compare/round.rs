//! One round: both servers get the same load at the same moment, so noise hits both alike.
//!
//! A closed loop gives the throughput. It keeps a shared core busy, which hides waiting, so the
//! latency comes from a second part at a low fixed rate. That part also shows a pause in every
//! request that falls due meanwhile. CPU time is taken over both parts.

use std::collections::BTreeMap;
use std::time::Duration;

use super::totals::Totals;
use crate::cpu::{CpuClock, CpuError};
use crate::results::{Histogram, Measurement, Run};
use crate::run::{Course, Focus, RunError, Session, Shape, Spacing, Stage};
use crate::workload::Workload;

/// The rate of the latency part, as a share of what the slower server reached in the closed loop.
const LATENCY_LOAD: f64 = 0.15;
/// A scenario's own part lasts this share of a round.
const SCENARIO_SHARE: f64 = 0.04;
/// With more in flight, a scenario of large batches would take long to drain.
const SCENARIO_CONCURRENCY: usize = 8;
/// A scenario with fewer requests in the latency part is timed by itself.
const RARE_REQUESTS: u64 = 20;

/// What one server did, in all or in one scenario.
#[derive(Debug, Clone, Default)]
pub(super) struct Sample {
    pub(super) cpu_seconds: f64,
    pub(super) cpu_requests: u64,
    pub(super) closed_seconds: f64,
    pub(super) closed_requests: u64,
    pub(super) latency: Histogram,
}

/// The samples of the whole load, under `None`, and of each scenario.
pub(super) type Samples = BTreeMap<Option<String>, [Sample; 2]>;

/// What the rounds of a comparison send.
pub(super) struct Rounds {
    length: Duration,
    /// Whether a round is a closed loop and nothing else.
    is_cost_alone: bool,
    /// Each scenario with its requests, if there are several.
    scenarios: Vec<(String, Vec<usize>)>,
    /// The scenarios that were rare in the first round.
    rare: Option<Vec<String>>,
}

pub(super) struct Round {
    pub(super) samples: Samples,
    pub(super) totals: [Totals; 2],
    pub(super) clock_error: Option<CpuError>,
}

struct Duet<'a> {
    session: &'a mut Session,
    clocks: Option<&'a [CpuClock; 2]>,
    seed: u32,
    clock_error: Option<CpuError>,
}

impl Sample {
    pub(super) fn add(&mut self, other: &Self) {
        self.cpu_seconds += other.cpu_seconds;
        self.cpu_requests += other.cpu_requests;
        self.closed_seconds += other.closed_seconds;
        self.closed_requests += other.closed_requests;
        self.latency.add(&other.latency);
    }

    fn of_closed_loop(run: &Run) -> Self {
        let (closed_seconds, closed_requests) = (run.elapsed, requests(run));
        Self { closed_seconds, closed_requests, cpu_requests: closed_requests, ..Self::default() }
    }
}

impl Rounds {
    pub(super) fn new(length: Duration, is_cost_alone: bool, workload: &Workload) -> Self {
        let mut scenarios = Vec::new();
        if !is_cost_alone && workload.scenarios.len() > 1 {
            scenarios.extend(workload.scenarios.iter().map(|name| (name.clone(), Vec::new())));
            for (index, entry) in workload.entries().iter().enumerate() {
                scenarios.get_mut(entry.scenario).into_iter().for_each(|it| it.1.push(index));
            }
        }
        Self { length, is_cost_alone, scenarios, rare: None }
    }

    /// The load time of one round, counting one server.
    pub(super) fn duration(&self) -> Duration {
        self.length.mul_f64(1.0 + SCENARIO_SHARE * self.scenarios.len() as f64)
    }

    pub(super) fn measure(
        &mut self,
        session: &mut Session,
        clocks: Option<&[CpuClock; 2]>,
        number: u32,
    ) -> Result<Round, RunError> {
        let mut duet = Duet { session, clocks, seed: number + 1, clock_error: None };
        let part = if self.is_cost_alone { self.length } else { self.length / 2 };
        let before = duet.cpu_seconds();
        let closed = duet.send(Shape::Closed(part), None)?;
        let mut whole = closed.each_ref().map(|it| Sample::of_closed_loop(&it.run));
        let rate = LATENCY_LOAD * closed.iter().map(|it| it.run.rate()).fold(f64::MAX, f64::min);
        let mut totals = closed.map(Totals::new);
        let mut samples = BTreeMap::new();
        if self.is_cost_alone || totals.iter().any(Totals::has_failed) {
            duet.add_cpu(before, &mut whole);
        } else {
            // The two sides get different arrival times, so neither is always behind the other.
            let open =
                duet.send(Shape::Stages(vec![Stage::level(part, rate)], Spacing::Poisson), None)?;
            duet.add_cpu(before, &mut whole);
            for (sample, Measurement { run, .. }) in whole.iter_mut().zip(&open) {
                sample.cpu_requests += requests(run);
                run.scenarios.values().for_each(|it| sample.latency.add(&it.net_latency));
            }
            self.measure_scenarios(&mut duet, &open, &mut samples, &mut totals)?;
            add_faults(&mut totals, open);
        }
        samples.insert(None, whole);
        Ok(Round { samples, totals, clock_error: duet.clock_error })
    }

    /// A mix cannot tell what each scenario costs, so each is sent alone for a moment.
    fn measure_scenarios(
        &mut self,
        duet: &mut Duet<'_>,
        open: &[Measurement; 2],
        samples: &mut Samples,
        totals: &mut [Totals; 2],
    ) -> Result<(), RunError> {
        let part = self.length.mul_f64(SCENARIO_SHARE);
        let rare = self.rare.get_or_insert_with(|| {
            let is_rare = |name: &String| {
                open.iter().any(|it| {
                    it.run.scenarios.get(name).is_none_or(|it| it.requests < RARE_REQUESTS)
                })
            };
            self.scenarios.iter().map(|it| it.0.clone()).filter(is_rare).collect()
        });
        for (name, entries) in &self.scenarios {
            if totals.iter().any(Totals::has_failed) {
                break;
            }
            let focus = |concurrency| Focus { entries: entries.clone(), concurrency };
            let before = duet.cpu_seconds();
            let alone = duet.send(Shape::Closed(part), Some(focus(SCENARIO_CONCURRENCY)))?;
            let mut pair = alone.each_ref().map(|it| Sample::of_closed_loop(&it.run));
            duet.add_cpu(before, &mut pair);
            add_faults(totals, alone);
            let timed =
                rare.contains(name).then(|| duet.send_in_turn(part / 2, &focus(1))).transpose()?;
            for (sample, it) in pair.iter_mut().zip(timed.as_ref().unwrap_or(open)) {
                it.run
                    .scenarios
                    .get(name)
                    .iter()
                    .for_each(|it| sample.latency.add(&it.net_latency));
            }
            timed.into_iter().for_each(|timed| add_faults(totals, timed));
            samples.insert(Some(name.clone()), pair);
        }
        Ok(())
    }
}

impl Duet<'_> {
    /// The side that goes first follows the Thue-Morse sequence, ABBA BAAB and so on. It cancels
    /// drift, and has no period for a disturbance to fall in step with.
    fn in_order<T>(&self, [first, second]: [T; 2]) -> [T; 2] {
        if self.seed.count_ones().is_multiple_of(2) { [first, second] } else { [second, first] }
    }

    fn courses(&self, shape: &Shape) -> [Course; 2] {
        let course = |target| Course {
            target,
            shape: shape.clone(),
            seed: self.seed,
            covers_workload: false,
        };
        self.in_order([super::BASELINE, super::CANDIDATE].map(course))
    }

    fn send(&mut self, shape: Shape, focus: Option<Focus>) -> Result<[Measurement; 2], RunError> {
        let measured = self.session.measure_together(self.courses(&shape), focus.as_ref())?;
        Ok(self.in_order(measured))
    }

    fn send_in_turn(
        &mut self,
        duration: Duration,
        focus: &Focus,
    ) -> Result<[Measurement; 2], RunError> {
        let [first, second] = self.courses(&Shape::Closed(duration));
        let [first] = self.session.measure_together([first], Some(focus))?;
        let [second] = self.session.measure_together([second], Some(focus))?;
        Ok(self.in_order([first, second]))
    }

    fn cpu_seconds(&mut self) -> Option<[f64; 2]> {
        let [baseline, candidate] = self.clocks?;
        let both = baseline.seconds().and_then(|first| Ok([first, candidate.seconds()?]));
        both.map_err(|error| self.clock_error = Some(error)).ok()
    }

    fn add_cpu(&mut self, before: Option<[f64; 2]>, samples: &mut [Sample; 2]) {
        let Some((before, after)) = before.zip(self.cpu_seconds()) else { return };
        for (sample, (before, after)) in samples.iter_mut().zip(before.into_iter().zip(after)) {
            sample.cpu_seconds += after - before;
        }
    }
}

fn requests(run: &Run) -> u64 {
    run.scenarios.values().map(|tally| tally.requests).sum()
}

fn add_faults(totals: &mut [Totals; 2], parts: [Measurement; 2]) {
    totals.iter_mut().zip(parts).for_each(|(totals, part)| totals.add_if_failed(part));
}
