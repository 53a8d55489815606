//! `pdp-server serve`.

use std::io::{self, Write};
use std::net::SocketAddr;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::thread;
use std::time::Duration;

use clap::Args;
use clap::builder::{BoolishValueParser, RangedU64ValueParser};
use pdp_audit::DecisionLogConfig;
use pdp_commands::demo;
use pdp_tokens::Authentication;
use tokio::task::{JoinError, spawn_blocking};

use super::security::{self, SecurityArguments};
use super::signals::StopSignals;
use crate::config::{Config, DataSettings, Source};
use crate::limits::Limits;
use crate::net::transport;
use crate::server::Server;
use crate::start_error::StartError;
use crate::telemetry::logging::LogFormat;

/// Tokio panics when it cannot have its threads, so a mistyped number is refused here.
const MAX_THREADS: u64 = 1024;

#[derive(Debug, clap::Args)]
pub(super) struct Arguments {
    /// Serve a small built-in world, on loopback only. Implies --no-auth, unless token settings are given
    #[arg(long, env = "PDP_DEMO", value_parser = BoolishValueParser::new())]
    demo: bool,

    /// Serve the policies and facts of this directory, and follow its changes
    #[arg(long, env = "PDP_DATA", value_name = "DIR")]
    data: Option<PathBuf>,

    /// Also look at every file of --data this often. A network volume reports no changes
    #[arg(long, env = "PDP_POLL_INTERVAL", value_name = "TIME")]
    #[arg(value_parser = super::upstream::positive_duration)]
    poll_interval: Option<Duration>,

    /// Do not start unless --data has been sealed
    #[arg(long, env = "PDP_REQUIRE_SEAL", value_parser = BoolishValueParser::new())]
    require_seal: bool,

    /// The IP address and port to listen on. Port 0 takes a free one
    #[arg(long, env = "PDP_LISTEN", value_name = "ADDR", default_value = "127.0.0.1:5050")]
    listen: SocketAddr,

    /// The number of threads that serve requests [default: one for each core]
    #[arg(long, env = "PDP_THREADS", value_name = "N")]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..=MAX_THREADS))]
    threads: Option<usize>,

    /// Refuse a longer request body with 413
    #[arg(long, env = "PDP_MAX_BODY_BYTES", value_name = "N")]
    #[arg(default_value_t = Config::DEFAULT_MAX_BODY_BYTES)]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    max_body_bytes: usize,

    /// Append a JSON line for every result to this file
    #[arg(long, env = "PDP_DECISION_LOG", value_name = "FILE")]
    decision_log: Option<PathBuf>,

    /// Put whole requests in the decision log, national id numbers too
    #[arg(long, env = "PDP_DECISION_LOG_REQUESTS", value_parser = BoolishValueParser::new())]
    decision_log_requests: bool,

    /// The form of the server's own log on standard error
    #[arg(long, env = "PDP_LOG_FORMAT", value_name = "FORMAT", default_value = "text")]
    pub(super) log_format: LogFormat,

    #[command(flatten)]
    security: SecurityArguments,

    #[command(flatten)]
    upstream: super::upstream::UpstreamArguments,

    #[command(flatten)]
    stores: super::stores::StoreArguments,

    #[command(flatten)]
    limits: super::limits::LimitArguments,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Error {
    #[error(
        "give exactly one of --demo (PDP_DEMO) and --data DIR (PDP_DATA), or --policy-store URL"
    )]
    NotOneSource,
    #[error("--decision-log-requests needs --decision-log FILE")]
    NoDecisionLog,
    #[error("--require-seal needs --data DIR")]
    NothingToSeal,
    #[error(transparent)]
    Security(#[from] security::Error),
    #[error(transparent)]
    Stores(#[from] super::stores::Error),
    #[error("--demo listens on loopback only, and {0} is not a loopback address")]
    DemoOffLoopback(SocketAddr),
    #[error("cannot listen for signals: {0}")]
    Signals(io::Error),
    #[error(transparent)]
    Start(#[from] StartError),
    #[error(transparent)]
    Aborted(#[from] JoinError),
}

impl Arguments {
    // Checked here because clap's groups would count `PDP_DEMO=false` as a choice of `--demo`.
    fn source(&self) -> Result<Source, Error> {
        let addresses = [Some(self.listen), self.security.decision_listen];
        let public = addresses.into_iter().flatten().find(|address| !address.ip().is_loopback());
        self.stores.check_demo(self.demo)?;
        match (self.demo, &self.data) {
            (true, None) => public.map_or(Ok(Source::Demo), |it| Err(Error::DemoOffLoopback(it))),
            (false, Some(path)) => Ok(Source::Directory(path.clone())),
            (false, None) if self.stores.has_policy_store() => Ok(Source::Empty),
            (true, Some(_)) | (false, None) => Err(Error::NotOneSource),
        }
    }

    fn data_settings(&self) -> Result<DataSettings, Error> {
        if self.require_seal && self.data.is_none() {
            return Err(Error::NothingToSeal);
        }
        Ok(DataSettings { poll_interval: self.poll_interval, require_seal: self.require_seal })
    }

    fn config(&self) -> Result<Config, Error> {
        let threads = self.threads.and_then(NonZeroUsize::new);
        let threads = threads.or_else(|| thread::available_parallelism().ok());
        if self.decision_log_requests && self.decision_log.is_none() {
            return Err(Error::NoDecisionLog);
        }
        let mut decision_log = self.decision_log.as_ref().map(DecisionLogConfig::new);
        if let Some(log) = &mut decision_log {
            log.whole_requests = self.decision_log_requests;
        }
        Ok(Config {
            decision_log,
            listen: self.listen,
            threads: threads.unwrap_or(NonZeroUsize::MIN),
            max_body_bytes: self.max_body_bytes,
            authentication: self.security.authentication(self.demo)?,
            api_key_file: self.security.api_key_file.clone(),
            decision_route: self.security.decision_route()?,
            tls: self.security.tls(),
            upstream: self.upstream.upstream(),
            cache: self.upstream.cache(),
            policy_store: self.stores.policy_store()?,
            delegation_store: self.stores.delegation_store()?,
        })
    }
}

pub(super) fn run(arguments: Arguments, on_start: impl FnOnce(&Server)) -> Result<(), Error> {
    super::signals::outlive_file_size_limit().map_err(Error::Signals)?;
    super::variables::warn_of_unknown(&Arguments::augment_args(clap::Command::new("serve")));
    let (source, settings) = (arguments.source()?, arguments.data_settings()?);
    let config = arguments.config()?;
    super::limits::raise_descriptor_limit();
    // This runtime only waits for signals. The server has its own.
    let runtime = transport::runtime(NonZeroUsize::MIN).map_err(Error::Signals)?;
    let limits = arguments.limits.limits();
    let outcome = runtime.block_on(serve(config, limits, source, settings, on_start));
    // A load or a drain that a signal cut short is not waited for.
    runtime.shutdown_background();
    outcome
}

async fn serve(
    config: Config,
    limits: Limits,
    source: Source,
    settings: DataSettings,
    on_start: impl FnOnce(&Server),
) -> Result<(), Error> {
    let mut signals = StopSignals::install().map_err(Error::Signals)?;
    let scheme = if config.tls.is_some() { "https" } else { "http" };
    let is_open = config.authentication == Authentication::Off && config.api_key_file.is_none();
    let with_example = source == Source::Demo && is_open;
    let start = move || {
        let server = Server::listen_within(&config, limits)?;
        server.load_with(source, settings).map(|()| server)
    };
    let server = tokio::select! {
        started = spawn_blocking(start) => started??,
        () = signals.next() => return Ok(()),
    };
    on_start(&server);
    if let Err(error) = announce(&server, scheme, with_example) {
        tracing::warn!("listening on {}, but cannot print that: {error}", server.address());
    }

    signals.next().await;
    let close_log = server.log_closer();
    tracing::info!("stopping once the requests in flight are answered");
    tokio::select! {
        stopped = spawn_blocking(|| server.stop()) => stopped?,
        () = signals.next() => {
            tracing::warn!("stopping at once, on a second signal");
            spawn_blocking(close_log).await?;
        }
    }
    Ok(())
}

/// Scripts wait for the first line, and read the port from it.
fn announce(server: &Server, scheme: &str, with_example: bool) -> io::Result<()> {
    let address = server.address();
    let mut out = io::stdout().lock();
    writeln!(out, "listening on {scheme}://{address}")?;
    if let Some(address) = server.decision_address() {
        writeln!(out, "serving /decision on {scheme}://{address}")?;
    }
    if with_example {
        writeln!(out, "\nMay Kari Strand read a resource for the company that she runs? Ask:\n")?;
        writeln!(
            out,
            "curl -sS '{scheme}://{address}/authorization/api/v1/authorize' \
             -H 'Content-Type: application/json' -d '{}'",
            demo::REQUEST
        )?;
    }
    out.flush()
}
