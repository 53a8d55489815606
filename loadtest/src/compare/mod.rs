//! Compares a candidate with a baseline, in rounds that load both at the same moment.
//!
//! Each round gives one ratio for each measure. The comparison *looks* at them after a few rounds,
//! and then after half as many again each time, until it has a verdict or the time is up.

mod duet;
mod figures;
pub mod interval;
mod judge;
mod looks;
mod measures;
mod pair;
mod round;
mod sample;
mod series;
mod student;
mod tables;
mod totals;

use std::time::{Duration, Instant};

use crate::budget::{Quantity, RegressionRule};
use crate::cpu::{CpuClock, CpuError};
use crate::results::{Notes, Run};
use crate::run::{RunError, Session};
use crate::verdict::Verdict;
use crate::workload::Workload;
pub(crate) use figures::ServerFigures;
use looks::Looks;
use measures::Measure;
pub(crate) use pair::{Launch, Pair, PairError};
use round::{Round, Rounds};
use sample::{Sample, Samples};
use series::{Finding, MIN_CPU_SECONDS, Series};

/// The index of the baseline among a session's targets.
pub const BASELINE: usize = 0;
/// The index of the candidate.
pub const CANDIDATE: usize = 1;

/// The risk of a false alarm, over all measures and looks together. It is also the risk that a pass
/// rules out what is in fact so.
const RISK: f64 = 0.05;
/// The cost has the least margin, so it gets this share of the risk of a false alarm.
const COST_SHARE: f64 = 0.5;

/// How to compare.
pub struct Settings {
    /// How long the servers are loaded in a round.
    pub round: Duration,
    /// The comparison ends as inconclusive after this much load time.
    pub max_duration: Duration,
    /// How much more a request may cost, as a share. The other measures have margins on top.
    pub allowed: f64,
    /// The CPU clocks of the baseline and the candidate. Without them, elapsed time is the cost.
    pub clocks: Option<[CpuClock; 2]>,
}

/// What both servers did.
pub struct Comparison {
    /// The baseline's closed loops together.
    pub baseline: Run,
    /// The candidate's closed loops together.
    pub candidate: Run,
    pub(crate) notes: Notes,
    plan: Plan,
    rounds: usize,
    load_time: Duration,
    is_last_look: bool,
    /// The rounds in which a CPU clock stood still or ran backwards.
    idle_rounds: usize,
    clock_error: Option<CpuError>,
}

/// What will be sent and judged, and when.
pub(crate) struct Plan {
    rounds: Rounds,
    /// The first is the cost.
    series: Vec<Series>,
    looks: Looks,
}

impl Plan {
    /// `has_clocks` stands in for `settings.clocks`, since fresh processes bring their own.
    pub(crate) fn new(
        settings: &Settings,
        rules: &[RegressionRule],
        workload: &Workload,
        has_clocks: bool,
    ) -> Self {
        let rounds = Rounds::new(settings.round, false, workload);
        let looks = Looks::new(settings.max_duration, [settings.round, rounds.duration()]);
        let measures = measures::all(settings.allowed, rules, &workload.scenarios, has_clocks);
        Self { rounds, series: measures.into_iter().map(Series::new).collect(), looks }
    }

    /// Just `count` rounds, which measure the CPU time of the whole load and nothing else.
    pub(crate) fn of_cost(
        round: Duration,
        count: u16,
        allowed: Option<f64>,
        workload: &Workload,
    ) -> Self {
        let series = vec![Series::new(Measure::cost_alone(allowed))];
        let looks = Looks::single(round.saturating_mul(count.into()));
        Self { rounds: Rounds::new(round, true, workload), series, looks }
    }

    /// Begins no round after `limit` from now, once there has been a first look.
    pub(crate) fn within(mut self, limit: Option<Duration>) -> Self {
        self.looks.deadline = limit.and_then(|limit| Instant::now().checked_add(limit));
        self
    }

    pub(crate) fn longest(&self) -> Duration {
        self.looks.max_load
    }
}

/// Sends rounds until there is a verdict or the time is up. `progress` is told of the load so far.
pub fn compare(
    session: &mut Session,
    settings: &Settings,
    mut progress: impl FnMut(Duration, &Comparison),
) -> Result<Comparison, RunError> {
    let clocks = settings.clocks.as_ref();
    let plan = Plan::new(settings, &[], session.workload(), clocks.is_some());
    let mut comparison = Comparison::begin(plan, session, clocks)?;
    while !comparison.is_over() {
        progress(comparison.load_time(), &comparison);
        comparison.add_round(session, clocks)?;
    }
    Ok(comparison)
}

impl Comparison {
    /// Sends the first round.
    pub(crate) fn begin(
        mut plan: Plan,
        session: &mut Session,
        clocks: Option<&[CpuClock; 2]>,
    ) -> Result<Self, RunError> {
        let Round { samples, totals: [baseline, candidate], clock_error } =
            plan.rounds.measure(session, clocks, 0)?;
        let (mut notes, baseline) = (candidate.0.notes, baseline.0);
        notes.add(&baseline.notes);
        let (baseline, candidate) = (baseline.run, candidate.0.run);
        let mut comparison = Self {
            baseline,
            candidate,
            notes,
            plan,
            rounds: 0,
            load_time: Duration::ZERO,
            is_last_look: false,
            idle_rounds: 0,
            clock_error,
        };
        comparison.count(&samples);
        Ok(comparison)
    }

    pub(crate) fn add_round(
        &mut self,
        session: &mut Session,
        clocks: Option<&[CpuClock; 2]>,
    ) -> Result<(), RunError> {
        let round = self.plan.rounds.measure(session, clocks, self.rounds as u32)?;
        for (whole, totals) in
            [&mut self.baseline, &mut self.candidate].into_iter().zip(round.totals)
        {
            self.notes.add(&totals.0.notes);
            totals::append(whole, totals.0.run);
        }
        self.clock_error = round.clock_error;
        self.count(&round.samples);
        Ok(())
    }

    fn count(&mut self, samples: &Samples) {
        self.rounds += 1;
        self.load_time = self.load_time.saturating_add(self.plan.rounds.duration());
        for series in &mut self.plan.series {
            samples.get(&series.measure.scenario).into_iter().for_each(|it| series.add(it));
        }
        let is_idle = |it: &Sample| it.cpu.seconds < MIN_CPU_SECONDS * it.cpu.requests;
        let mut whole = samples.get(&None).into_iter().flatten();
        self.idle_rounds += usize::from(self.is_by_cpu() && whole.any(is_idle));
        if self.plan.looks.is_early_look(self.rounds) {
            // Leaving out the scenarios that have passed gives the other measures more rounds.
            let findings = self.findings();
            let open = findings.iter().filter(|it| it.verdict() != Some(Verdict::Pass));
            let open: Vec<_> = open.filter_map(|it| it.measure.scenario.clone()).collect();
            self.plan.rounds.keep_scenarios(&open);
        }
        let next_load = self.load_time.saturating_add(self.plan.rounds.duration());
        self.is_last_look = self.plan.looks.is_last(self.rounds, next_load);
    }

    pub(crate) fn is_over(&self) -> bool {
        let is_settled = || {
            let verdicts = self.findings().into_iter().filter_map(|it| it.verdict());
            verdicts.fold(Verdict::Pass, Verdict::worst) != Verdict::Inconclusive
        };
        self.clock_error.is_some()
            || [&self.baseline, &self.candidate].into_iter().any(totals::has_failed)
            || self.is_last_look
            || self.plan.looks.is_early_look(self.rounds) && (self.has_idle_clock() || is_settled())
    }

    pub(crate) fn rounds(&self) -> usize {
        self.rounds
    }

    pub(crate) fn load_time(&self) -> Duration {
        self.load_time
    }

    /// Bonferroni's split of the risk holds it over all looks and measures.
    fn findings(&self) -> Vec<Finding<'_>> {
        let (risk, others) =
            (RISK * self.plan.looks.share_of_risk(self.is_last_look), self.plan.series.len() - 1);
        let share = |index| match index {
            _ if others == 0 => 1.0,
            0 => COST_SHARE,
            _ => (1.0 - COST_SHARE) / others as f64,
        };
        // A pass needs every measure to pass, so its risk need not be split among them.
        self.plan
            .series
            .iter()
            .enumerate()
            .map(|(index, it)| it.finding(risk * share(index), risk))
            .collect()
    }

    fn is_by_cpu(&self) -> bool {
        self.plan.series.first().is_some_and(|cost| cost.measure.quantity == Quantity::Cpu)
    }

    fn has_idle_clock(&self) -> bool {
        self.idle_rounds * 10 > self.rounds
    }
}
