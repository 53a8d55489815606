//! The steps that a deployed server and a server of the gate's own have in common.

use std::ffi::OsString;
use std::path::{self, Path, PathBuf};
use std::process::Command;

use super::job::flag;
use super::outcome::{Kind, Status};
use super::profile::Profile;
use super::runner::{Halt, Runner};
use super::settings::Settings;
use super::step_report::StepReport;
use super::workspace::{CONFORMANCE, LOADTEST, Workspace};
use crate::workload::WORLD_REQUESTS;
use crate::world;

pub(super) struct Steps<'a> {
    pub(super) settings: &'a Settings,
    pub(super) workspace: &'a Workspace,
    /// The data that the server serves.
    pub(super) world: PathBuf,
    /// The flags that get a client in to the server.
    pub(super) access: Vec<OsString>,
}

impl Steps<'_> {
    /// Runs each `--suite`. `target` is empty for the engine in process.
    pub(super) fn suites(&self, runner: &mut Runner<'_>, target: &[OsString]) -> Result<(), Halt> {
        for (number, suite) in (1..).zip(&self.settings.suites) {
            let mut command = self.workspace.command(CONFORMANCE, "run");
            // An absolute path cannot be taken for a flag.
            command.args(target).arg(path::absolute(suite).as_ref().unwrap_or(suite));
            conform(runner, &format!("suite-{number}"), command)?;
        }
        Ok(())
    }

    pub(super) fn mix(&self, runner: &mut Runner<'_>, url: &str) -> Result<(), Halt> {
        let shipped = if self.world.join(WORLD_REQUESTS).exists() { "mix" } else { "derived" };
        let budget = self.settings.budgets.clone().unwrap_or(self.workspace.budget(shipped));
        let command = self.client("run", self.settings.profile.loads().mix, url);
        self.load(runner, "mix", command, &budget)
    }

    /// Searches, if the profile does.
    pub(super) fn capacity(&self, runner: &mut Runner<'_>, url: &str) -> Result<StepReport, Halt> {
        let Some(flags) = self.settings.profile.loads().capacity else {
            return Ok(StepReport::default());
        };
        let mut command = self.client("capacity", flags, url);
        command.arg(flag("--budget-file", self.workspace.budget("capacity")));
        let (step, report) = runner.judge("capacity", Kind::Capacity, command)?;
        runner.record(step);
        if let (Some(rate), true) = (report.rate, report.is_lower_bound) {
            runner.omit(format!(
                "Capacity above {rate:.0} requests a second: the search ended before it found the server's limit."
            ));
        }
        Ok(report)
    }

    /// Whether the world has the model that journeys need. If not, that is noted.
    pub(super) fn can_play_journeys(&self, runner: &mut Runner<'_>) -> bool {
        let is_generated = world::is_world(&self.world);
        if !is_generated {
            runner.omit("Journeys: they need a world that `pdp-loadtest world` made.");
        }
        is_generated
    }

    pub(super) fn journeys(
        &self,
        runner: &mut Runner<'_>,
        url: &str,
        simulator: Option<&str>,
    ) -> Result<(), Halt> {
        let mut command = self.client("journeys", self.settings.profile.loads().journeys, url);
        command.arg("--through-app").args(simulator.map(|it| flag("--simulator", it)));
        self.load(runner, "journeys", command, &self.workspace.budget("journeys"))
    }

    /// Runs the scenario `name`, which has a budget file of the same name.
    pub(super) fn scenario(
        &self,
        runner: &mut Runner<'_>,
        name: &str,
        flags: &str,
        url: &str,
    ) -> Result<(), Halt> {
        let mut command = self.client("run", flags, url);
        command.args(["--scenario", name]);
        self.load(runner, name, command, &self.workspace.budget(name))
    }

    fn client(&self, subcommand: &str, flags: &str, url: &str) -> Command {
        let mut command = self.workspace.command(LOADTEST, &format!("{subcommand} {flags}"));
        command.args([flag("--url", url), flag("--world", &self.world)]).args(&self.access);
        command
    }

    fn load(
        &self,
        runner: &mut Runner<'_>,
        name: &str,
        mut command: Command,
        budget: &Path,
    ) -> Result<(), Halt> {
        command.arg(flag("--budget-file", budget));
        let (mut step, report) = runner.judge(name, Kind::Load, command)?;
        let has_no_timings =
            self.settings.profile == Profile::Ci && budget == self.workspace.budget("ci");
        if has_no_timings && step.status == Status::Inconclusive && report.is_only_late() {
            step.status = Status::Pass;
            step.reasons = vec!["the generator was the limit, and no timing is judged".to_owned()];
        }
        if report.checked_for_form_only > 0 {
            let count = report.checked_for_form_only;
            runner.omit(format!("The decisions of {count} requests in {name}: none was expected."));
        }
        if report.has_checked_no_decision() {
            step.status = step.status.max(Status::Inconclusive);
            step.reasons
                .push("no request has an expected answer, so no decision was checked".into());
        }
        runner.record(step);
        Ok(())
    }
}

pub(super) fn conform(runner: &mut Runner<'_>, name: &str, command: Command) -> Result<(), Halt> {
    let (step, report) = runner.judge(name, Kind::Conformance, command)?;
    runner.record(step);
    match report.skipped_cases() {
        0 => {}
        count => runner.omit(format!("Skipped cases of {name}: {count}. {name}.json says why.")),
    }
    Ok(())
}
