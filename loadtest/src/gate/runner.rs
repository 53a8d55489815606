//! Runs steps and servers, and adds what became of them to the outcome.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::{Command, ExitStatus};
use std::time::Duration;

use pdp_conformance::provenance::COMMIT_VARIABLE;

use super::folder::Folder;
use super::job::{self, flag};
use super::outcome::{Kind, Outcome, Status, Step};
use super::step_report::StepReport;
use super::workspace::{BASELINE, CONFORMANCE, LOADTEST, SERVER, Workspace, WorkspaceError};
use crate::process::Process;
use crate::signals;

const VERSION_TIMEOUT: Duration = Duration::from_secs(10);

/// Why the gate ends before its last step.
pub(super) enum Halt {
    Signal,
    /// A step without which the rest cannot run.
    Unusable {
        step: &'static str,
        reasons: Vec<String>,
    },
}

impl Halt {
    pub(super) fn unusable(step: &'static str, cause: impl ToString) -> Self {
        Self::Unusable { step, reasons: vec![cause.to_string()] }
    }
}

impl From<WorkspaceError> for Halt {
    fn from(error: WorkspaceError) -> Self {
        Self::unusable("binaries", error)
    }
}

/// A server that the gate started. Dropping it ends the process.
pub(super) struct Server {
    name: &'static str,
    process: Process,
    pub(super) url: String,
}

pub(super) struct Runner<'a> {
    pub(super) folder: &'a Folder,
    pub(super) outcome: Outcome,
}

impl<'a> Runner<'a> {
    pub(super) fn new(folder: &'a Folder, outcome: Outcome) -> Self {
        Self { folder, outcome }
    }

    pub(super) fn record(&mut self, step: Step) {
        say(format_args!("{}: {}", step.name, step.status.name()));
        self.outcome.steps.push(step);
    }

    /// Notes what the verdict does not cover.
    pub(super) fn omit(&mut self, what: impl Into<String>) {
        self.outcome.not_checked.push(what.into());
    }

    pub(super) fn halt(&mut self, halt: Halt) {
        let (name, status, reasons) = match halt {
            // Ctrl-C reaches the servers too, so a signal explains whatever else went wrong.
            Halt::Unusable { step, reasons } if !signals::is_stopped() => {
                (step, Status::Unusable, reasons)
            }
            _ => ("gate", Status::Inconclusive, vec!["A signal ended it.".to_owned()]),
        };
        self.record(Step { name: name.to_owned(), kind: Kind::Other, status, reasons });
        self.omit("The remaining steps: the gate stopped before its last one.");
    }

    pub(super) fn note_versions(&mut self, workspace: &Workspace) -> Result<(), Halt> {
        let log = workspace.path("version.log");
        let roles = [
            ("server", SERVER),
            ("baseline", BASELINE),
            ("gate", LOADTEST),
            ("conformance", CONFORMANCE),
        ];
        for (role, program) in roles.into_iter().filter(|it| workspace.path(it.1).exists()) {
            let ended = job::run(workspace.command(program, "--version"), &log, VERSION_TIMEOUT)
                .map_err(|it| Halt::unusable("binaries", format!("cannot run {program}: {it}")))?;
            let version = job::last_lines(&log).pop().filter(|_| ended.success());
            self.outcome.versions.push((role.to_owned(), version.unwrap_or("unknown".to_owned())));
        }
        go_on()
    }

    /// Runs a command without which the rest cannot run.
    pub(super) fn prepare(&self, step: &'static str, command: Command) -> Result<(), Halt> {
        match self.attempt(step, command)? {
            Ok(ended) if ended.success() => Ok(()),
            ended => Err(Halt::Unusable { step, reasons: self.last_words(step, &ended) }),
        }
    }

    /// Runs a command that gives a verdict. The step is not recorded yet.
    pub(super) fn judge(
        &self,
        name: &str,
        kind: Kind,
        mut command: Command,
    ) -> Result<(Step, StepReport), Halt> {
        let formats =
            [("--json", "json"), ("--junit", "xml"), ("--markdown", "md"), ("--html", "html")];
        let formats =
            formats.iter().take(if kind == Kind::Conformance { 2 } else { formats.len() });
        command.args(formats.map(|(option, it)| flag(option, self.folder.file(name, it))));
        command.envs(self.outcome.commit.as_ref().map(|it| (COMMIT_VARIABLE, it)));
        let ended = self.attempt(name, command)?;
        let said = match ended.as_ref().ok().and_then(ExitStatus::code) {
            Some(0) => Status::Pass,
            Some(1) => Status::Fail,
            Some(3) => Status::Inconclusive,
            _ => Status::Unusable,
        };
        // A pass needs both the exit status and the report to say so.
        let report = StepReport::read(&self.folder.file(name, "json"));
        let status = said.max(report.as_ref().map_or(Status::Unusable, StepReport::status));
        let mut reasons = report.as_ref().map(StepReport::reasons).unwrap_or_default();
        if said == Status::Unusable || (status != Status::Pass && reasons.is_empty()) {
            reasons.extend(self.last_words(name, &ended));
        }
        if let (Err(error), true) = (&report, said != Status::Unusable) {
            reasons.push(format!("cannot read {name}.json: {error}"));
        }
        Ok((Step { name: name.to_owned(), kind, status, reasons }, report.unwrap_or_default()))
    }

    pub(super) fn start(&self, name: &'static str, command: Command) -> Result<Server, Halt> {
        go_on()?;
        let unusable = |error| Halt::unusable(name, error);
        let mut process = Process::spawn(command, &self.log(name)).map_err(unusable)?;
        let url = process.url().map_err(unusable)?;
        Ok(Server { name, process, url })
    }

    /// A server that has gone by itself fails the gate, whatever the answers were.
    pub(super) fn stop(&mut self, mut server: Server) -> Result<(), Halt> {
        let end = server.process.end();
        go_on()?;
        if let Some(end) = end {
            let (name, reasons) = (server.name.to_owned(), vec![end.replacen("it", "It", 1)]);
            self.record(Step { name, kind: Kind::Other, status: Status::Fail, reasons });
        }
        Ok(())
    }

    fn attempt(&self, name: &str, command: Command) -> Result<io::Result<ExitStatus>, Halt> {
        go_on()?;
        say(format_args!("== {name}"));
        let ended = job::run(command, &self.log(name), Duration::MAX);
        go_on().map(|()| ended)
    }

    fn last_words(&self, name: &str, ended: &io::Result<ExitStatus>) -> Vec<String> {
        let mut lines = job::last_lines(&self.log(name));
        // The reports are sent to others, and what that command said may hold its secrets.
        if let Some(place) = lines.iter().position(|line| line.contains("--token-command")) {
            lines.truncate(place);
            lines.push(format!("The token command failed. {name}.log says how."));
        }
        lines.push(match ended {
            Ok(status) => format!("It ended with {status}."),
            Err(error) => format!("It did not start: {error}"),
        });
        lines
    }

    fn log(&self, name: &str) -> PathBuf {
        self.folder.file(name, "log")
    }
}

fn go_on() -> Result<(), Halt> {
    if signals::is_stopped() { Err(Halt::Signal) } else { Ok(()) }
}

fn say(line: std::fmt::Arguments<'_>) {
    // A closed pipe raises SIGPIPE, which ends the gate like any other signal.
    let _ = writeln!(io::stdout(), "{line}");
}
