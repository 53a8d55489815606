//! The command line.

mod check;
mod eval;
mod logging;
mod security;
mod serve;
mod signals;
mod stores;
mod upstream;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

/// The exit status for unusable arguments or input, which is clap's too.
const UNUSABLE: u8 = 2;

/// A XACML 3.0 policy decision point that speaks Altinn's authorization API.
#[derive(Debug, Parser)]
#[command(name = "pdp-server", version)]
enum Command {
    /// Answer authorization requests over HTTP/1.1 and HTTP/2
    Serve(Box<serve::Arguments>),
    /// Decide one request and print the standard response, in the request's format
    Eval(eval::Arguments),
    /// Report errors and warnings in policies and data directories
    Check(check::Arguments),
}

/// Runs the command that the process was started with.
pub fn run() -> ExitCode {
    run_with(|_| {})
}

/// As [`run`], and shows `started` the server if the command starts one.
pub fn run_with(started: impl FnOnce(&crate::Server)) -> ExitCode {
    let command = Command::parse();
    logging::start(match &command {
        Command::Serve(arguments) => arguments.log_format,
        _ => logging::LogFormat::Text,
    });
    match command {
        Command::Serve(arguments) => exit_status(serve::run(*arguments, started)),
        Command::Check(arguments) => {
            check::run(&arguments).unwrap_or_else(|error| exit_status(Err(error)))
        }
        Command::Eval(arguments) => exit_status(eval::run(&arguments)),
    }
}

fn exit_status(outcome: Result<(), impl std::error::Error>) -> ExitCode {
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    // Not `eprintln!`, which panics when standard error is closed.
    let _ = writeln!(io::stderr(), "error: {error}");
    ExitCode::from(UNUSABLE)
}
