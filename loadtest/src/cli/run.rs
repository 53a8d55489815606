//! `pdp-loadtest run`.

use std::process::ExitCode;
use std::time::{Duration, SystemTime};

use super::budgets::BudgetArguments;
use super::load::{self, LoadArguments, LoadError};
use super::outputs::{OutputArguments, OutputError};
use super::progress::Bar;
use super::shape::{self, ShapeArguments, ShapeError};
use crate::abort::{Trigger, Watchdog};
use crate::budget::BudgetError;
use crate::report::{Annex, Report};
use crate::results::{Measurement, Shard};
use crate::run::{Course, Plan, RunError, Watch};
use crate::signals;
use crate::workload::Workload;

#[derive(Debug, clap::Args)]
#[command(after_help = r"Examples:
  pdp-loadtest run --url http://127.0.0.1:5050 --world world --rate 2000 \
    --budget 'p99<5ms' --html run.html
  pdp-loadtest run --url https://pdp.example --requests mine.jsonl \
    --token-file token --rate 100
  pdp-loadtest run --url http://127.0.0.1:5050 --world world \
    --stages 10m:100-50000 --budget 'p95<50ms' --abort-on budget")]
pub(super) struct Arguments {
    /// The server's base URL
    #[arg(long, value_name = "URL")]
    url: String,

    #[command(flatten)]
    shape: ShapeArguments,

    /// End the run early, and say where
    #[arg(long, value_name = "WHEN", value_delimiter = ',')]
    abort_on: Vec<Trigger>,

    /// The length of the windows that --abort-on judges
    #[arg(long, value_name = "TIME", default_value = "2s", value_parser = load::positive, requires = "abort_on")]
    abort_window: Duration,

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
    Shape(#[from] ShapeError),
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
    let targets = arguments.load.targets(&[&arguments.url])?;
    let workload = arguments.load.workload(&budgets)?;
    let shape = arguments.shape.shape(&workload)?;
    let mut session = arguments.load.start(&workload, targets, arguments.shard)?;
    let now = || SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    while arguments.start_at.is_some_and(|at| now().as_secs() < at) && !signals::is_stopped() {
        std::thread::sleep(Duration::from_millis(10));
    }

    let duration = arguments.load.warm_up;
    let bar = Bar::new("warming up", duration);
    let warm_up = Plan { target: 0, load: shape.first_load(), duration, seed: 0 };
    session.warm_up(warm_up, move |progress| bar.show(progress))?;

    let (bar, described) =
        (Bar::new("measuring", shape.duration()), shape::describe(&shape, &workload));
    let mut watchdog = Watchdog::new(&arguments.abort_on, &budgets, arguments.abort_window);
    let watch = (!arguments.abort_on.is_empty()).then_some(&mut watchdog as &mut dyn Watch);
    let course = Course { target: 0, shape, seed: 1, covers_workload: true };
    let mut measurement =
        session.measure_course(course, move |progress| bar.show(progress), watch)?;
    drop(session);
    measurement.notes.shape = described;
    measurement.notes.remarks.extend(workload.remarks.iter().cloned());

    let (mut judgement, mut annex) =
        (budgets.judge_measurement(&measurement), Annex::of(&measurement.notes));
    annex.facts.extend(unsent_scenarios(&workload, &measurement));
    watchdog.abort.iter().for_each(|abort| judgement.add(abort.check()));
    annex.fields.insert("abort".into(), serde_json::json!(watchdog.abort));
    Ok(arguments.outputs.deliver(&Report::of_run(measurement.run, judgement), &annex)?)
}

fn unsent_scenarios(workload: &Workload, Measurement { run, .. }: &Measurement) -> Option<String> {
    let is_unsent = |name: &&String| !run.scenarios.contains_key(*name);
    let names: Vec<_> = workload.scenarios.iter().filter(is_unsent).map(String::as_str).collect();
    (!names.is_empty() && run.shards == [Shard::WHOLE])
        .then(|| format!("The run was too short to send {}.", names.join(", ")))
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    let numbers =
        text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
    let shard = numbers.map(|(index, count)| Shard { index, count });
    shard
        .filter(|it| it.index < it.count)
        .ok_or("expected I/N with I from 0 to N-1, such as 0/2 and 1/2")
}
