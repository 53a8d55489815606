//! The release gate. Each step is a child process with a log and a JSON report.

mod binaries;
mod budgets;
mod deployed;
mod folder;
mod job;
mod local;
mod outcome;
pub(crate) mod page;
mod profile;
mod runner;
mod settings;
mod step_report;
mod steps;
mod summary;
mod trend;
mod workspace;

use std::io::{self, Write};

use folder::Folder;
use outcome::{Kind, Outcome, Status, Step};
use profile::Profile;
use runner::{Halt, Runner};
pub(crate) use settings::{Refusal, Settings};
use workspace::Workspace;

use crate::history::History;
use crate::signals;

/// Runs the gate. Once the folder is the gate's, every ending leaves the reports in it.
pub(crate) fn run(settings: &Settings) -> Result<std::process::ExitCode, Refusal> {
    settings.check()?;
    signals::catch_every_ending();
    let folder = Folder::claim(&settings.out, settings.keep_logs)?;
    let outcome = Outcome {
        profile: settings.profile.name().to_owned(),
        commit: settings.commit.clone(),
        baseline_commit: settings.baseline_commit.clone(),
        url: settings.url.clone(),
        ..Outcome::default()
    };
    let mut runner = Runner::new(&folder, outcome);
    let mut history = None;
    if let Err(halt) = run_steps(settings, &mut runner, &mut history) {
        runner.halt(halt);
    }
    let mut outcome = runner.outcome;
    write_reports(&mut outcome, &folder, history.as_ref());
    let (status, out) = (outcome.status(), settings.out.display());
    // Ignore a closed standard output: the exit status and the files have the verdict.
    let _ = writeln!(
        io::stdout(),
        "{}{}\ngate: {}. The reports are in {out}",
        summary::reasons(&outcome),
        summary::omissions(&outcome),
        status.name()
    );
    Ok(status.exit_code())
}

fn run_steps(
    settings: &Settings,
    runner: &mut Runner<'_>,
    history: &mut Option<History>,
) -> Result<(), Halt> {
    *history = settings.history.as_deref().map(|it| trend::open(it, runner.folder)).transpose()?;
    let workspace = Workspace::new(settings)?;
    runner.note_versions(&workspace)?;
    if settings.profile == Profile::Ci {
        runner.omit("Speed: the ci profile judges answers and errors only.");
    }
    if let Some(url) = &settings.url {
        return deployed::run(settings, url, &workspace, runner);
    }
    let figures = local::run(settings, &workspace, runner)?;
    if let Some(history) = history {
        let own_world = settings.world.as_ref().map(|_| workspace.path(local::WORLD));
        let step = trend::judge(history, &figures, &runner.outcome, own_world.as_deref());
        let unjudged = step.reasons.iter().filter(|it| it.contains(trend::NOT_JUDGED));
        unjudged.for_each(|it| runner.omit(format!("In the history, {it}.")));
        runner.record(step);
    }
    Ok(())
}

/// A report that cannot be written is an unusable step, which the other reports then show.
fn write_reports(outcome: &mut Outcome, folder: &Folder, history: Option<&History>) {
    let write_all = |outcome: &Outcome| -> Vec<String> {
        let page = page::render(outcome, folder.path(), history).map_err(|it| it.to_string());
        let data = serde_json::to_string_pretty(outcome).map_err(|it| it.to_string());
        let summary = Ok(summary::markdown(outcome, folder));
        let write = |(name, text): (&str, Result<String, String>)| {
            let written = text.and_then(|it| folder.write(name, &it).map_err(|it| it.to_string()));
            written.err().map(|cause| format!("cannot write {name}: {cause}"))
        };
        [(folder::PAGE, page), (folder::OUTCOME, data), (folder::SUMMARY, summary)]
            .into_iter()
            .filter_map(write)
            .collect()
    };
    let reasons = write_all(outcome);
    if !reasons.is_empty() {
        let (name, status) = ("reports".to_owned(), Status::Unusable);
        outcome.steps.push(Step { name, kind: Kind::Other, status, reasons });
        write_all(outcome);
    }
}
