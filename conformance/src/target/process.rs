//! Runs a command that may hang, flood its output or leave children behind.

use std::fs;
use std::process::{Child, Command, Output};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use tempfile::NamedTempFile;

use super::Abort;

pub(super) const MAX_OUTPUT_BYTES: u64 = 64 * 1024 * 1024;

pub(super) enum Termination {
    Exited(Output),
    TimedOut,
    TooMuchOutput,
}

pub(super) fn run(
    mut command: Command,
    timeout: Duration,
    interrupted: &AtomicBool,
) -> Result<Termination, Abort> {
    // Use files instead of pipes, because a child of the command could hold a pipe open for ever.
    let (stdout, stderr) = (NamedTempFile::new()?, NamedTempFile::new()?);
    command.stdout(stdout.reopen()?).stderr(stderr.reopen()?);
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    let mut running = Running(command.spawn().map_err(|cause| Abort::Command {
        program: command.get_program().display().to_string(),
        cause,
    })?);
    let start = Instant::now();
    loop {
        let status = running.0.try_wait()?;
        if interrupted.load(Ordering::Relaxed) {
            return Err(Abort::Interrupted);
        }
        if stdout.as_file().metadata()?.len() + stderr.as_file().metadata()?.len()
            > MAX_OUTPUT_BYTES
        {
            return Ok(Termination::TooMuchOutput);
        }
        if let Some(status) = status {
            let (stdout, stderr) = (fs::read(&stdout)?, fs::read(&stderr)?);
            return Ok(Termination::Exited(Output { status, stdout, stderr }));
        }
        if start.elapsed() >= timeout {
            return Ok(Termination::TimedOut);
        }
        thread::sleep(
            (start.elapsed() / 8).clamp(Duration::from_millis(1), Duration::from_millis(20)),
        );
    }
}

/// A child that is killed with its process group if it is still running when dropped.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        // Until the child has been waited for, its id cannot have gone to another process.
        if let Ok(None) = self.0.try_wait() {
            #[cfg(unix)]
            {
                use rustix::process::{Pid, Signal, kill_process_group};
                let _ = kill_process_group(Pid::from_child(&self.0), Signal::KILL);
            }
            let _ = self.0.kill();
            let _ = self.0.wait();
        }
    }
}
