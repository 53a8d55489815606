//! `pdp-loadtest run`.

use std::process::ExitCode;
use std::time::{Duration, SystemTime};

use super::budgets::BudgetArguments;
use super::load::{self, LoadArguments, LoadError};
use super::outputs::{OutputArguments, OutputError};
use super::progress::Bar;
use crate::budget::BudgetError;
use crate::report::Report;
use crate::results::{Load, Shard};
use crate::run::{Plan, RunError};

#[derive(Debug, clap::Args)]
#[command(after_help = r"Examples:
  pdp-loadtest run --url http://127.0.0.1:5050 --world world --rate 2000 \
    --budget 'p99<5ms' --html run.html
  pdp-loadtest run --url https://pdp.example --requests mine.jsonl \
    --token-file token --rate 100")]
pub(super) struct Arguments {
    /// The server's base URL
    #[arg(long, value_name = "URL")]
    url: String,

    /// Requests a second, for all shards together [default: a closed loop, where each connection
    /// sends as soon as it has its answer]
    #[arg(long, value_name = "N", value_parser = load::rate)]
    rate: Option<f64>,

    /// How long to measure
    #[arg(long, value_name = "TIME", default_value = "10s", value_parser = load::positive)]
    duration: Duration,

    /// Send only shard I of N of the load, counting from 0. `merge` adds up the shards' reports
    #[arg(long, value_name = "I/N", default_value = "0/1", value_parser = shard)]
    shard: Shard,

    /// Begin the warm-up at this time, in seconds since 1970, so that shards run together
    #[arg(long, value_name = "SECONDS")]
    start_at: Option<u64>,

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
    Load(#[from] LoadError),
    #[error(transparent)]
    Run(#[from] RunError),
    #[error(transparent)]
    Budget(#[from] BudgetError),
    #[error(transparent)]
    Output(#[from] OutputError),
}

pub(super) fn run(arguments: &Arguments) -> Result<ExitCode, Error> {
    let budgets = arguments.budgets.load()?;
    arguments.outputs.check()?;
    let mut session = arguments.load.start(&[&arguments.url], arguments.shard)?;
    let now = || SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    while arguments.start_at.is_some_and(|at| now().as_secs() < at)
        && !goose::is_killswitch_triggered()
    {
        std::thread::sleep(Duration::from_millis(10));
    }

    let load = arguments.rate.map_or(Load::Closed, Load::Rate);
    let plan = |duration, seed| Plan { target: 0, load, duration, seed };
    let bar = Bar::new("warming up", arguments.load.warm_up);
    session.warm_up(plan(arguments.load.warm_up, 0), move |progress| bar.show(progress))?;
    let bar = Bar::new("measuring", arguments.duration);
    let run = session.measure(plan(arguments.duration, 1), move |progress| bar.show(progress))?;
    drop(session);

    let judgement = budgets.judge(&run);
    Ok(arguments.outputs.deliver(&Report::of_run(run, judgement))?)
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    let numbers =
        text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
    let shard = numbers.map(|(index, count)| Shard { index, count });
    shard
        .filter(|it| it.index < it.count)
        .ok_or("expected I/N with I from 0 to N-1, such as 0/2 and 1/2")
}
