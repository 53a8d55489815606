//! The load generator: wrk on one thread, pinned to a core.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use tempfile::TempDir;

use crate::error::Error;

const SCRIPT: &str = "check.lua";
const REQUEST: &str = "request";
const ANSWER: &str = "answer";

pub(crate) struct Wrk {
    files: TempDir,
    core: u32,
    connections: u32,
}

impl Wrk {
    pub(crate) fn new(
        request: &[u8],
        answer: &[u8],
        core: u32,
        connections: u32,
    ) -> Result<Self, Error> {
        let files = TempDir::new().map_err(Error::io("make a temporary folder"))?;
        let script: &[u8] = include_bytes!("check.lua");
        for (name, content) in [(SCRIPT, script), (REQUEST, request), (ANSWER, answer)] {
            fs::write(files.path().join(name), content).map_err(Error::io("write wrk's files"))?;
        }
        Ok(Self { files, core, connections })
    }

    pub(crate) fn answer_file(&self) -> PathBuf {
        self.files.path().join(ANSWER)
    }

    /// Loads `url` and returns the number of answers, which were all the expected one.
    pub(crate) fn load(&self, url: &str, seconds: u32) -> Result<u64, Error> {
        let output = Command::new("taskset")
            .args(["--cpu-list", &self.core.to_string(), "wrk", "--threads", "1"])
            .args(["--connections", &self.connections.to_string()])
            .args(["--duration", &format!("{seconds}s")])
            .args(["--script", SCRIPT, url, "--", REQUEST, ANSWER])
            .current_dir(self.files.path())
            .stderr(Stdio::inherit())
            .output()
            .map_err(Error::io("run taskset"))?;
        let report = String::from_utf8_lossy(&output.stdout);
        match tally(&report) {
            Some([right, 0, 0]) if right > 0 => Ok(right),
            Some([right, wrong, failed]) => {
                Err(Error::WrongAnswers { url: url.to_owned(), right, wrong, failed })
            }
            None => {
                Err(Error::Unexpected(format!("wrk did not finish ({})\n{report}", output.status)))
            }
        }
    }
}

/// The script's counts of right answers, wrong answers and socket errors.
fn tally(report: &str) -> Option<[u64; 3]> {
    let line = report.lines().find_map(|line| line.strip_prefix("tally "))?;
    let counts: Option<Vec<_>> = line.split(' ').map(|count| count.parse().ok()).collect();
    counts?.try_into().ok()
}
