//! `pdp-conformance run`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::client::{Client, Credentials, SetupError};
use crate::provenance::Provenance;
use crate::report::{self, Tally};
use crate::runner::{self, JsonRuns};
use crate::suite::{Suite, SuiteError};
use crate::target::{Abort, CommandLine, Exec, InProcess, Server, Target};

/// The exit status of a run that was cut short.
const INCONCLUSIVE: u8 = 3;

#[derive(Debug, clap::Args)]
pub(super) struct Arguments {
    /// A folder or a file of TOML cases, Altinn's suite, or the public XACML 3.0 suite
    /// [default: the built-in suite]
    #[arg(value_name = "SUITE_DIR")]
    suite: Option<PathBuf>,

    /// Test this server, which must serve the suite's data
    #[arg(long, conflicts_with = "exec")]
    url: Option<String>,

    /// Test this command, such as 'pdp {policy} {request}'. {data} is a whole data directory
    #[arg(long, value_name = "COMMAND")]
    exec: Option<CommandLine>,

    /// Run only the cases whose GROUP/NAME contains this text; may be repeated
    #[arg(long, value_name = "TEXT")]
    filter: Vec<String>,

    /// Do not send XML cases as JSON too, for a PDP without the JSON Profile
    #[arg(long)]
    no_json_runs: bool,

    /// How long to wait for a server or a command to answer one request, such as 500ms or 30s
    #[arg(long, value_name = "DURATION", default_value = "10s", value_parser = super::duration)]
    timeout: Duration,

    /// Write a JUnit XML report
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,

    /// Write a JSON report
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,

    #[command(flatten)]
    credentials: Credentials,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Error {
    #[error(transparent)]
    Suite(#[from] SuiteError),
    #[error(transparent)]
    Client(#[from] SetupError),
    #[error("--token-file and --api-key-file need --url")]
    CredentialsWithoutServer,
    #[error("cannot handle signals: {0}")]
    Signals(io::Error),
    #[error(transparent)]
    Aborted(#[from] Abort),
    #[error("cannot write {}: {cause}", path.display())]
    Write { path: PathBuf, cause: io::Error },
}

pub(super) fn run(arguments: &Arguments) -> Result<ExitCode, Error> {
    let mut suite = arguments.suite.as_deref().map_or_else(Suite::built_in, Suite::open)?;
    suite.filter(&arguments.filter);
    let mut target = target(arguments)?;
    // Empty the report files first. A bad path then fails before a long run, and an old report
    // cannot be mistaken for this run's.
    for path in arguments.junit.iter().chain(&arguments.json) {
        write(path, Ok(String::new()))?;
    }
    let json_runs = if arguments.no_json_runs { JsonRuns::Off } else { JsonRuns::On };
    let run = match runner::run(&suite, target.as_mut(), json_runs) {
        Err(Abort::Interrupted) => return Ok(ExitCode::from(INCONCLUSIVE)),
        outcome => outcome?,
    };
    let provenance = Provenance::collect("pdp-conformance", [run.target.as_str()]);
    if let Some(path) = &arguments.junit {
        write(path, Ok(report::junit_with(&run, Some(&provenance))))?;
    }
    if let Some(path) = &arguments.json {
        write(path, report::json_with(&run, Some(&provenance)).map_err(io::Error::from))?;
    }
    match io::stdout().write_all(report::text(&run).as_bytes()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::Write { path: "standard output".into(), cause })
        }
        _ if Tally::of(&run.records).is_good() => Ok(ExitCode::SUCCESS),
        _ => Ok(ExitCode::FAILURE),
    }
}

fn target(arguments: &Arguments) -> Result<Box<dyn Target>, Error> {
    let Arguments { credentials, timeout, .. } = arguments;
    Ok(match (&arguments.url, &arguments.exec) {
        (Some(url), _) => Box::new(Server(Client::new(url, credentials, *timeout)?)),
        _ if credentials.token_file.is_some() || credentials.api_key_file.is_some() => {
            return Err(Error::CredentialsWithoutServer);
        }
        (None, Some(line)) => Box::new(Exec::new(line.clone(), *timeout, interruption()?)),
        (None, None) => Box::new(InProcess::default()),
    })
}

/// Sets a flag on Ctrl-C and similar signals. The command runs in its own process group, which the
/// signal does not reach, so the runner must kill it.
fn interruption() -> Result<Arc<AtomicBool>, Error> {
    let flag = Arc::new(AtomicBool::new(false));
    for &signal in signal_hook::consts::TERM_SIGNALS {
        signal_hook::flag::register(signal, Arc::clone(&flag)).map_err(Error::Signals)?;
    }
    Ok(flag)
}

fn write(path: &Path, report: io::Result<String>) -> Result<(), Error> {
    let written = report.and_then(|report| std::fs::write(path, report));
    written.map_err(|cause| Error::Write { path: path.to_owned(), cause })
}
