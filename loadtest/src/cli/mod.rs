//! The command line.

mod upstreams;

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use clap::Parser;

/// The exit status for unusable arguments or input, which is clap's too.
const UNUSABLE: u8 = 2;

/// Load tests for a policy decision point that speaks Altinn's API.
#[derive(Debug, Parser)]
#[command(name = "pdp-loadtest", version)]
enum Command {
    /// Simulate Altinn's upstream services from a data directory
    Upstreams(upstreams::Arguments),
}

/// Runs the command that the process was started with.
pub fn run() -> ExitCode {
    let command = Command::parse();
    tracing_subscriber::fmt().with_writer(io::stderr).with_ansi(io::stderr().is_terminal()).init();
    match command {
        Command::Upstreams(arguments) => upstreams::run(arguments).unwrap_or_else(unusable),
    }
}

fn unusable(error: impl std::error::Error) -> ExitCode {
    // Not `eprintln!`, which panics when standard error is closed.
    let _ = writeln!(io::stderr(), "error: {error}");
    ExitCode::from(UNUSABLE)
}
