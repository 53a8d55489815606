//! The temporary folder: the programs, budgets, keys and worlds of one run.

use std::fs::{self, File, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;
use walkdir::WalkDir;

use super::profile::Profile;
use super::settings::Settings;
use super::{binaries, budgets};
use crate::signals;

pub(super) const LOADTEST: &str = "pdp-loadtest";
pub(super) const SERVER: &str = "pdp-server";
pub(super) const CONFORMANCE: &str = "pdp-conformance";
pub(super) const BASELINE: &str = "baseline";

/// Dropping it removes the folder.
pub(super) struct Workspace {
    folder: TempDir,
    profile: Profile,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum WorkspaceError {
    #[error("cannot make a temporary folder: {0}")]
    Folder(#[from] io::Error),
    #[error(transparent)]
    Missing(#[from] binaries::NotFound),
    #[error("cannot copy {}: {cause}", path.display())]
    Copy { path: PathBuf, cause: io::Error },
}

impl Workspace {
    /// Takes copies of the programs, which a build in the meantime cannot change.
    pub(super) fn new(settings: &Settings) -> Result<Self, WorkspaceError> {
        let find = |name| binaries::find(name, settings.binaries.as_deref());
        let is_local = settings.url.is_none();
        let needs_conformance = is_local || !settings.suites.is_empty();
        let programs = [
            (LOADTEST, Some(std::env::current_exe()?)),
            (SERVER, is_local.then(|| find(SERVER)).transpose()?),
            (CONFORMANCE, needs_conformance.then(|| find(CONFORMANCE)).transpose()?),
            (BASELINE, settings.baseline_binary.clone()),
        ];
        let private = Permissions::from_mode(0o700);
        let folder = tempfile::Builder::new().prefix("pdp-gate-").permissions(private).tempdir()?;
        for (name, path) in programs.into_iter().filter_map(|(name, it)| Some((name, it?))) {
            fs::copy(&path, folder.path().join(name))
                .map_err(|cause| WorkspaceError::Copy { path, cause })?;
        }
        budgets::write(folder.path())?;
        Ok(Self { folder, profile: settings.profile })
    }

    pub(super) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// One of the programs, with the arguments that are the words of `words`.
    pub(super) fn command(&self, program: &str, words: &str) -> Command {
        let mut command = Command::new(self.path(program));
        command.args(words.split_whitespace());
        command
    }

    /// The file of a built-in budget. The ci profile has one for all steps.
    pub(super) fn budget(&self, name: &str) -> PathBuf {
        self.path(if self.profile == Profile::Ci { "ci" } else { name }).with_extension("toml")
    }

    /// Copies a folder as writable files, through its links. A signal leaves the copy unfinished.
    pub(super) fn copy_folder(&self, from: &Path, name: &str) -> Result<(), WorkspaceError> {
        let copy = |entry: walkdir::Result<walkdir::DirEntry>| -> io::Result<()> {
            let entry = entry?;
            let inner = entry.path().strip_prefix(from).map_err(io::Error::other)?;
            let to = self.path(name).join(inner);
            if entry.file_type().is_dir() {
                fs::create_dir_all(to)?;
            } else if entry.file_type().is_file() {
                io::copy(&mut File::open(entry.path())?, &mut File::create(to)?)?;
            }
            Ok(())
        };
        let own = self.folder.path().file_name();
        (WalkDir::new(from).follow_links(true).into_iter())
            .filter_entry(|entry| Some(entry.file_name()) != own)
            .take_while(|_| !signals::is_stopped())
            .try_for_each(copy)
            .map_err(|cause| WorkspaceError::Copy { path: from.to_owned(), cause })
    }
}
