//! `pdp-loadtest journeys`, and the same command line for a program with journeys of its own.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::Parser;
use goose::config::GooseConfiguration;
use goose::prelude::Scenario;
use pdp_server::cli::{positive_short_duration, unusable};
use tracing::subscriber::set_global_default;

use super::budgets::BudgetArguments;
use super::outputs::{OutputArguments, OutputError};
use super::progress::Bar;
use crate::budget::BudgetError;
use crate::journeys::{self, Itinerary, JourneyError, Secrets, Settings};
use crate::report::Report;
use crate::run::Progress;
use crate::tokens::{TokenArguments, TokenError};

/// Goose's options that send no load.
const LISTINGS: [&str; 4] = ["list", "scenarios_list", "version", "render_report"];

#[derive(Debug, Parser)]
#[command(about = "Play users with Goose, through the enforcement point, and check every step")]
#[command(long_about = None, after_help = r"Examples:
  pdp-loadtest journeys --url http://127.0.0.1:5050 --world world
  pdp-loadtest journeys --url http://127.0.0.1:5050 --world world \
    --simulator http://127.0.0.1:5060 --through-app --users 50 --run-time 1m \
    --budget 'p99<20ms for form/save' --report-file goose.html

Without Goose's options, each journey gets as many users as its weight, for 3 iterations.")]
pub(super) struct Arguments {
    /// The PDP's base URL. End it in /authorization/api/v1/decision to ask that route
    #[arg(long, value_name = "URL", required_unless_present_any = LISTINGS)]
    url: Option<String>,

    /// The generated world that the PDP serves. It is only read
    #[arg(long, value_name = "DIR", required_unless_present_any = LISTINGS)]
    world: Option<PathBuf>,

    /// The `pdp-loadtest upstreams` that the PDP gets its facts from. Tasks and rights are changed there
    #[arg(long, value_name = "URL")]
    simulator: Option<String>,

    /// Send each step over HTTP to a small app behind the tower layer, which asks the PDP
    #[arg(long)]
    through_app: bool,

    /// A change that has not counted within this time fails its step [default: 5s, and no old
    /// answer once /admin/invalidate has answered]
    #[arg(long, value_name = "TIME", value_parser = positive_short_duration)]
    change_deadline: Option<Duration>,

    /// Do not call /admin/invalidate after a change, but wait for the PDP's caches to expire
    #[arg(long, requires = "simulator")]
    no_invalidate: bool,

    /// Multiply the wait times between steps. 0 takes them away
    #[arg(long, value_name = "FACTOR", default_value = "1", value_parser = wait_scale)]
    wait_scale: f64,

    /// Print Goose's own tables of metrics too
    #[arg(long, conflicts_with = "no_print_metrics")]
    print_metrics: bool,

    #[command(flatten)]
    credentials: TokenArguments,

    #[command(flatten)]
    budgets: BudgetArguments,

    #[command(flatten)]
    outputs: OutputArguments,

    #[command(flatten)]
    goose: GooseConfiguration,
}

#[derive(Debug, thiserror::Error)]
enum Error {
    #[error(transparent)]
    Journey(#[from] JourneyError),
    #[error(transparent)]
    Token(#[from] TokenError),
    #[error(transparent)]
    Budget(#[from] BudgetError),
    #[error(transparent)]
    Output(#[from] OutputError),
}

/// Runs your own [`journeys`](crate::journeys) as the whole program, and gives its exit status.
///
/// It reads the process's arguments as `pdp-loadtest journeys` does, catches SIGINT and SIGTERM,
/// and starts a runtime of its own, so call it from a `main` that is not async. While Goose runs,
/// standard output is discarded unless `-v` or `--print-metrics` is given.
pub fn run_journeys(journeys: impl IntoIterator<Item = Scenario>) -> ExitCode {
    run(Arguments::parse(), journeys.into_iter().collect()).unwrap_or_else(unusable)
}

pub(super) fn run_standard(arguments: Arguments) -> ExitCode {
    let standard = journeys::standard().map_err(|error| JourneyError::Goose(error).into());
    standard.and_then(|it| run(arguments, it)).unwrap_or_else(unusable)
}

fn run(arguments: Arguments, scenarios: Vec<Scenario>) -> Result<ExitCode, Error> {
    log_warnings();
    let Arguments { url, world, simulator, budgets, outputs, mut goose, .. } = arguments;
    goose.no_print_metrics = !arguments.print_metrics;
    let sends_load =
        !(goose.list || goose.scenarios_list || goose.version || goose.render_report.is_some());
    let (Some(url), Some(world), true) = (url, world, sends_load) else {
        journeys::list(scenarios, goose)?;
        return Ok(ExitCode::SUCCESS);
    };
    let mut itinerary = Itinerary::new(scenarios, &goose, simulator.is_some())?;
    itinerary.scale_waits(arguments.wait_scale);
    let budgets = budgets.load()?;
    budgets.check_scenarios(&itinerary.names())?;
    outputs.check()?;
    let settings = Settings {
        url,
        world,
        secrets: Secrets {
            token: arguments.credentials.tokens()?,
            api_key: arguments.credentials.api_key()?,
        },
        simulator,
        invalidates: !arguments.no_invalidate,
        through_app: arguments.through_app,
        change_deadline: arguments.change_deadline,
    };

    let seconds = goose.run_time.as_deref().and_then(|it| positive_short_duration(it).ok());
    let bar = Bar::new("journeys", seconds.unwrap_or_default());
    let show = move |elapsed, completed, failed| bar.show(Progress { elapsed, completed, failed });
    let findings = journeys::play(&itinerary, settings, goose, show)?;

    let mut judgement = budgets.judge(&findings.run);
    findings.checks.into_iter().for_each(|check| judgement.add(check));
    Ok(outputs.deliver(&Report::of_run(findings.run, judgement), &findings.annex)?)
}

/// Leaves the `log` crate's logger to Goose. The layer's warnings are in the report already.
fn log_warnings() {
    let log = tracing_subscriber::fmt().with_env_filter("warn,pdp_pep=off").with_writer(io::stderr);
    // A program with journeys of its own may have set a subscriber, and that one stays.
    let _ = set_global_default(log.with_ansi(io::stderr().is_terminal()).finish());
}

fn wait_scale(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|it| (0.0..=1e4).contains(it))
        .ok_or("expected a number from 0 to 10000")
}
