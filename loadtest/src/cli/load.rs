//! The flags that say what is sent, and how. `run`, `capacity` and `compare` share them.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use clap::builder::RangedU64ValueParser;
pub(super) use pdp_server::cli::positive_short_duration as positive;
use pdp_server::cli::short_duration;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use super::source::{SourceArguments, SourceError};
use super::target::{TargetArguments, TargetError};
use crate::budget::{BudgetError, Budgets};
use crate::results::Shard;
use crate::run::{RunError, Session, Setup, Target};
use crate::signals;
use crate::workload::Workload;

const FIRST_CONNECTIONS: usize = 64;
/// The open files that are kept for other uses than connections.
const OTHER_FILES: usize = 32;

#[derive(Debug, clap::Args)]
pub(super) struct LoadArguments {
    #[command(flatten)]
    source: SourceArguments,

    /// Keep just this many connections, which is also the most requests in flight [default: 64, and
    /// more when a rate needs them]
    #[arg(long, value_name = "N", value_parser = connections())]
    pub(super) connections: Option<usize>,

    /// The most connections to open when a rate needs more
    #[arg(long, value_name = "N", default_value_t = 2000, value_parser = connections(), conflicts_with = "connections")]
    max_connections: usize,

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
    Budget(#[from] BudgetError),
    #[error(transparent)]
    Target(#[from] TargetError),
    #[error(transparent)]
    Run(#[from] RunError),
}

impl LoadArguments {
    /// The servers at `urls`, with their credentials.
    pub(super) fn targets(&self, urls: &[&str]) -> Result<Vec<Target>, LoadError> {
        Ok(self.target.targets(urls)?)
    }

    /// Reads the requests, and refuses budgets for scenarios that are not among them.
    pub(super) fn workload(&self, budgets: &Budgets) -> Result<Arc<Workload>, LoadError> {
        let workload = self.source.workload()?;
        budgets.check_scenarios(&workload.scenarios)?;
        Ok(Arc::new(workload))
    }

    /// Starts users that can send `workload` to each of `targets`.
    pub(super) fn start(
        &self,
        workload: &Arc<Workload>,
        targets: Vec<Target>,
        shard: Shard,
    ) -> Result<Session, LoadError> {
        let (setup, limit) = self.setup(targets, shard);
        let session = Session::start_growing(setup, limit, Arc::clone(workload))?;
        signals::catch_termination();
        Ok(session)
    }

    /// As [`Self::start`], but the connections never grow, so both servers always have as many.
    pub(super) fn start_pair(
        &self,
        workload: &Arc<Workload>,
        targets: Vec<Target>,
    ) -> Result<Session, LoadError> {
        let (setup, _) = self.setup(targets, Shard::WHOLE);
        Ok(Session::start(Setup { ramp: Duration::ZERO, ..setup }, Arc::clone(workload))?)
    }

    pub(super) fn world(&self) -> Option<&Path> {
        self.source.world()
    }

    /// The setup, and the limit up to which connections may grow.
    fn setup(&self, targets: Vec<Target>, shard: Shard) -> (Setup, Option<usize>) {
        let sockets = allow_open_files().saturating_sub(OTHER_FILES) / targets.len().max(1);
        let limit = self.max_connections.min(sockets.max(1));
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let setup = Setup {
            targets,
            connections: self.connections.unwrap_or(FIRST_CONNECTIONS.min(limit)),
            threads: self.threads.unwrap_or((cores / 2).max(1)),
            timeout: self.timeout,
            ramp: self.warm_up / 2,
            shard,
        };
        (setup, self.connections.is_none().then_some(limit))
    }
}

/// Raises the limit on open files as far as the system allows, and returns it.
fn allow_open_files() -> usize {
    let limit = getrlimit(Resource::Nofile);
    // If that is refused, the lower limit stays in force and is returned.
    let _ = setrlimit(Resource::Nofile, Rlimit { current: limit.maximum, ..limit });
    getrlimit(Resource::Nofile).current.and_then(|it| it.try_into().ok()).unwrap_or(usize::MAX)
}

fn connections() -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=100_000)
}

pub(super) fn rate(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|rate| (0.01..=1e8).contains(rate))
        .ok_or("expected requests a second, from 0.01 to 100000000")
}
