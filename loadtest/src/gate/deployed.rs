//! The steps for a server that is already deployed. None of them changes anything in it.

use super::job::flag;
use super::runner::{Halt, Runner};
use super::settings::Settings;
use super::steps::Steps;
use super::workspace::Workspace;

const LEFT_OUT: [&str; 4] = [
    "The built-in conformance suite: its data cannot be loaded into a deployed server.",
    "Cold caches: the gate sends no invalidations to a deployed server.",
    "Uploads: the gate sends no policies to a deployed server.",
    "The CPU cost against the reference: that needs the server's binary.",
];

pub(super) fn run(
    settings: &Settings,
    url: &str,
    workspace: &Workspace,
    runner: &mut Runner<'_>,
) -> Result<(), Halt> {
    LEFT_OUT.into_iter().for_each(|what| runner.omit(what));
    let (world, access) = (settings.world.clone().unwrap_or_default(), settings.access.flags());
    let target = [&[flag("--url", url)], access.as_slice()].concat();
    let steps = Steps { settings, workspace, world, access };
    steps.suites(runner, &target)?;
    steps.mix(runner, url)?;
    if settings.access.has_tls_files() {
        runner.omit("Journeys: their client takes no --ca or --cert.");
    } else if steps.can_play_journeys(runner) {
        runner.omit("Changes of tasks and rights in the journeys: they need the simulator.");
        steps.journeys(runner, url, None)?;
    }
    // Last, because a server may be slow for a while after an overload.
    steps.capacity(runner, url).map(drop)
}
