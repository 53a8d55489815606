//! The flags that say what is sent, and how. `run`, `capacity` and `compare` share them.

use std::sync::Arc;
use std::time::Duration;

use clap::builder::RangedU64ValueParser;
pub(super) use pdp_server::cli::positive_short_duration as positive;
use pdp_server::cli::short_duration;

use super::source::{SourceArguments, SourceError};
use super::target::{TargetArguments, TargetError};
use crate::results::Shard;
use crate::run::{RunError, Session, Setup};

#[derive(Debug, clap::Args)]
pub(super) struct LoadArguments {
    #[command(flatten)]
    source: SourceArguments,

    /// The number of connections, which is also the most requests in flight
    #[arg(long, value_name = "N", default_value_t = 64, value_parser = RangedU64ValueParser::<usize>::new().range(1..=100_000))]
    connections: usize,

    /// The generator's threads [default: half the cores]
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(1..=1024))]
    threads: Option<usize>,

    /// How long to send load before measuring. Connections open during the first half of this time
    #[arg(long, alias = "warmup", value_name = "TIME", default_value = "2s", value_parser = short_duration)]
    pub(super) warm_up: Duration,

    /// How long a request may take before it counts as an error
    #[arg(long, value_name = "TIME", default_value = "10s", value_parser = positive)]
    timeout: Duration,

    #[command(flatten)]
    target: TargetArguments,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum LoadError {
    #[error(transparent)]
    Source(#[from] SourceError),
    #[error(transparent)]
    Target(#[from] TargetError),
    #[error(transparent)]
    Run(#[from] RunError),
}

impl LoadArguments {
    /// Reads the requests, and starts users that can send them to each of `urls`.
    pub(super) fn start(&self, urls: &[&str], shard: Shard) -> Result<Session, LoadError> {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let setup = Setup {
            targets: self.target.targets(urls)?,
            connections: self.connections,
            threads: self.threads.unwrap_or((cores / 2).max(1)),
            timeout: self.timeout,
            ramp: self.warm_up / 2,
            shard,
        };
        Ok(Session::start(setup, Arc::new(self.source.workload()?))?)
    }
}

pub(super) fn rate(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|rate| (0.01..=1e8).contains(rate))
        .ok_or("expected requests a second, from 0.01 to 100000000")
}
