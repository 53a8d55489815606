//! The steps for a server that the gate starts itself, anew for each of them.

use std::ffi::OsString;
use std::process::Command;

use super::job::flag;
use super::outcome::Kind;
use super::profile::Profile;
use super::runner::{Halt, Runner, Server};
use super::settings::Settings;
use super::step_report::StepReport;
use super::steps::{Steps, conform};
use super::workspace::{BASELINE, CONFORMANCE, LOADTEST, SERVER, Workspace};
use crate::credentials::ISSUER;

pub(super) const WORLD: &str = "world";
/// A new default world. Costs are comparable between runs only if it and the flags never vary.
const SMALL_WORLD: &str = "small-world";
const REFERENCE: &str = "compare --baseline reference --scenario singles --rounds 8";

/// The reports that the history takes its figures from. That of a step that did not run is empty.
pub(super) struct Figures {
    pub(super) reference: StepReport,
    pub(super) capacity: StepReport,
}

struct Local<'a>(Steps<'a>);

pub(super) fn run(
    settings: &Settings,
    workspace: &Workspace,
    runner: &mut Runner<'_>,
) -> Result<Figures, Halt> {
    let access = vec![
        flag("--token-file", workspace.path("keys/token")),
        flag("--api-key-file", workspace.path("keys/api-key")),
    ];
    let local = Local(Steps { settings, workspace, world: workspace.path(WORLD), access });
    let (steps, loads) = (&local.0, settings.profile.loads());

    conform(runner, "conformance", workspace.command(CONFORMANCE, "run"))?;
    steps.suites(runner, &[])?;
    local.prepare(runner)?;

    let server = runner.start("server", local.server())?;
    steps.mix(runner, &server.url)?;
    let capacity = steps.capacity(runner, &server.url)?;
    runner.stop(server)?;

    if settings.baseline_binary.is_some() {
        local.compare(runner)?;
    } else if settings.profile != Profile::Ci {
        runner.omit("A small regression: there is no baseline to compare with.");
    }

    let [simulator, server] = local.with_upstreams(runner, ["upstreams", "server-cold"], "10ms")?;
    steps.scenario(runner, "cold", loads.cold, &server.url)?;
    [server, simulator].into_iter().try_for_each(|it| runner.stop(it))?;

    if steps.can_play_journeys(runner) {
        let names = ["upstreams-journeys", "server-journeys"];
        let [simulator, server] = local.with_upstreams(runner, names, "0ms")?;
        steps.journeys(runner, &server.url, Some(&simulator.url))?;
        [server, simulator].into_iter().try_for_each(|it| runner.stop(it))?;
    }

    // No later step uses this world, because the uploads write to it.
    let server = runner.start("server-uploads", local.server())?;
    steps.scenario(runner, "uploads", loads.uploads, &server.url)?;
    runner.stop(server)?;

    let reference = match settings.profile {
        Profile::Ci => StepReport::default(),
        _ => local.comparison(
            runner,
            "reference",
            workspace.command(LOADTEST, REFERENCE),
            SMALL_WORLD,
        )?,
    };
    Ok(Figures { reference, capacity })
}

/// Half the cores are the generator's.
pub(super) fn server_threads() -> usize {
    std::thread::available_parallelism().map_or(1, |it| it.get().div_ceil(2))
}

impl Local<'_> {
    fn prepare(&self, runner: &Runner<'_>) -> Result<(), Halt> {
        let Steps { settings, workspace, .. } = self.0;
        let make = |step, words: &str, folder| {
            let mut command = workspace.command(LOADTEST, words);
            command.arg(flag("--out", workspace.path(folder)));
            runner.prepare(step, command)
        };
        make("credentials", "credentials", "keys")?;
        match &settings.world {
            Some(world) => {
                workspace.copy_folder(world, WORLD).map_err(|it| Halt::unusable(WORLD, it))?
            }
            None => make(WORLD, &format!("world --size {}", settings.profile.world_size()), WORLD)?,
        }
        if settings.profile != Profile::Ci {
            make(SMALL_WORLD, "world", SMALL_WORLD)?;
        }
        Ok(())
    }

    /// The flags that make a server demand a token and an API key.
    fn locks(&self) -> [OsString; 3] {
        [
            flag("--jwks", self.0.workspace.path("keys/jwks.json")),
            flag("--issuer", ISSUER),
            flag("--api-key-file", self.0.workspace.path("keys/api-key")),
        ]
    }

    fn server(&self) -> Command {
        let threads = server_threads();
        let mut command = self.0.workspace.command(SERVER, &format!("serve --threads {threads}"));
        command.arg("--data").arg(&self.0.world).args(self.locks());
        command
    }

    /// Starts the simulator, and a server that gets its facts there.
    fn with_upstreams(
        &self,
        runner: &Runner<'_>,
        [simulator_name, server_name]: [&'static str; 2],
        delay: &str,
    ) -> Result<[Server; 2], Halt> {
        let mut command = self.0.workspace.command(LOADTEST, "upstreams");
        command.args([flag("--data", &self.0.world), flag("--delay", delay)]);
        let simulator = runner.start(simulator_name, command)?;
        let mut command = self.server();
        // A slow call is for the budget to judge, and must not turn into an Indeterminate.
        command.args(["--upstream", &simulator.url, "--upstream-timeout", "10s"]);
        let server = runner.start(server_name, command)?;
        Ok([simulator, server])
    }

    fn compare(&self, runner: &mut Runner<'_>) -> Result<(), Halt> {
        let Steps { settings, workspace, access, .. } = &self.0;
        let mut command = workspace.command(LOADTEST, "compare");
        command.arg(flag("--baseline", workspace.path(BASELINE))).args(access);
        command.args(self.locks().map(|it| flag("--server-arg", it)));
        // It starts many fresh pairs, which would take too long on the national world.
        let world = if settings.world.is_some() { WORLD } else { SMALL_WORLD };
        self.comparison(runner, "compare", command, world).map(drop)
    }

    fn comparison(
        &self,
        runner: &mut Runner<'_>,
        name: &str,
        mut command: Command,
        world: &str,
    ) -> Result<StepReport, Halt> {
        let workspace = self.0.workspace;
        command.args([
            flag("--candidate", workspace.path(SERVER)),
            flag("--world", workspace.path(world)),
            flag("--budget-file", workspace.budget(name)),
        ]);
        let (step, report) = runner.judge(name, Kind::Comparison, command)?;
        runner.record(step);
        Ok(report)
    }
}
