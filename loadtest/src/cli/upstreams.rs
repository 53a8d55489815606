//! `pdp-loadtest upstreams`.

use std::fmt::Display;
use std::io::{self, Write};
use std::net::SocketAddr;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::ValueEnum;
use pdp_server::cli::short_duration;

use crate::upstreams::{Config, ErrorRate, Fault, Service, StartError, Upstreams};

#[derive(Debug, clap::Args)]
#[command(after_help = "SERVICE is storage, register, profile, accessmanagement, \
    resourceregistry or oed. A setting for one service overrides that for all.

Examples:
  pdp-loadtest upstreams --data world --delay 20ms
  pdp-loadtest upstreams --data world --fault register=down --error-rate 0.01")]
pub(super) struct Arguments {
    /// The data directory to answer from
    #[arg(long, value_name = "DIR")]
    data: PathBuf,

    /// The address to listen on; port 0 takes a free port
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:5060")]
    listen: SocketAddr,

    /// The number of threads that answer calls
    #[arg(long, value_name = "N", default_value = "1")]
    threads: NonZeroUsize,

    /// Delay each answer by this long, such as 20ms
    #[arg(long, value_name = "[SERVICE=]TIME", value_parser = |s: &str| scoped(s, short_duration))]
    delay: Vec<Scoped<Duration>>,

    /// Answer this share of the calls, from 0 to 1, with 500
    #[arg(long, value_name = "[SERVICE=]RATE", value_parser = |s: &str| scoped(s, error_rate))]
    error_rate: Vec<Scoped<ErrorRate>>,

    /// Fail every call: down, hang, 500, not-json, empty-object, null, wrong-types or truncated
    #[arg(long, value_name = "[SERVICE=]MODE", value_parser = |s: &str| scoped(s, named::<Fault>))]
    fault: Vec<Scoped<Fault>>,

    /// The seed that picks which calls --error-rate fails
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// Refuse calls that lack the credential that Altinn's service asks for
    #[arg(long)]
    require_credentials: bool,
}

/// A setting for one service, or for all.
#[derive(Debug, Clone, Copy)]
struct Scoped<T>(Option<Service>, T);

fn scoped<T, E: Display>(text: &str, read: fn(&str) -> Result<T, E>) -> Result<Scoped<T>, String> {
    let (service, value) = match text.split_once('=') {
        Some((service, value)) => (Some(named(service)?), value),
        None => (None, text),
    };
    read(value).map(|value| Scoped(service, value)).map_err(|error| error.to_string())
}

fn named<T: ValueEnum>(name: &str) -> Result<T, String> {
    T::from_str(name, false).map_err(|_| {
        let known = T::value_variants().iter().filter_map(T::to_possible_value);
        let known: Vec<_> = known.map(|it| it.get_name().to_owned()).collect();
        format!("`{name}` is not one of {}", known.join(", "))
    })
}

fn error_rate(text: &str) -> Result<ErrorRate, &'static str> {
    text.parse().unwrap_or(f64::NAN).try_into()
}

/// The last setting that names `service`, or else the last that names none.
fn setting<T: Copy>(settings: &[Scoped<T>], service: Service) -> Option<T> {
    let last = |scope| settings.iter().rfind(|it| it.0 == scope).map(|it| it.1);
    last(Some(service)).or_else(|| last(None))
}

/// Serves until the process is ended. There is nothing to save first.
pub(super) fn run(arguments: Arguments) -> Result<ExitCode, StartError> {
    let Arguments { data, listen, threads, delay, error_rate, fault, seed, require_credentials } =
        arguments;
    let mut config = Config { listen, threads, seed, require_credentials, ..Config::new(data) };
    for service in Service::ALL {
        let behaviour = config.behaviours.entry(service).or_default();
        behaviour.delay = setting(&delay, service).unwrap_or_default();
        behaviour.error_rate = setting(&error_rate, service).unwrap_or_default();
        behaviour.fault = setting(&fault, service);
    }
    let upstreams = Upstreams::start(config)?;
    // Keep serving even if standard output is closed.
    let _ = writeln!(io::stdout(), "listening on {}", upstreams.url());
    loop {
        std::thread::park();
    }
}
