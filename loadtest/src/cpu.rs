//! Reads how much CPU time a server has used.

use crate::metrics::Scraper;

const SERIES: &str = "process_cpu_seconds_total";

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
    Metrics(Box<Scraper>),
}

impl CpuClock {
    /// The clock of a process on this machine.
    pub fn of_process(pid: i32) -> Result<Self, CpuError> {
        Self(Source::Process(pid)).tried()
    }

    /// The clock that the server at `base` shows under `/metrics`.
    pub fn of_server(base: &str) -> Result<Self, CpuError> {
        let scraper =
            Scraper::new(base).map_err(|cause| CpuError { of: base.to_owned(), cause })?;
        Self(Source::Metrics(Box::new(scraper))).tried()
    }

    fn tried(self) -> Result<Self, CpuError> {
        self.seconds().map(|_| self)
    }

    /// The seconds used so far.
    pub fn seconds(&self) -> Result<f64, CpuError> {
        match &self.0 {
            Source::Process(pid) => process_seconds(*pid)
                .map_err(|cause| CpuError { of: format!("process {pid}"), cause }),
            Source::Metrics(scraper) => (scraper.read())
                .and_then(|it| it.get(SERIES).copied().ok_or_else(|| format!("it has no {SERIES}")))
                .map_err(|cause| CpuError { of: scraper.url.to_string(), cause }),
        }
    }
}

/// Reads the process's CPU clock. `/proc` has only 10 ms ticks, or leaves out threads that have
/// ended.
#[cfg(target_os = "linux")]
fn process_seconds(pid: i32) -> Result<f64, String> {
    let clock = nix::time::clock_getcpuclockid(nix::unistd::Pid::from_raw(pid));
    let time = clock.and_then(nix::time::clock_gettime).map_err(|error| error.desc().to_owned())?;
    Ok(std::time::Duration::from(time).as_secs_f64())
}

#[cfg(not(target_os = "linux"))]
fn process_seconds(_: i32) -> Result<f64, String> {
    Err("a process id works only on Linux: leave it out to read /metrics instead".into())
}
