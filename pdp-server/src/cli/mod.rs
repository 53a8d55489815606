//! The command line.

mod check;
mod eval;
mod limits;
mod seal;
mod security;
mod serve;
mod signals;
mod stores;
mod upstream;
mod variables;

use std::process::ExitCode;

use clap::Parser;
#[doc(hidden)]
pub use pdp_commands::{Completions, positive_short_duration, secret_in, short_duration, unusable};

use crate::server::Server;
use crate::telemetry::logging;

/// A XACML 3.0 policy decision point that speaks Altinn's authorization API.
#[derive(Debug, Parser)]
#[command(name = "pdp-server", version)]
#[command(after_help = "Examples:
  pdp-server serve --demo
  pdp-server check data
  pdp-server eval --data data --explain request.json")]
enum Command {
    /// Answer authorization requests over HTTP/1.1 and HTTP/2
    #[command(after_help = r"Examples:
  pdp-server serve --demo
  pdp-server serve --data data --no-auth
  pdp-server serve --data data --listen 0.0.0.0:5050 --no-decision-route \
    --jwks jwks.json --issuer https://issuer.example --decision-log log.jsonl")]
    Serve(Box<serve::Arguments>),
    /// Decide one request and print the standard response, in the request's format
    #[command(after_help = "Examples:
  pdp-server eval --data data --explain request.json
  pdp-server eval --policy policy.xml - < request.xml")]
    Eval(eval::Arguments),
    /// Report errors and warnings in policies and data directories
    #[command(after_help = "Examples:
  pdp-server check policy.xml
  pdp-server check --deny-warnings --allow open-to-everyone data")]
    Check(check::Arguments),
    /// Write DIR/manifest.json, after which a data directory loads only as a whole
    #[command(after_help = "Examples:
  pdp-server seal data
  pdp-server check data && pdp-server seal data")]
    Seal(seal::Arguments),
    /// Print a completion script for a shell
    #[command(after_help = "Examples:
  source <(pdp-server completions bash)
  pdp-server completions fish > ~/.config/fish/completions/pdp-server.fish")]
    Completions(Completions),
}

/// Runs the command that the process was started with.
pub fn run() -> ExitCode {
    run_with(|_| {})
}

/// As [`run`], and calls `started` with the server if the command starts one.
#[doc(hidden)]
pub fn run_with(started: impl FnOnce(&Server)) -> ExitCode {
    let command = Command::parse();
    logging::start(match &command {
        Command::Serve(arguments) => arguments.log_format,
        _ => logging::LogFormat::Text,
    });
    match command {
        Command::Serve(arguments) => exit_status(serve::run(*arguments, started)),
        Command::Check(arguments) => check::run(&arguments).unwrap_or_else(unusable),
        Command::Seal(arguments) => exit_status(seal::run(&arguments)),
        Command::Eval(arguments) => exit_status(eval::run(&arguments)),
        Command::Completions(completions) => exit_status(completions.print::<Command>()),
    }
}

fn exit_status(outcome: Result<(), impl std::error::Error>) -> ExitCode {
    outcome.map_or_else(unusable, |()| ExitCode::SUCCESS)
}
