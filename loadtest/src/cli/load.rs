//! The flags that say what is sent, and how. `run`, `capacity` and `compare` share them.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use clap::builder::RangedU64ValueParser;
pub(super) use pdp_server::cli::positive_short_duration as positive;
use pdp_server::cli::{secret_in, short_duration};

use crate::results::Shard;
use crate::run::{RunError, Session, Setup, Target};
use crate::workload::{Workload, WorkloadError};

#[derive(Debug, clap::Args)]
#[command(group = clap::ArgGroup::new("source").required(true))]
pub(super) struct LoadArguments {
    /// Send the requests of this world, which the server must be serving
    #[arg(long, value_name = "DIR", group = "source")]
    pub(super) world: Option<PathBuf>,

    /// Send the requests of this JSON Lines file
    #[arg(long, value_name = "FILE", group = "source")]
    requests: Option<PathBuf>,

    /// Send only these scenarios. A world has save-form, external-person, external-org, delegated,
    /// system-user, refused (together: singles), inbox-100 and inbox-2000. Add cold to invalidate
    /// caches during the run, or uploads to upload policies [default: mix, which is all the
    /// requests]
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    scenario: Vec<String>,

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

    /// Count an Indeterminate with processing-error as an error of the server, and not as a wrong answer
    #[arg(long)]
    expect_outages: bool,

    /// A file with the bearer token to send
    #[arg(long, value_name = "FILE", env = "PDP_TOKEN_FILE")]
    token_file: Option<PathBuf>,

    /// A file whose first key is sent as Ocp-Apim-Subscription-Key
    #[arg(long, value_name = "FILE", env = "PDP_API_KEY_FILE")]
    api_key_file: Option<PathBuf>,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum LoadError {
    #[error("give --world DIR or --requests FILE")]
    NoSource,
    #[error("{}: {cause}", path.display())]
    Secret { path: PathBuf, cause: String },
    #[error(transparent)]
    Workload(#[from] WorkloadError),
    #[error(transparent)]
    Run(#[from] RunError),
}

impl LoadArguments {
    /// Reads the requests, and starts users that can send them to each of `urls`.
    pub(super) fn start(&self, urls: &[&str], shard: Shard) -> Result<Session, LoadError> {
        let token = self.token_file.as_deref().map(secret).transpose()?;
        let api_key = self.api_key_file.as_deref().map(secret).transpose()?;
        let targets = urls.iter().map(|url| Target::new(url, token.as_deref(), api_key.as_deref()));
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let setup = Setup {
            targets: targets.collect::<Result<_, _>>()?,
            connections: self.connections,
            threads: self.threads.unwrap_or((cores / 2).max(1)),
            timeout: self.timeout,
            ramp: self.warm_up / 2,
            shard,
        };
        let mut workload = match (&self.world, &self.requests) {
            (Some(world), _) => Workload::of_world(world, &self.scenario)?,
            (_, Some(file)) => Workload::of_file(file, &self.scenario)?,
            (None, None) => return Err(LoadError::NoSource),
        };
        workload.expects_outages = self.expect_outages;
        Ok(Session::start(setup, Arc::new(workload))?)
    }
}

fn secret(path: &Path) -> Result<String, LoadError> {
    let refuse = |cause: String| LoadError::Secret { path: path.to_owned(), cause };
    let bytes = std::fs::read(path).map_err(|error| refuse(error.to_string()))?;
    let text = pdp_xacml::decode(&bytes).map_err(|error| refuse(error.to_string()))?;
    let secret = secret_in(&text).ok_or_else(|| refuse("it is empty".into()))?;
    if !secret.bytes().all(|byte| byte.is_ascii_graphic()) {
        return Err(refuse("a token or an API key is one word of printable ASCII".into()));
    }
    Ok(secret.to_owned())
}

pub(super) fn rate(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|rate| (0.01..=1e8).contains(rate))
        .ok_or("expected requests a second, from 0.01 to 100000000")
}
