//! `pdp-loadtest merge`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::budgets::BudgetArguments;
use super::outputs::{OutputArguments, OutputError};
use crate::budget::{BudgetError, Budgets};
use crate::merge::{MergeError, merge_measurements};
use crate::report::{Annex, ReadError, Report, Saved};
use crate::results::Measurement;

#[derive(Debug, clap::Args)]
#[command(
    after_help = "Without --budget or --budget-file, the rules recorded in the reports count.

Example:
  pdp-loadtest merge shard-*.json --budget 'p99<5ms' --html all.html"
)]
pub(super) struct Arguments {
    /// The JSON reports of `run --shard I/N`
    #[arg(value_name = "REPORT.json", required = true)]
    reports: Vec<PathBuf>,

    #[command(flatten)]
    budgets: BudgetArguments,

    #[command(flatten)]
    outputs: OutputArguments,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Error {
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error("{}: {cause}", path.display())]
    Misfit { path: PathBuf, cause: MergeError },
    #[error(transparent)]
    Budget(#[from] BudgetError),
    #[error(transparent)]
    Output(#[from] OutputError),
}

pub(super) fn run(arguments: &Arguments) -> Result<ExitCode, Error> {
    let saved = arguments
        .reports
        .iter()
        .map(|path| Saved::read_with_notes(path))
        .collect::<Result<Vec<_>, _>>()?;
    let budgets = if arguments.budgets.is_given() {
        arguments.budgets.load()?
    } else {
        Budgets::parse(saved.iter().flat_map(|it| &it.0.budgets))?
    };
    arguments.outputs.check()?;
    let (runs, checks): (_, Vec<_>) = saved
        .into_iter()
        .map(|(it, notes)| (Measurement { run: it.run, notes }, it.checks))
        .unzip();
    let (mut merged, notes) = merge_measurements(runs).map_err(|cause| Error::Misfit {
        path: arguments.reports.get(cause.place).cloned().unwrap_or_default(),
        cause,
    })?;
    merged.inherit(checks.into_iter().flatten());
    let sum = Measurement { run: merged.run.clone(), notes };
    let judgement = merged.with_shard_checks(budgets.judge_measurement(&sum));
    Ok(arguments.outputs.deliver(&Report::of_run(merged.run, judgement), &Annex::of(&sum.notes))?)
}
