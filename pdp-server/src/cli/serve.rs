//! `pdp-server serve`.

use std::io::{self, Write};
use std::net::SocketAddr;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::thread;

use clap::builder::{BoolishValueParser, RangedU64ValueParser};
use tokio::task::{JoinError, spawn_blocking};

use super::signals::StopSignals;
use crate::{Config, Server, Source, StartError, demo, transport};

/// Tokio panics when it cannot have its threads, so a slip of the keyboard is caught here.
const MAX_THREADS: u64 = 1024;

#[derive(Debug, clap::Args)]
pub(super) struct Arguments {
    /// Serve a small built-in world, on loopback only. Implies --no-auth
    #[arg(long, env = "PDP_DEMO", value_parser = BoolishValueParser::new())]
    demo: bool,

    /// Serve the policies and facts of this directory, and follow its changes
    #[arg(long, env = "PDP_DATA", value_name = "DIR")]
    data: Option<PathBuf>,

    /// The IP address and port to listen on. Port 0 takes a free one
    #[arg(long, env = "PDP_LISTEN", value_name = "ADDR", default_value = "127.0.0.1:5050")]
    listen: SocketAddr,

    /// The number of threads that serve requests [default: one for each core]
    #[arg(long, env = "PDP_THREADS", value_name = "N")]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..=MAX_THREADS))]
    threads: Option<usize>,

    /// Answer every caller, on every route, without asking for a token
    #[arg(long, env = "PDP_NO_AUTH", value_parser = BoolishValueParser::new())]
    no_auth: bool,

    /// Refuse a longer request body with 413
    #[arg(long, env = "PDP_MAX_BODY_BYTES", value_name = "N")]
    #[arg(default_value_t = Config::DEFAULT_MAX_BODY_BYTES)]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    max_body_bytes: usize,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Error {
    #[error("give exactly one of --demo (PDP_DEMO) and --data DIR (PDP_DATA)")]
    NotOneSource,
    #[error(
        "this server cannot check tokens, so anyone who reaches it may use every route; \
         give --no-auth (PDP_NO_AUTH=true) to serve --data on those terms"
    )]
    NoAuthentication,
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
        match (self.demo, &self.data) {
            (true, None) if self.listen.ip().is_loopback() => Ok(Source::Demo),
            (true, None) => Err(Error::DemoOffLoopback(self.listen)),
            (false, Some(path)) if self.no_auth => Ok(Source::Directory(path.clone())),
            (false, Some(_)) => Err(Error::NoAuthentication),
            (true, Some(_)) | (false, None) => Err(Error::NotOneSource),
        }
    }

    fn config(&self) -> Config {
        let threads = self.threads.and_then(NonZeroUsize::new);
        let threads = threads.or_else(|| thread::available_parallelism().ok());
        Config {
            listen: self.listen,
            threads: threads.unwrap_or(NonZeroUsize::MIN),
            max_body_bytes: self.max_body_bytes,
        }
    }
}

pub(super) fn run(arguments: Arguments) -> Result<(), Error> {
    let source = arguments.source()?;
    // This runtime only waits for signals. The server has its own.
    let runtime = transport::runtime(NonZeroUsize::MIN).map_err(Error::Signals)?;
    let outcome = runtime.block_on(serve(arguments.config(), source));
    // A load or a drain that a signal cut short is not waited for.
    runtime.shutdown_background();
    outcome
}

async fn serve(config: Config, source: Source) -> Result<(), Error> {
    let mut signals = StopSignals::install().map_err(Error::Signals)?;
    let is_demo = source == Source::Demo;
    let server = tokio::select! {
        started = spawn_blocking(move || Server::start(&config, source)) => started??,
        () = signals.next() => return Ok(()),
    };
    if let Err(error) = announce(server.address(), is_demo) {
        tracing::warn!("listening on {}, but cannot print that: {error}", server.address());
    }

    signals.next().await;
    tracing::info!("stopping once the requests in flight are answered");
    tokio::select! {
        stopped = spawn_blocking(|| server.stop()) => stopped?,
        () = signals.next() => tracing::warn!("stopping at once, on a second signal"),
    }
    Ok(())
}

/// Scripts wait for the first line, and read the port from it.
fn announce(address: SocketAddr, is_demo: bool) -> io::Result<()> {
    let mut out = io::stdout().lock();
    writeln!(out, "listening on http://{address}")?;
    if is_demo {
        writeln!(out, "\nMay Kari Strand read a resource for the company that she runs? Ask:\n")?;
        writeln!(
            out,
            "curl -sS 'http://{address}/authorization/api/v1/authorize' \
             -H 'Content-Type: application/json' -d '{}'",
            demo::REQUEST
        )?;
    }
    out.flush()
}
