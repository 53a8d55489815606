//! `pdp-loadtest capacity`.

use std::process::ExitCode;
use std::time::Duration;

use super::budgets::BudgetArguments;
use super::load::{self, LoadArguments};
use super::outputs::OutputArguments;
use super::progress::Bar;
use super::run::Error;
use crate::budget::Budgets;
use crate::capacity::{self, Settings, Trial, Trials};
use crate::cpu::CpuClock;
use crate::report::Report;
use crate::results::{Load, Shard};
use crate::run::{Plan, Progress};

const DEFAULT_BUDGET: &str = "p99<10ms";
const STEPS_IN_A_HOLD: u32 = 8;

#[derive(Debug, clap::Args)]
#[command(after_help = r"Without a latency rule, the budget is p99<10ms.

Example:
  pdp-loadtest capacity --url http://127.0.0.1:5050 --world world \
    --budget 'p99<20ms' --target-rate 5000")]
pub(super) struct Arguments {
    /// The server's base URL
    #[arg(long, value_name = "URL")]
    url: String,

    /// Fail unless this many requests a second keep the budget, and say how many cores they need
    #[arg(long, value_name = "N", value_parser = load::rate)]
    target_rate: Option<f64>,

    /// The server's number of cores [default: the cores that it keeps busy, read from its /metrics]
    #[arg(long, value_name = "N", value_parser = cores)]
    server_cores: Option<f64>,

    /// The first rate to try
    #[arg(long, value_name = "N", default_value = "1000", value_parser = load::rate)]
    start_rate: f64,

    /// Try no higher rate
    #[arg(long, value_name = "N", default_value = "10000000", value_parser = load::rate)]
    max_rate: f64,

    /// How long each rate is measured
    #[arg(long, alias = "duration", value_name = "TIME", default_value = "2s", value_parser = load::positive)]
    step: Duration,

    /// How long the rate found must keep the budget, with no queue growing [default: 8 steps]
    #[arg(long, value_name = "TIME", value_parser = load::positive)]
    hold: Option<Duration>,

    /// The longest that a step or a hold is made, to get enough samples for a percentile
    #[arg(long, value_name = "TIME", default_value = "60s", value_parser = load::positive)]
    max_step: Duration,

    /// The most steps to run before the holds. A second try of a rate counts as a step
    #[arg(long, value_name = "N", default_value_t = 40, value_parser = clap::value_parser!(u16).range(1..))]
    max_steps: u16,

    #[command(flatten)]
    load: LoadArguments,

    #[command(flatten)]
    budgets: BudgetArguments,

    #[command(flatten)]
    outputs: OutputArguments,
}

pub(super) fn run(arguments: &Arguments) -> Result<ExitCode, Error> {
    let Arguments { target_rate, server_cores, start_rate, max_rate, step: duration, .. } =
        *arguments;
    let mut budgets = arguments.budgets.load()?;
    let is_default = !budgets.has_latency_rule();
    if is_default {
        budgets.extend(Budgets::parse([DEFAULT_BUDGET])?);
    }
    // An `rps` rule would fail every low rate, and so send the search downwards.
    let had_rate_rules = budgets.remove_rate_rules();
    arguments.outputs.check()?;
    let settings = Settings {
        start_rate,
        max_rate,
        max_steps: arguments.max_steps.into(),
        target_rate,
        server_cores,
    };
    let targets = arguments.load.targets(&[&arguments.url])?;
    let workload = arguments.load.workload(&budgets)?;
    let mut session = arguments.load.start(&workload, targets, Shard::WHOLE)?;
    let clock = CpuClock::of_server(&arguments.url).ok();

    let warm_up = Plan {
        target: 0,
        load: Load::Rate(start_rate.min(max_rate)),
        duration: arguments.load.warm_up,
        seed: 0,
    };
    let bar = Bar::new("warming up", warm_up.duration);
    session.warm_up(warm_up, move |progress| bar.show(progress))?;
    let mut trials =
        Trials::new(session, &budgets, clock, arguments.load.connections, arguments.max_step);
    let mut search = capacity::search(&settings, |rate| {
        trials.run(Trial { rate, duration, is_hold: false }, progress)
    })?;
    let duration = arguments.hold.unwrap_or(duration.saturating_mul(STEPS_IN_A_HOLD));
    search.hold(&settings, |rate, times| {
        trials
            .run(Trial { rate, duration: duration.saturating_mul(times), is_hold: true }, progress)
    })?;
    let mut notes = trials.finish();
    notes.remarks.extend(workload.remarks.iter().cloned());

    let (summary, mut judgement) = search.conclude(&settings);
    if is_default {
        judgement
            .reasons
            .push(format!("no latency rule was given, so the budget is {DEFAULT_BUDGET}"));
    }
    if had_rate_rules {
        judgement
            .reasons
            .push("rps rules were not applied: --target-rate sets the rate to reach".into());
    }
    let annex = capacity::annex(&search, &notes);
    let steps = search.into_steps().map(|step| (step.run, step.judgement)).collect();
    Ok(arguments.outputs.deliver(&Report::of_capacity(steps, summary, judgement), &annex)?)
}

fn progress(Trial { rate, duration, is_hold }: Trial) -> impl FnMut(Progress) {
    let verb = if is_hold { "holding" } else { "trying" };
    let bar = Bar::new(format!("{verb} {rate:.0} a second"), duration);
    move |progress| bar.show(progress)
}

fn cores(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|cores| (0.001..=1e6).contains(cores))
        .ok_or("expected a number of cores, such as 2 or 0.5")
}
