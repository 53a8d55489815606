//! `pdp-loadtest history`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use crate::history::{History, HistoryError};
use crate::verdict::Verdict;

#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  pdp-loadtest history nights            # the last 30 runs, and the verdict on the latest
  pdp-loadtest history nights --accept   # the latest run's cost and capacity are intended")]
pub(super) struct Arguments {
    /// The folder that the gate was given as --history
    #[arg(value_name = "DIR")]
    folder: PathBuf,

    /// Make the latest run the start of a new level, which ends its alarms
    #[arg(long)]
    accept: bool,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Error {
    #[error("{}: there is no such folder", .0.display())]
    Missing(PathBuf),
    #[error(transparent)]
    History(#[from] HistoryError),
}

pub(super) fn run(Arguments { folder, accept }: Arguments) -> Result<ExitCode, Error> {
    if !folder.is_dir() {
        return Err(Error::Missing(folder));
    }
    let mut history = History::open(&folder)?;
    if accept {
        history.accept_latest()?;
    }
    let mut text = String::new();
    for point in history.points() {
        let mark = match (point.is_accepted, point.is_alarm) {
            (true, _) => "accepted",
            (false, true) => "alarm",
            (false, false) => "",
        };
        let (cost, level, run) = (point.cost.ratio, point.level, point.record.label());
        text += &format!("cost {cost:.3}  level {level:.3}  {mark:8}  {run}\n");
    }
    let mut verdict = Verdict::Pass;
    for check in history.judge() {
        text += &format!("{}: {}: {}\n", check.verdict, check.name, check.observed);
        verdict = verdict.worst(check.verdict);
    }
    // The exit status holds the verdict even if standard output is closed.
    let _ = io::stdout().write_all(text.as_bytes());
    Ok(verdict.exit_code())
}
