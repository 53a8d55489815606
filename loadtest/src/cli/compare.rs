//! `pdp-loadtest compare`.

use std::process::ExitCode;
use std::time::Duration;

use super::budgets::BudgetArguments;
use super::load::{self, LoadArguments};
use super::outputs::OutputArguments;
use super::progress::Bar;
use crate::compare::{self, BASELINE, CANDIDATE, Settings};
use crate::cpu::{CpuClock, CpuError};
use crate::report::Report;
use crate::results::{Load, Shard};
use crate::run::{Plan, Progress};

const DEFAULT_ALLOWED: f64 = 0.05;

#[derive(Debug, clap::Args)]
#[command(
    after_help = r"Unless the budgets say otherwise, a request may cost the candidate 5% more.

Example:
  pdp-loadtest compare --baseline http://127.0.0.1:5050 \
    --candidate http://127.0.0.1:5051 --world world"
)]
pub(super) struct Arguments {
    /// The base URL of the server to compare with
    #[arg(long, value_name = "URL")]
    baseline: String,

    /// The base URL of the server to judge
    #[arg(long, value_name = "URL")]
    candidate: String,

    /// Read the baseline's CPU time from this process, not from its /metrics
    #[arg(long, value_name = "PID", requires = "candidate_pid", value_parser = clap::value_parser!(i32).range(1..=1 << 22))]
    baseline_pid: Option<i32>,

    /// Read the candidate's CPU time from this process, not from its /metrics
    #[arg(long, value_name = "PID", requires = "baseline_pid", value_parser = clap::value_parser!(i32).range(1..=1 << 22))]
    candidate_pid: Option<i32>,

    /// Compare elapsed time per request in a closed loop, even if CPU time can be read
    #[arg(long, conflicts_with_all = ["baseline_pid", "candidate_pid"])]
    by_time: bool,

    /// How long each server is loaded in a round
    #[arg(long, value_name = "TIME", default_value = "100ms", value_parser = load::positive)]
    round: Duration,

    /// Stop as inconclusive after this much load time, counting both servers
    #[arg(long, value_name = "TIME", default_value = "40s", value_parser = load::positive)]
    max_duration: Duration,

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
    Run(#[from] super::run::Error),
}

pub(super) fn run(arguments: &Arguments) -> Result<ExitCode, Error> {
    let clocks = match arguments.baseline_pid.zip(arguments.candidate_pid) {
        Some((baseline, candidate)) => {
            Some([CpuClock::of_process(baseline)?, CpuClock::of_process(candidate)?])
        }
        None => None,
    };
    Ok(measure(arguments, clocks)?)
}

fn measure(
    arguments: &Arguments,
    mut clocks: Option<[CpuClock; 2]>,
) -> Result<ExitCode, super::run::Error> {
    let Arguments { baseline, candidate, round, max_duration, .. } = arguments;
    let mut budgets = arguments.budgets.load()?;
    arguments.outputs.check()?;
    let targets = arguments.load.targets(&[baseline, candidate])?;
    let workload = arguments.load.workload(&budgets)?;
    let mut session = arguments.load.start(&workload, targets, Shard::WHOLE)?;
    let mut notes = Vec::new();
    if budgets.has_latency_rule() | budgets.remove_rate_rules() {
        notes.push("latency and rps rules were not applied: they are for run and capacity".into());
    }
    if clocks.is_none() && !arguments.by_time {
        let both = CpuClock::of_server(baseline)
            .and_then(|first| Ok([first, CpuClock::of_server(candidate)?]));
        clocks = both
            .map_err(|error| {
                notes.push(format!("elapsed time decides instead of CPU time: {error}"))
            })
            .ok();
    }

    // Alternate between the servers, so that both are warmed up on all the connections.
    for target in [BASELINE, CANDIDATE, CANDIDATE, BASELINE] {
        let plan =
            Plan { target, load: Load::Closed, duration: arguments.load.warm_up / 4, seed: 0 };
        let bar = Bar::new("warming up", plan.duration);
        session.warm_up(plan, |progress| bar.show(progress))?;
    }
    let allowed = budgets.allowed_regression().unwrap_or(DEFAULT_ALLOWED);
    let settings = Settings { round: *round, max_duration: *max_duration, allowed, clocks };
    let bar = Bar::new("comparing", *max_duration);
    let comparison = compare::compare(&mut session, &settings, move |elapsed, so_far| {
        let tallies = so_far.baseline.scenarios.values().chain(so_far.candidate.scenarios.values());
        // The first failure ends the rounds, so there is none to show.
        bar.show(Progress {
            elapsed,
            completed: tallies.map(|tally| tally.requests).sum(),
            failed: 0,
        });
    })?;
    drop(session);

    let (ratios, mut judgement) = (comparison.ratios(), comparison.judge());
    judgement.reasons.extend(notes);
    let report =
        Report::of_comparison(comparison.baseline, comparison.candidate, ratios, judgement);
    Ok(arguments.outputs.deliver(&report)?)
}
