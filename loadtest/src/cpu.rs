//! Reads how much CPU time a server has used.

use std::time::Duration;

use pdp_context::outbound;
use reqwest::{Client, Url};
use tokio::runtime::{Builder, Runtime};

const SERIES: &str = "process_cpu_seconds_total";
const SCRAPE_TIMEOUT: Duration = Duration::from_secs(5);

/// Why a server's CPU time cannot be read.
#[derive(Debug, thiserror::Error)]
#[error("cannot read the CPU time of {of}: {cause}")]
pub struct CpuError {
    of: String,
    cause: String,
}

/// A server's CPU clock: user and system time, of all its threads.
pub struct CpuClock(Source);

enum Source {
    Process(i32),
    Metrics { url: Url, client: Client, runtime: Box<Runtime> },
}

impl CpuClock {
    /// The clock of a process on this machine.
    pub fn of_process(pid: i32) -> Result<Self, CpuError> {
        Self(Source::Process(pid)).tried()
    }

    /// The clock that the server at `base` shows under `/metrics`.
    pub fn of_server(base: &str) -> Result<Self, CpuError> {
        let refuse = |cause: &dyn std::fmt::Display| CpuError {
            of: base.to_owned(),
            cause: cause.to_string(),
        };
        let root = base.trim_end_matches('/').trim_end_matches("/authorization/api/v1");
        let url = Url::parse(&format!("{root}/metrics")).map_err(|error| refuse(&error))?;
        let runtime =
            Builder::new_current_thread().enable_all().build().map_err(|error| refuse(&error))?;
        let client = outbound::client_for(&url)
            .timeout(SCRAPE_TIMEOUT)
            .build()
            .map_err(|error| refuse(&error))?;
        Self(Source::Metrics { url, client, runtime: Box::new(runtime) }).tried()
    }

    fn tried(self) -> Result<Self, CpuError> {
        self.seconds().map(|_| self)
    }

    /// The seconds used so far.
    pub fn seconds(&self) -> Result<f64, CpuError> {
        match &self.0 {
            Source::Process(pid) => process_seconds(*pid)
                .map_err(|cause| CpuError { of: format!("process {pid}"), cause }),
            Source::Metrics { url, client, runtime } => {
                let scrape = async {
                    client.get(url.clone()).send().await?.error_for_status()?.text().await
                };
                let text = runtime.block_on(scrape).map_err(outbound::describe);
                let seconds = text
                    .and_then(|text| sample(&text).ok_or_else(|| format!("it has no {SERIES}")));
                seconds.map_err(|cause| CpuError { of: url.to_string(), cause })
            }
        }
    }
}

/// Reads the process's CPU clock. `/proc` has only 10 ms ticks, or leaves out threads that have
/// ended.
#[cfg(target_os = "linux")]
fn process_seconds(pid: i32) -> Result<f64, String> {
    let clock = nix::time::clock_getcpuclockid(nix::unistd::Pid::from_raw(pid));
    let time = clock.and_then(nix::time::clock_gettime).map_err(|error| error.desc().to_owned())?;
    Ok(Duration::from(time).as_secs_f64())
}

#[cfg(not(target_os = "linux"))]
fn process_seconds(_: i32) -> Result<f64, String> {
    Err("a process id works only on Linux: leave it out to read /metrics instead".into())
}

fn sample(metrics: &str) -> Option<f64> {
    let rest = metrics
        .lines()
        .find_map(|line| line.strip_prefix(SERIES).filter(|rest| rest.starts_with([' ', '{'])))?;
    let after_labels = rest.rsplit('}').next()?;
    after_labels.split_whitespace().next()?.parse().ok().filter(|seconds: &f64| seconds.is_finite())
}
