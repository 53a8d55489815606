//! The real binary, as a child process that is gone when the test ends.

use std::fs;
use std::io::Write;
use std::net::SocketAddr;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use tempfile::NamedTempFile;

use crate::client::{Client, eventually};

pub(crate) const BINARY: &str = env!("CARGO_BIN_EXE_pdp-server");

/// `pdp-server ARGUMENTS`, on a free port and with none of the developer's own variables.
pub(crate) fn pdp_server(arguments: &[&str]) -> Command {
    let mut command = Command::new(BINARY);
    command.args(arguments).env_clear().env("PDP_LISTEN", "127.0.0.1:0");
    command
}

pub(crate) fn serve_data(directory: &Path) -> Command {
    pdp_server(&["serve", "--no-auth", "--data", directory.to_str().unwrap()])
}

/// Runs a command that must exit 2 and print nothing, and returns its complaint.
pub(crate) fn refusal(command: &mut Command) -> String {
    let mut process = Process::spawn(command);
    assert_eq!(process.exit_code(), Some(2), "{}", process.stderr());
    assert_eq!(process.stdout(), "");
    process.stderr()
}

pub(crate) struct Process {
    child: Child,
    stdout: NamedTempFile,
    stderr: NamedTempFile,
}

impl Process {
    pub(crate) fn spawn(command: &mut Command) -> Self {
        let [stdout, stderr] = [(); 2].map(|()| NamedTempFile::new().unwrap());
        command.stdout(stdout.reopen().unwrap()).stderr(stderr.reopen().unwrap());
        Self { child: command.stdin(Stdio::piped()).spawn().unwrap(), stdout, stderr }
    }

    pub(crate) fn feed(&mut self, input: &str) {
        self.child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    }

    /// Waits for the line of standard output that starts with `start`, and returns the rest of it.
    pub(crate) fn line_after(&mut self, start: &str) -> String {
        let mut rest = None;
        eventually(&format!("the server prints {start:?}"), || {
            assert_eq!(self.child.try_wait().unwrap(), None, "{}", self.stderr());
            rest = self
                .stdout()
                .split_inclusive('\n')
                .find_map(|line| Some(line.strip_prefix(start)?.strip_suffix('\n')?.to_owned()));
            rest.is_some()
        });
        rest.unwrap()
    }

    /// Waits until the server is ready.
    pub(crate) fn client(&mut self) -> Client {
        Client::new(self.line_after("listening on http://").parse::<SocketAddr>().unwrap())
    }

    #[cfg(unix)]
    pub(crate) fn signal(&self, name: &str) {
        let kill = format!("kill -s {name} {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    pub(crate) fn exit_code(&mut self) -> Option<i32> {
        eventually("the process exits", || self.child.try_wait().unwrap().is_some());
        self.child.wait().unwrap().code()
    }

    pub(crate) fn stdout(&self) -> String {
        fs::read_to_string(self.stdout.path()).unwrap()
    }

    pub(crate) fn stderr(&self) -> String {
        fs::read_to_string(self.stderr.path()).unwrap()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
