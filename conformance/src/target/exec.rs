//! Any PDP that can be run as a command.

use std::fmt;
use std::fs::{self, File};
use std::process::Stdio;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use pdp_context::Format;
use tempfile::TempDir;

use super::command::{CommandLine, DATA, POLICY, REQUEST};
use super::process::{self, MAX_OUTPUT_BYTES, Termination};
use super::{Abort, Reaction, Target, excerpt};
use crate::answer::Dialect;
use crate::expectation::Expectation;
use crate::suite::{Case, Setup};

/// A command that prints the standard response to one request.
#[derive(Debug)]
pub struct Exec {
    line: CommandLine,
    timeout: Duration,
    interrupted: Arc<AtomicBool>,
    /// The files written for the last case, kept because the next case often has the same setup.
    written: Option<(Arc<Setup>, TempDir)>,
}

impl Exec {
    /// Each run of `line` is killed after `timeout`, or as soon as `interrupted` is set.
    pub fn new(line: CommandLine, timeout: Duration, interrupted: Arc<AtomicBool>) -> Self {
        Self { line, timeout, interrupted, written: None }
    }
}

impl Target for Exec {
    fn obstacle(&self, case: &Case) -> Option<&'static str> {
        let (has_policy, has_data) = (self.line.has(POLICY), self.line.has(DATA));
        if matches!(case.expected, Expectation::HttpStatus(_)) {
            Some("it expects an HTTP status")
        } else if !case.suits_standard_route {
            Some("it needs one of Altinn's routes")
        } else if has_policy && !has_data && case.setup.files().count() > 1 {
            Some("it needs more than one policy, or facts; only {data} can give those")
        } else if has_policy && case.setup.sole_root().is_none() {
            Some("it has no single root policy for {policy}")
        } else if !has_policy && !has_data && case.setup.has_own_files() {
            Some("it brings its own policies or facts, and the command has no {policy} or {data}")
        } else {
            None
        }
    }

    fn ask(&mut self, case: &Case, format: Format, request: &[u8]) -> Result<Reaction, Abort> {
        let folder = match self.written.take() {
            Some((setup, folder)) if Arc::ptr_eq(&setup, &case.setup) => folder,
            _ => {
                let folder = TempDir::with_prefix("pdp-conformance-")?;
                fs::create_dir(folder.path().join("data"))?;
                case.setup.write(&folder.path().join("data"))?;
                folder
            }
        };
        let (_, folder) = self.written.insert((Arc::clone(&case.setup), folder));
        let data = folder.path().join("data");
        let policy = data.join(case.setup.sole_root().unwrap_or_default());
        let file = folder.path().join(match format {
            Format::Xml => "request.xml",
            Format::Json => "request.json",
        });
        fs::write(&file, request)?;

        let mut command = self.line.fill(&[(POLICY, &policy), (DATA, &data), (REQUEST, &file)]);
        command.stdin(if self.line.has(REQUEST) {
            Stdio::null()
        } else {
            File::open(&file)?.into()
        });
        Ok(match process::run(command, self.timeout, &self.interrupted)? {
            Termination::TimedOut => {
                Reaction::Silent(format!("no answer within {:?}", self.timeout))
            }
            Termination::TooMuchOutput => {
                Reaction::Silent(format!("killed after {MAX_OUTPUT_BYTES} bytes of output"))
            }
            Termination::Exited(output) if output.status.success() => {
                Reaction::Answered(output.stdout, Dialect::Standard)
            }
            Termination::Exited(output) => {
                let words = if output.stderr.is_empty() { &output.stdout } else { &output.stderr };
                let message = format!("{}: {}", output.status, excerpt(words));
                // Only status 1 or 2 with no output is a refusal. A crash or a signal is a failure.
                match (output.status.code(), output.stdout.trim_ascii()) {
                    (Some(1 | 2), []) => Reaction::Refused(message),
                    _ => Reaction::Broke(message),
                }
            }
        })
    }
}

impl fmt::Display for Exec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.line.fmt(f)
    }
}
