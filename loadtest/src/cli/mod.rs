//! The command line.

mod budgets;
mod capacity;
mod compare;
mod credentials;
mod gate;
mod history;
pub(crate) mod journeys;
mod load;
mod merge;
mod outputs;
mod progress;
mod reference;
mod run;
mod servers;
mod shape;
mod source;
mod target;
mod upstreams;
mod world;

use std::io::{self, IsTerminal};
use std::process::ExitCode;

use clap::Parser;
use pdp_server::cli::{Completions, unusable};

/// Load tests for a policy decision point that speaks Altinn's API.
#[derive(Debug, Parser)]
#[command(name = "pdp-loadtest", version)]
#[command(after_help = "Example:
  pdp-loadtest world --out world
  pdp-server serve --data world --no-auth     # in another terminal
  pdp-loadtest run --url http://127.0.0.1:5050 --world world --rate 1000")]
enum Command {
    /// Make a data directory, and requests with their right answers
    World(world::Arguments),
    /// Send load to a server, check every answer, and judge it against budgets
    Run(Box<run::Arguments>),
    /// Play users with Goose, through the enforcement point, and check every step
    Journeys(Box<journeys::Arguments>),
    /// Search for the highest rate that keeps the budget
    Capacity(Box<capacity::Arguments>),
    /// Check whether a candidate server is costlier or slower than a baseline
    Compare(Box<compare::Arguments>),
    /// Tell whether a server is fit to release: conformance, budgets, journeys and cost
    Gate(Box<gate::Arguments>),
    /// Make a throw-away key set, token and API key for a server under test
    Credentials(credentials::Arguments),
    /// Show and judge the runs that the gate has recorded, or accept a new level
    History(history::Arguments),
    /// Add up the JSON reports of a run's shards, and judge the sum
    Merge(merge::Arguments),
    /// Serve a world's answers at a fixed cost, as a yardstick for other servers
    Reference(reference::Arguments),
    /// Simulate Altinn's upstream services from a data directory
    Upstreams(upstreams::Arguments),
    /// Print a completion script for a shell
    #[command(after_help = "Examples:
  source <(pdp-loadtest completions bash)
  pdp-loadtest completions fish > ~/.config/fish/completions/pdp-loadtest.fish")]
    Completions(Completions),
}

/// Runs the command that the process was started with.
pub fn run() -> ExitCode {
    let command = Command::parse();
    // A process has one logger, and Goose's options need it to be Goose's.
    if !matches!(command, Command::Journeys(_)) {
        tracing_subscriber::fmt()
            .with_writer(io::stderr)
            .with_ansi(io::stderr().is_terminal())
            .init();
    }
    match command {
        Command::Run(arguments) => run::run(&arguments).unwrap_or_else(unusable),
        Command::Journeys(arguments) => journeys::run_standard(*arguments),
        Command::Credentials(arguments) => credentials::run(&arguments).unwrap_or_else(unusable),
        Command::Capacity(arguments) => capacity::run(&arguments).unwrap_or_else(unusable),
        Command::Compare(arguments) => compare::run(&arguments).unwrap_or_else(unusable),
        Command::Gate(arguments) => gate::run(&arguments).unwrap_or_else(unusable),
        Command::Merge(arguments) => merge::run(&arguments).unwrap_or_else(unusable),
        Command::History(arguments) => history::run(arguments).unwrap_or_else(unusable),
        Command::Reference(arguments) => reference::run(&arguments).unwrap_or_else(unusable),
        Command::World(arguments) => world::run(arguments).unwrap_or_else(unusable),
        Command::Upstreams(arguments) => upstreams::run(arguments).unwrap_or_else(unusable),
        Command::Completions(completions) => {
            completions.print::<Command>().map_or_else(unusable, |()| ExitCode::SUCCESS)
        }
    }
}
