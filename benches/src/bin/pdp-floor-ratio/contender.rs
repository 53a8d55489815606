//! A server under measurement: a child process, pinned to a core, on a free loopback port.

use std::ffi::OsStr;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::{env, fs};

use crate::error::Error;

/// `USER_HZ`, the unit of `/proc`. It cancels out of the ratio.
const TICKS_PER_SECOND: f64 = 100.0;

pub(crate) struct Contender {
    child: Child,
    url: String,
}

impl Contender {
    pub(crate) fn floor(core: u32, answer: &Path) -> Result<Self, Error> {
        Self::start(core, "pdp-floor", ["--answer".as_ref(), answer.as_os_str()])
    }

    pub(crate) fn pdp_server(core: u32) -> Result<Self, Error> {
        Self::start(core, "pdp-server", ["serve", "--demo"].map(OsStr::new))
    }

    fn start(core: u32, name: &str, arguments: [&OsStr; 2]) -> Result<Self, Error> {
        let program = env::current_exe().map_err(Error::io("find the servers"))?;
        let child = Command::new("taskset")
            .args(["--cpu-list", &core.to_string()])
            .arg(program.with_file_name(name))
            .args(arguments)
            .args(["--listen", "127.0.0.1:0", "--threads", "1"])
            .env("PDP_LOG", "error")
            .stdout(Stdio::piped())
            .spawn()
            .map_err(Error::io("run taskset"))?;
        // Built first, so that an error from here on stops the child.
        let mut contender = Self { child, url: String::new() };
        let mut line = String::new();
        if let Some(stdout) = &mut contender.child.stdout {
            BufReader::new(stdout).read_line(&mut line).map_err(Error::io("read the address"))?;
        }
        let origin = line.trim_end().strip_prefix("listening on ");
        let origin = origin.ok_or_else(|| Error::Unexpected(format!("{name} did not start")))?;
        contender.url = format!("{origin}/authorization/api/v1/authorize");
        Ok(contender)
    }

    pub(crate) fn url(&self) -> &str {
        &self.url
    }

    /// User and system time so far, of all its threads.
    pub(crate) fn cpu_seconds(&self) -> Result<f64, Error> {
        let path = format!("/proc/{}/stat", self.child.id());
        let stat = fs::read_to_string(&path).map_err(Error::io(format!("read {path}")))?;
        let ticks = cpu_ticks(&stat).ok_or(Error::Unexpected(format!("{path} reads {stat:?}")))?;
        Ok(ticks as f64 / TICKS_PER_SECOND)
    }
}

impl Drop for Contender {
    fn drop(&mut self) {
        // An error means that it has exited already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Fields 14 and 15 of proc_pid_stat(5). Field 2 is a name in parentheses, which may hold anything.
fn cpu_ticks(stat: &str) -> Option<u64> {
    let (_, from_third) = stat.rsplit_once(')')?;
    let mut times = from_third.split_whitespace().skip(11).map(|field| field.parse::<u64>().ok());
    Some(times.next()?? + times.next()??)
}

#[cfg(test)]
mod tests {
    use super::cpu_ticks;

    #[test]
    fn cpu_time_is_user_plus_system_whatever_the_name() {
        assert_eq!(cpu_ticks("7 (a) b) S 1 7 7 0 -1 4194304 90 0 0 0 300 45 8 9 20 0"), Some(345));
        assert_eq!(cpu_ticks("7 (a) S 1 7"), None);
    }
}
