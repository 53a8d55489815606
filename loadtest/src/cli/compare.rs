//! `pdp-loadtest compare`.

use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use super::budgets::BudgetArguments;
use super::load::{self, LoadArguments, LoadError};
use super::outputs::{OutputArguments, OutputError};
use super::progress::Bar;
use super::servers::{ServerArguments, Servers, ServersError};
use crate::budget::{BudgetError, Budgets, Quantity};
use crate::compare::{Comparison, Launch, Pair, PairError, Plan, ServerFigures, Settings};
use crate::cpu::{CpuClock, CpuError};
use crate::metrics::{Samples, Scraper};
use crate::report::Report;
use crate::run::{Progress, RunError, Session};
use crate::signals;
use crate::verdict::{Check, Verdict};
use crate::workload::Workload;

const DEFAULT_ALLOWED: f64 = 0.05;
/// Without `--max-duration`, this bounds the time that starting servers takes too.
const DEFAULT_DURATION: Duration = Duration::from_secs(80);
/// Every fresh pair is warmed up, so each gets only this part of `--warm-up`.
const WARM_UP_DIVISOR: u32 = 8;
/// Each process has its own layout in memory, which changes its cost a little, so most rounds get a
/// fresh pair. One in this many goes to a pair that stays, for the faults that come with age.
const ROUNDS_PER_LASTING: usize = 4;

#[derive(Debug, clap::Args)]
#[command(
    after_help = r"Unless the budgets say otherwise, a request may cost the candidate 5% more.

Examples:
  pdp-loadtest compare --baseline old/pdp-server --candidate new/pdp-server \
    --world world --budget 'regression<2%'
  pdp-loadtest compare --baseline http://127.0.0.1:5050 \
    --candidate http://127.0.0.1:5051 --world world"
)]
pub(super) struct Arguments {
    #[command(flatten)]
    servers: ServerArguments,

    /// Leave CPU time out, and take elapsed time in a closed loop as the cost
    #[arg(long, conflicts_with_all = ["baseline_pid", "candidate_pid", "rounds"])]
    by_time: bool,

    /// How long the servers are loaded in a round. It should cover any pause that they make
    #[arg(long, value_name = "TIME", default_value = "2s", value_parser = load::positive)]
    round: Duration,

    /// Stop as inconclusive after this much load time [default: about 80s in all]
    #[arg(long, value_name = "TIME", value_parser = load::positive)]
    max_duration: Option<Duration>,

    /// Measure only the CPU time of the whole load, in just so many rounds
    #[arg(long, value_name = "N", conflicts_with = "max_duration", value_parser = clap::value_parser!(u16).range(4..))]
    rounds: Option<u16>,

    #[command(flatten)]
    load: LoadArguments,

    #[command(flatten)]
    budgets: BudgetArguments,

    #[command(flatten)]
    outputs: OutputArguments,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Error {
    #[error(transparent)]
    Cpu(#[from] CpuError),
    #[error(transparent)]
    Servers(#[from] ServersError),
    #[error(transparent)]
    Pair(#[from] PairError),
    #[error(transparent)]
    Load(#[from] LoadError),
    #[error(transparent)]
    Run(#[from] RunError),
    #[error(transparent)]
    Budget(#[from] BudgetError),
    #[error(transparent)]
    Output(#[from] OutputError),
    #[error("cannot make a folder for the servers' logs: {0}")]
    Logs(#[from] std::io::Error),
    #[error(
        "--rounds measures only the CPU time of the whole load, so it takes no other regression rule"
    )]
    RoundsRule,
}

/// A comparison in the making.
struct Job<'a> {
    arguments: &'a Arguments,
    budgets: Budgets,
    workload: Arc<Workload>,
    figures: [ServerFigures; 2],
    /// Reasons to add to the verdict.
    notes: Vec<String>,
    /// Why CPU time could not be read, although it was not waived.
    missing_clock: Option<CpuError>,
}

pub(super) fn run(arguments: &Arguments) -> Result<ExitCode, Error> {
    let servers = arguments.servers.servers(arguments.load.world())?;
    let mut budgets = arguments.budgets.load()?;
    arguments.outputs.check()?;
    let workload = arguments.load.workload(&budgets)?;
    let mut notes = Vec::new();
    if budgets.has_latency_rule() | budgets.remove_rate_rules() {
        notes.push("latency and rps rules were not applied: they are for run and capacity".into());
    }
    let mut job = Job {
        arguments,
        budgets,
        workload,
        figures: Default::default(),
        notes,
        missing_clock: None,
    };
    signals::catch_termination();
    let mut comparison = match servers {
        Servers::Running(pids) => job.compare_running(pids)?,
        Servers::ToStart(launches) => job.compare_binaries(&launches)?,
    };

    comparison.notes.remarks.extend(job.workload.remarks.iter().cloned());
    let (ratios, mut judgement) = (comparison.ratios(), comparison.judge());
    if let Some(error) = job.missing_clock {
        let observed = format!(
            "elapsed time decides instead, which shows a regression but rules out none in CPU time; give --by-time to accept that: {error}"
        );
        judgement.add(Check {
            name: "CPU time was measured".into(),
            observed,
            verdict: Verdict::Inconclusive,
        });
    }
    judgement.reasons.extend(job.notes);
    let annex = comparison.annex(job.figures);
    let Comparison { mut baseline, mut candidate, .. } = comparison;
    baseline.url.clone_from(&arguments.servers.baseline);
    candidate.url.clone_from(&arguments.servers.candidate);
    let report = Report::of_comparison(baseline, candidate, ratios, judgement);
    Ok(arguments.outputs.deliver(&report, &annex)?)
}

impl Job<'_> {
    fn compare_running(&mut self, pids: Option<[i32; 2]>) -> Result<Comparison, Error> {
        let Arguments { servers, load, by_time, rounds, .. } = self.arguments;
        let urls = [servers.baseline.as_str(), servers.candidate.as_str()];
        let [first, second] = urls;
        let by_pid = pids.map(|[first, second]| {
            Ok::<_, CpuError>([CpuClock::of_process(first)?, CpuClock::of_process(second)?])
        });
        let mut clocks = by_pid.transpose()?;
        let mut session = load.start_pair(&self.workload, load.targets(&urls)?)?;
        if clocks.is_none() && !by_time {
            match CpuClock::of_server(first).and_then(|it| Ok([it, CpuClock::of_server(second)?])) {
                Ok(both) => clocks = Some(both),
                Err(error) if rounds.is_some() => return Err(error.into()),
                Err(error) => self.missing_clock = Some(error),
            }
        }
        let plan = self.plan(clocks.is_some())?;
        let bar = Bar::new("comparing", plan.longest());
        session.warm_up_together(load.warm_up / 2)?;
        let before = urls.map(scrape);
        let mut comparison = Comparison::begin(plan, &mut session, clocks.as_ref())?;
        while !comparison.is_over() {
            show(&bar, &comparison);
            comparison.add_round(&mut session, clocks.as_ref())?;
        }
        self.add_figures(urls, &before, pids);
        Ok(comparison)
    }

    fn compare_binaries(&mut self, launches: &[Launch; 2]) -> Result<Comparison, Error> {
        let plan = self.plan(!self.arguments.by_time)?;
        let bar = Bar::new("comparing", plan.longest());
        let (logs, lasting_logs) = (tempfile::tempdir()?, tempfile::tempdir()?);
        let mut lasting = Pair::start(launches, lasting_logs.path())?;
        let mut comparison = self
            .with_pair(&mut Pair::start(launches, logs.path())?, |session, clocks| {
                Comparison::begin(plan, session, clocks)
            })?;
        let mut age = lasting.age();
        while !comparison.is_over() {
            show(&bar, &comparison);
            let is_lasting = comparison.rounds() % ROUNDS_PER_LASTING == 1;
            let round = |session: &mut Session, clocks: Option<&[CpuClock; 2]>| {
                comparison.add_round(session, clocks)
            };
            let result = if is_lasting {
                self.with_pair(&mut lasting, round).inspect(|()| age = lasting.age())
            } else {
                let fresh = Pair::start(launches, logs.path()).map_err(Error::from);
                fresh.and_then(|mut fresh| self.with_pair(&mut fresh, round))
            };
            match result {
                Err(_) if signals::is_stopped() => comparison.candidate.interrupted = true,
                other => other?,
            }
        }
        let seconds = age.as_secs_f64();
        self.notes.push(format!("no process was measured past an age of {seconds:.0} s"));
        Ok(comparison)
    }

    fn with_pair<T>(
        &mut self,
        pair: &mut Pair,
        round: impl FnOnce(&mut Session, Option<&[CpuClock; 2]>) -> Result<T, RunError>,
    ) -> Result<T, Error> {
        let Arguments { load, by_time, .. } = self.arguments;
        let _core = pair.take_core()?;
        let urls = pair.urls.each_ref().map(String::as_str);
        let clocks = (!by_time).then(|| pair.clocks()).transpose()?;
        let mut session = load.start_pair(&self.workload, load.targets(&urls)?)?;
        session.warm_up_together(load.warm_up / WARM_UP_DIVISOR)?;
        let before = urls.map(scrape);
        let result = round(&mut session, clocks.as_ref())?;
        drop(session);
        self.add_figures(urls, &before, Some(pair.ids()));
        self.notes.extend(pair.ends());
        Ok(result)
    }

    fn plan(&self, has_clocks: bool) -> Result<Plan, Error> {
        let Arguments { round, max_duration, rounds, .. } = *self.arguments;
        let (allowed, rules) = (self.budgets.allowed_regression(), self.budgets.regression_rules());
        let Some(count) = rounds else {
            let settings = Settings {
                round,
                max_duration: max_duration.unwrap_or(DEFAULT_DURATION),
                allowed: allowed.unwrap_or(DEFAULT_ALLOWED),
                clocks: None,
            };
            let limit = max_duration.is_none().then_some(DEFAULT_DURATION);
            return Ok(Plan::new(&settings, &rules, &self.workload, has_clocks).within(limit));
        };
        if rules.iter().any(|it| it.quantity != Quantity::Cpu || it.scenario.is_some()) {
            return Err(Error::RoundsRule);
        }
        let allowed = rules.iter().map(|it| it.allowed).reduce(f64::min).or(allowed);
        Ok(Plan::of_cost(round, count, allowed, &self.workload))
    }

    fn add_figures(&mut self, urls: [&str; 2], before: &[Samples; 2], pids: Option<[i32; 2]>) {
        let pids = pids.map_or([None; 2], |it| it.map(Some));
        for ((figures, url), (before, pid)) in
            self.figures.iter_mut().zip(urls).zip(before.iter().zip(pids))
        {
            figures.add(before, &scrape(url), pid);
        }
    }
}

/// A server without metrics has no figures in the report.
fn scrape(url: &str) -> Samples {
    Scraper::new(url).and_then(|it| it.read()).unwrap_or_default()
}

fn show(bar: &Bar, so_far: &Comparison) {
    let tallies = so_far.baseline.scenarios.values().chain(so_far.candidate.scenarios.values());
    // The first failure ends the rounds, so there is none to show.
    let completed = tallies.map(|tally| tally.requests).sum();
    bar.show(Progress { elapsed: so_far.load_time(), completed, failed: 0 });
}
