//! wrk as the load generator: on one thread, pinned to a core, with a script that checks answers.

use std::io;
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};

/// How to run wrk.
#[derive(Debug, Clone, Copy)]
pub struct Wrk<'a> {
    /// Where it runs.
    pub folder: &'a Path,
    /// A Lua file and its arguments. It must print `tally RIGHT WRONG SOCKET_ERRORS` at the end.
    pub script: (&'a str, &'a [&'a str]),
    /// The core that it is pinned to.
    pub core: u32,
    /// How many connections it keeps busy.
    pub connections: u32,
}

/// Why a load gave no count.
#[derive(Debug, thiserror::Error)]
pub enum WrkError {
    /// `taskset` could not be started.
    #[error("cannot run taskset: {0}")]
    Start(#[from] io::Error),
    /// It printed no tally.
    #[error("wrk did not finish ({0})\n{1}")]
    Unfinished(ExitStatus, String),
    /// The URL, and the counts of right answers, wrong answers and socket errors.
    #[error("{0} gave {1} right answers, {2} wrong ones and {3} socket errors")]
    WrongAnswers(String, u64, u64, u64),
}

impl Wrk<'_> {
    /// Loads `url` and returns the number of answers, which were all right.
    pub fn load(&self, url: &str, seconds: u32) -> Result<u64, WrkError> {
        let output = Command::new("taskset")
            .args(["--cpu-list", &self.core.to_string(), "wrk", "--threads", "1"])
            .args(["--connections", &self.connections.to_string()])
            .args(["--duration", &format!("{seconds}s")])
            .args(["--script", self.script.0, url, "--"])
            .args(self.script.1)
            .current_dir(self.folder)
            .stderr(Stdio::inherit())
            .output()?;
        let report = String::from_utf8_lossy(&output.stdout);
        match tally(&report) {
            Some([right, 0, 0]) if right > 0 => Ok(right),
            Some([right, wrong, failed]) => {
                Err(WrkError::WrongAnswers(url.to_owned(), right, wrong, failed))
            }
            None => Err(WrkError::Unfinished(output.status, report.into_owned())),
        }
    }
}

fn tally(report: &str) -> Option<[u64; 3]> {
    let line = report.lines().find_map(|line| line.strip_prefix("tally "))?;
    let counts: Option<Vec<_>> = line.split(' ').map(|count| count.parse().ok()).collect();
    counts?.try_into().ok()
}
