//! A server that this program starts, on a free port of loopback.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};

use crate::signals;

/// The national world loads in seconds, and in minutes in a debug build.
const START_TIMEOUT: Duration = Duration::from_secs(300);
const STOP_TIMEOUT: Duration = Duration::from_secs(5);
const POLL_INTERVAL: Duration = Duration::from_millis(2);
const SHOWN_LINES: usize = 20;

/// Dropping it ends the process.
pub(crate) struct Process {
    child: Child,
    program: PathBuf,
    log: PathBuf,
}

#[derive(Debug, thiserror::Error)]
#[error("{} did not start: {cause}", program.display())]
pub(crate) struct StartError {
    program: PathBuf,
    cause: String,
}

impl Process {
    /// Starts `command` with `--listen` added and its output in the file `log`. No `PDP_*` variable
    /// reaches it, so none can turn tokens off or point it at a real service.
    pub(crate) fn spawn(mut command: Command, log: &Path) -> Result<Self, StartError> {
        let program = PathBuf::from(command.get_program());
        let mut spawn = || -> io::Result<Child> {
            for (name, _) in std::env::vars_os() {
                if name.as_encoded_bytes().starts_with(b"PDP_") {
                    command.env_remove(name);
                }
            }
            let output = File::create(log)?;
            command.args(["--listen", "127.0.0.1:0"]).stdin(Stdio::null());
            command.stdout(output.try_clone()?).stderr(output).spawn()
        };
        match spawn() {
            Ok(child) => Ok(Self { child, program, log: log.to_owned() }),
            Err(error) => Err(StartError { program, cause: error.to_string() }),
        }
    }

    /// Waits until it prints `listening on URL`, and gives that URL.
    pub(crate) fn url(&mut self) -> Result<String, StartError> {
        let start = Instant::now();
        let cause = loop {
            let said = fs::read(&self.log).unwrap_or_default();
            let said = String::from_utf8_lossy(&said);
            let mut whole_lines = said.split_inclusive('\n').filter(|it| it.ends_with('\n'));
            if let Some(url) = whole_lines.find_map(|line| line.strip_prefix("listening on ")) {
                return Ok(url.trim().to_owned());
            } else if let Some(end) = self.end() {
                break end;
            } else if signals::is_stopped() {
                break "a signal came".to_owned();
            } else if start.elapsed() > START_TIMEOUT {
                break format!(
                    "it did not print \"listening on URL\" in time\n{}",
                    self.last_lines()
                );
            }
            std::thread::sleep(POLL_INTERVAL);
        };
        Err(StartError { program: self.program.clone(), cause })
    }

    pub(crate) fn id(&self) -> i32 {
        Pid::from_child(&self.child).as_raw_nonzero().get()
    }

    /// How it ended, with the end of its log; `None` while it runs.
    pub(crate) fn end(&mut self) -> Option<String> {
        let status = self.child.try_wait().ok()??;
        Some(format!("it ended by itself, with {status}\n{}", self.last_lines()))
    }

    fn last_lines(&self) -> String {
        let said = fs::read(&self.log).unwrap_or_default();
        let said = String::from_utf8_lossy(&said);
        let lines: Vec<_> = said.lines().collect();
        lines.get(lines.len().saturating_sub(SHOWN_LINES)..).unwrap_or_default().join("\n")
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let start = Instant::now();
        if matches!(self.child.try_wait(), Ok(None)) {
            // An error from here on means that it has ended already.
            let _ = kill_process(Pid::from_child(&self.child), Signal::TERM);
        }
        while matches!(self.child.try_wait(), Ok(None)) && start.elapsed() < STOP_TIMEOUT {
            std::thread::sleep(POLL_INTERVAL);
        }
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
