//! A step's process. It leads a process group, so that whatever it starts ends with it.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use pdp_conformance::provenance::COMMIT_VARIABLE;
use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process_group, waitid};

use crate::signals;

const STOP_TIMEOUT: Duration = Duration::from_secs(5);
const POLL_INTERVAL: Duration = Duration::from_millis(20);
const SHOWN_LINES: usize = 35;
const SHOWN_CHARACTERS: usize = 400;

/// Runs `command` with its output in the file `log`, until it ends, a signal comes or the time is
/// up. Of the `PDP_*` variables, only the commit's name reaches it.
pub(super) fn run(mut command: Command, log: &Path, limit: Duration) -> io::Result<ExitStatus> {
    for (name, _) in std::env::vars_os() {
        if name.as_encoded_bytes().starts_with(b"PDP_") && name != COMMIT_VARIABLE {
            command.env_remove(name);
        }
    }
    let output = File::create(log)?;
    command.stdin(Stdio::null()).stdout(output.try_clone()?).stderr(output);
    let mut child = command.process_group(0).spawn()?;
    let group = Pid::from_child(&child);
    // An error from a kill means that the group has ended already.
    if !has_ended(&child, |waited| signals::is_stopped() || waited > limit) {
        let _ = kill_process_group(group, Signal::TERM);
        has_ended(&child, |waited| waited > STOP_TIMEOUT);
    }
    let _ = kill_process_group(group, Signal::KILL);
    child.wait()
}

/// Waits without reaping the child, so that no other process can get its group's id meanwhile.
fn has_ended(child: &Child, gives_up: impl Fn(Duration) -> bool) -> bool {
    let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
    let start = Instant::now();
    while matches!(waitid(WaitId::Pid(Pid::from_child(child)), options), Ok(None)) {
        if gives_up(start.elapsed()) {
            return false;
        }
        std::thread::sleep(POLL_INTERVAL);
    }
    true
}

/// The last lines of a log, where a command says why it could not go on.
pub(super) fn last_lines(log: &Path) -> Vec<String> {
    let said = fs::read(log).unwrap_or_default();
    let said = String::from_utf8_lossy(&said);
    let lines: Vec<_> = said.lines().filter(|line| !line.trim().is_empty()).collect();
    let last = lines.iter().skip(lines.len().saturating_sub(SHOWN_LINES));
    last.map(|line| line.chars().take(SHOWN_CHARACTERS).collect()).collect()
}

/// `NAME=VALUE` as one argument, so that a value may begin with a dash.
pub(super) fn flag(name: &str, value: impl AsRef<OsStr>) -> OsString {
    let mut flag = OsString::from(format!("{name}="));
    flag.push(value);
    flag
}
