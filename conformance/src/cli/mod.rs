//! The command line.

mod run;

use std::io;
use std::process::ExitCode;

use clap::Parser;
pub(crate) use pdp_commands::positive_short_duration as duration;
use pdp_commands::{Completions, unusable};

use crate::diff;

/// Runs XACML 3.0 and Altinn test suites against any policy decision point.
#[derive(Debug, Parser)]
#[command(name = "pdp-conformance", version)]
#[command(after_help = "Examples:
  pdp-conformance run
  pdp-conformance diff --old data --new changed-data")]
enum Command {
    /// Run a suite of cases on the built-in engine, a server or a command
    #[command(after_help = r"Examples:
  pdp-conformance run
  pdp-conformance run cases --junit report.xml
  pdp-conformance run --url http://127.0.0.1:5050 --filter altinn/
  pdp-conformance run --filter xacml/targets \
    --exec 'pdp-server eval --data {data} {request}'")]
    Run(run::Arguments),
    /// Show who gains and who loses access between two data directories or servers
    #[command(after_help = "Examples:
  pdp-conformance diff --old data --new changed-data
  pdp-conformance diff --old http://127.0.0.1:5050 --new data requests.jsonl")]
    Diff(diff::Arguments),
    /// Print a completion script for a shell
    #[command(after_help = "Examples:
  source <(pdp-conformance completions bash)
  pdp-conformance completions fish > ~/.config/fish/completions/pdp-conformance.fish")]
    Completions(Completions),
}

/// Runs the command that the process was started with.
pub fn run() -> ExitCode {
    match Command::parse() {
        Command::Run(arguments) => run::run(&arguments).unwrap_or_else(unusable),
        Command::Diff(arguments) => diff::run(&arguments, &mut io::stdout())
            .map_or_else(unusable, |conclusion| ExitCode::from(conclusion as u8)),
        Command::Completions(completions) => {
            completions.print::<Command>().map_or_else(unusable, |()| ExitCode::SUCCESS)
        }
    }
}
