//! One round: both servers get the same load at the same moment, so noise hits both alike.
//!
//! A closed loop gives the throughput. It keeps a shared core busy, which hides waiting, so the
//! latency comes from a second part at a low fixed rate. That part also shows a pause in every
//! request that falls due meanwhile. CPU time is taken over both parts.

use std::time::Duration;

use super::duet::Duet;
use super::sample::{Sample, Samples, Spent, mix_weights, requests};
use super::totals::{self, Totals};
use crate::cpu::{CpuClock, CpuError};
use crate::results::Measurement;
use crate::run::{Focus, RunError, Session, Shape, Spacing, Stage};
use crate::workload::Workload;

/// The rate of the latency part, as a share of what the slower server reached in the closed loop.
const LATENCY_LOAD: f64 = 0.15;
/// A scenario's own part lasts this share of a round. So does each server's part alone.
const PART_SHARE: f64 = 0.04;
/// The most requests, and bytes of them, that a scenario's part has in flight. More large batches
/// would take long to drain, and would mostly measure how a fresh process gets its memory.
const SCENARIO_CONCURRENCY: usize = 8;
const SCENARIO_BYTES: usize = 256 << 10;
/// A scenario of large requests gets so many parts, or one page fault would outweigh its requests.
const LARGE_PARTS: u32 = 4;
/// A scenario with fewer requests in the latency part is timed by itself.
const RARE_REQUESTS: u64 = 20;

/// What the rounds of a comparison send.
pub(super) struct Rounds {
    length: Duration,
    /// Whether a round is a closed loop and nothing else.
    is_cost_alone: bool,
    /// Each scenario that gets a part of its own, with its requests.
    scenarios: Vec<(String, Focus)>,
    /// The scenarios of large requests, whether or not they still get a part.
    large: Vec<Focus>,
    /// The latest samples of each scenario.
    latest: Samples,
    /// The scenarios that were rare in the first round.
    rare: Option<Vec<String>>,
}

pub(super) struct Round {
    pub(super) samples: Samples,
    pub(super) totals: [Totals; 2],
    pub(super) clock_error: Option<CpuError>,
}

impl Rounds {
    pub(super) fn new(length: Duration, is_cost_alone: bool, workload: &Workload) -> Self {
        let mut scenarios = Vec::new();
        if !is_cost_alone && workload.scenarios.len() > 1 {
            let all = Focus { entries: Vec::new(), concurrency: SCENARIO_CONCURRENCY };
            scenarios.extend(workload.scenarios.iter().map(|name| (name.clone(), all.clone())));
            for (index, entry) in workload.entries().iter().enumerate() {
                if let Some((_, focus)) = scenarios.get_mut(entry.scenario) {
                    focus.entries.push(index);
                    let fitting = SCENARIO_BYTES / entry.body.len().max(1);
                    focus.concurrency = focus.concurrency.min(fitting.max(1));
                }
            }
        }
        let large = scenarios.iter().map(|it| &it.1).filter(|it| is_large(it)).cloned().collect();
        Self { length, is_cost_alone, scenarios, large, latest: Samples::new(), rare: None }
    }

    /// From now on, only these get a part of their own.
    pub(super) fn keep_scenarios(&mut self, names: &[String]) {
        self.scenarios.retain(|it| names.contains(&it.0));
    }

    /// The load time of one round, counting one server.
    pub(super) fn duration(&self) -> Duration {
        let parts =
            self.scenarios.iter().map(|it| if is_large(&it.1) { LARGE_PARTS + 1 } else { 1 });
        self.length.mul_f64(1.0 + PART_SHARE * parts.map(f64::from).sum::<f64>())
    }

    pub(super) fn measure(
        &mut self,
        session: &mut Session,
        clocks: Option<&[CpuClock; 2]>,
        number: u32,
    ) -> Result<Round, RunError> {
        let mut duet = Duet { session, clocks, seed: number + 1, clock_error: None };
        let part = if self.is_cost_alone { self.length } else { self.length / 2 };
        let (mut samples, mut others) = (Samples::new(), Vec::new());
        for focus in &self.large {
            others.push(warm_up(&mut duet, self.length, focus)?);
        }
        let before = duet.cpu_seconds();
        let closed = duet.send(Shape::Closed(part), None)?;
        let mut whole = closed.each_ref().map(|it| Sample::of_closed_loop(&it.run));
        if self.is_cost_alone || has_failed(&closed) {
            duet.add_cpu(before, &mut whole);
        } else {
            let slower = closed.iter().map(|it| it.run.rate()).fold(f64::MAX, f64::min);
            // The two sides get different arrival times, so neither is always behind the other.
            let stages = vec![Stage::level(part, LATENCY_LOAD * slower)];
            let open = duet.send(Shape::Stages(stages, Spacing::Poisson), None)?;
            duet.add_cpu(before, &mut whole);
            if !has_failed(&open) {
                // On half a core, a limit on throughput that is over half the baseline's never binds.
                let alone = duet.send_in_turn(self.length.mul_f64(PART_SHARE), None)?;
                for (sample, it) in whole.iter_mut().zip(&alone) {
                    sample.alone = Spent::elapsed_in(&it.run);
                }
                others.push(alone);
                self.measure_scenarios(&mut duet, &open, &mut samples, &mut others)?;
            }
            self.latest.extend(samples.clone());
            complete(&mut whole, &closed, &open, &self.latest);
            others.push(open);
        }
        samples.insert(None, whole);
        let mut totals = closed.map(Totals::new);
        for parts in others {
            totals.iter_mut().zip(parts).for_each(|(totals, part)| totals.add_if_failed(part));
        }
        Ok(Round { samples, totals, clock_error: duet.clock_error })
    }

    /// A mix cannot tell what each scenario costs, so each is sent by itself for a moment.
    fn measure_scenarios(
        &mut self,
        duet: &mut Duet<'_>,
        open: &[Measurement; 2],
        samples: &mut Samples,
        sent: &mut Vec<[Measurement; 2]>,
    ) -> Result<(), RunError> {
        let part = self.length.mul_f64(PART_SHARE);
        let rare = self.rare.get_or_insert_with(|| {
            let is_rare = |name: &String| {
                open.iter().any(|it| {
                    it.run.scenarios.get(name).is_none_or(|it| it.requests < RARE_REQUESTS)
                })
            };
            self.scenarios.iter().map(|it| it.0.clone()).filter(is_rare).collect()
        });
        for (name, focus) in &self.scenarios {
            if sent.iter().any(has_failed) {
                break;
            }
            if is_large(focus) {
                sent.push(warm_up(duet, self.length, focus)?);
            }
            let length = if is_large(focus) { part * LARGE_PARTS } else { part };
            let before = duet.cpu_seconds();
            let closed = duet.send(Shape::Closed(length), Some(focus.clone()))?;
            let mut pair = closed.each_ref().map(|it| Sample::of_closed_loop(&it.run));
            duet.add_cpu(before, &mut pair);
            let one_at_a_time =
                rare.contains(name).then(|| Focus { concurrency: 1, ..focus.clone() });
            let timed =
                one_at_a_time.map(|it| duet.send_in_turn(part / 2, Some(&it))).transpose()?;
            for (sample, it) in pair.iter_mut().zip(timed.as_ref().unwrap_or(open)) {
                it.run
                    .scenarios
                    .get(name)
                    .iter()
                    .for_each(|it| sample.latency.add(&it.net_latency));
            }
            sent.extend([closed].into_iter().chain(timed));
            samples.insert(Some(name.clone()), pair);
        }
        Ok(())
    }
}

fn is_large(scenario: &Focus) -> bool {
    scenario.concurrency < SCENARIO_CONCURRENCY
}

/// The first large request after a rest pays for threads and memory, at a price that varies widely.
fn warm_up(
    duet: &mut Duet<'_>,
    round: Duration,
    scenario: &Focus,
) -> Result<[Measurement; 2], RunError> {
    duet.send(Shape::Closed(round.mul_f64(PART_SHARE / 2.0)), Some(scenario.clone()))
}

/// Adds the latency part to the samples of the whole load, and evens out the two sides' mixes.
fn complete(
    whole: &mut [Sample; 2],
    [closed_baseline, closed_candidate]: &[Measurement; 2],
    open @ [open_baseline, open_candidate]: &[Measurement; 2],
    scenarios: &Samples,
) {
    let (baseline, candidate) = (&closed_baseline.run, &closed_candidate.run);
    let closed_weights = mix_weights(scenarios, [&[baseline], &[candidate]]);
    let cpu_weights = mix_weights(
        scenarios,
        [&[baseline, &open_baseline.run], &[candidate, &open_candidate.run]],
    );
    let weights = closed_weights.into_iter().zip(cpu_weights);
    for ((sample, Measurement { run, .. }), (closed, cpu)) in
        whole.iter_mut().zip(open).zip(weights)
    {
        sample.closed.requests *= closed;
        sample.cpu.requests = (sample.cpu.requests + requests(run)) * cpu;
        run.scenarios.values().for_each(|it| sample.latency.add(&it.net_latency));
    }
}

fn has_failed(parts: &[Measurement; 2]) -> bool {
    parts.iter().any(|part| totals::has_failed(&part.run))
}
