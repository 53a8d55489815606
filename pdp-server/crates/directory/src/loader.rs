//! The loader, which turns each version of the directory into a snapshot.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use pdp_flow::{LoadError, Policies};
use pdp_tables::Tables;

use crate::changes::{Changes, Outcome};
use crate::file::{Files, Tracked, starting_with, whole_file};
use crate::inventory::{ChangedFiles, Entry};
use crate::layout::{self, Kind, Place, TABLES};
use crate::scan::Pins;
use crate::trust::Trust;
use crate::writers::Writers;
use crate::{Extent, OpenError, Snapshot, Upload, Watcher, parallel, pass, policies};

/// The outcome of [`Directory::reload`].
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Reload {
    /// Whether there is a new snapshot to publish.
    pub changed: bool,
    /// Every file that does not load, whether or not it has just changed.
    pub problems: Vec<LoadError>,
}

/// A data directory, with the last good version of each of its files.
#[derive(Debug, Default)]
pub struct Directory {
    /// `None` for files held in memory.
    root: Option<PathBuf>,
    pins: Pins,
    files: Files,
    /// The paths in `files` that have a problem. This and `policy_count` are kept up to date, so
    /// that a change needs no pass over all the files.
    failing: BTreeSet<Box<str>>,
    policy_count: usize,
    policies: Policies,
    tables: Tables,
    strays: BTreeSet<Box<str>>,
    root_problem: Option<LoadError>,
    is_partial: bool,
    writers: Writers,
    /// Once set it stays, since a copy that has deleted the manifest looks like an unsealing.
    is_sealed: bool,
    mismatches: Vec<LoadError>,
    /// The paths that have changed since they were last taken, once somebody has asked.
    changed: Option<BTreeSet<Box<str>>>,
}

impl Directory {
    /// Loads the directory at `root`.
    ///
    /// # Errors
    ///
    /// If `root` is not a directory, a table or a root policy does not load, or the directory has a
    /// manifest and does not match it. Any other policy that does not load is refused alone, and
    /// listed by [`problems`](Self::problems).
    pub fn open(root: impl Into<PathBuf>) -> Result<Self, OpenError> {
        Self::open_at(root.into(), false)
    }

    /// As [`open`](Self::open), for a directory that must be sealed.
    ///
    /// # Errors
    ///
    /// Also if it has no manifest.
    pub fn open_sealed(root: impl Into<PathBuf>) -> Result<Self, OpenError> {
        Self::open_at(root.into(), true)
    }

    fn open_at(root: PathBuf, must_be_sealed: bool) -> Result<Self, OpenError> {
        match pass::changes(&root, &Files::new(), &Trust::default(), must_be_sealed) {
            Ok(Outcome::Unsealed(changes)) => Self::first(Some(root), changes),
            Ok(Outcome::Sealed(changes)) => {
                Ok(Self { is_sealed: true, ..Self::first(Some(root), changes)? })
            }
            Ok(Outcome::Mismatched(problems)) => Err(OpenError::Files(problems)),
            Err(cause) => Err(OpenError::Root { root, cause }),
        }
    }

    /// Loads a directory from the relative paths and contents of its files. Only [`hold`](Self::hold)
    /// changes it, and a manifest among them is ignored.
    ///
    /// # Errors
    ///
    /// If a table or a root policy does not load.
    pub fn in_memory(
        files: impl IntoIterator<Item = (String, Vec<u8>)>,
    ) -> Result<Self, OpenError> {
        let mut changes = Changes::default();
        let mut jobs = BTreeMap::new();
        for (path, bytes) in files {
            match Place::of(&path) {
                Place::Table | Place::Policy => _ = jobs.insert(path, bytes),
                Place::Misnamed => changes.updated.push(((*path).into(), Tracked::misnamed(&path))),
                Place::Stray => _ = changes.strays.insert(path.into()),
                Place::Manifest | Place::Ignored => {}
            }
        }
        changes.updated.extend(parallel::map(jobs.into_iter().collect(), |(path, bytes)| {
            let state = Tracked::from_bytes(&path, &bytes);
            (path.into(), state)
        }));
        Self::first(None, changes)
    }

    fn first(root: Option<PathBuf>, changes: Changes) -> Result<Self, OpenError> {
        let mut directory = Self { root, ..Self::default() };
        directory.apply(changes);
        let essential = directory.files.iter().filter(|(path, _)| layout::is_essential(path));
        let fatal: Vec<_> =
            essential.filter_map(|(_, file)| file.problem.as_deref().cloned()).collect();
        if fatal.is_empty() { Ok(directory) } else { Err(OpenError::Files(fatal)) }
    }

    /// Where the directory is, unless it is held in memory.
    pub fn root(&self) -> Option<&Path> {
        self.root.as_deref()
    }

    /// What is in force. It shares everything with the loader.
    pub fn snapshot(&self) -> Snapshot {
        Snapshot { policies: self.policies.clone(), tables: self.tables.clone() }
    }

    /// Every file whose present version does not load or does not match the manifest, sorted by path.
    pub fn problems(&self) -> Vec<LoadError> {
        let files = self.failing.iter().filter_map(|path| self.files.get(path)?.problem.as_deref());
        let mut files: Vec<_> = self.mismatches.iter().chain(files).collect();
        files.sort_by_key(|problem| &problem.path);
        files.dedup_by_key(|problem| &problem.path);
        self.root_problem.iter().chain(files).cloned().collect()
    }

    /// Whether the directory has matched a manifest. From then on it loads only when it matches
    /// one, so a directory whose manifest was removed must be opened anew.
    pub fn is_sealed(&self) -> bool {
        self.is_sealed
    }

    /// Why the last load took nothing from a directory that has, or must have, a manifest.
    pub fn mismatches(&self) -> &[LoadError] {
        match &self.root_problem {
            Some(problem) if self.is_sealed => std::slice::from_ref(problem),
            _ => &self.mismatches,
        }
    }

    /// The files that have changed since the last call. The first call gives them all.
    pub fn take_changed_files(&mut self) -> ChangedFiles {
        let paths = self.changed.replace(BTreeSet::new());
        let paths = paths.unwrap_or_else(|| self.files.keys().cloned().collect());
        let with_entry = |path| {
            let entry = self.files.get(&path).and_then(Entry::of);
            (path, entry)
        };
        ChangedFiles(paths.into_iter().map(with_entry).collect())
    }

    /// The number of policies in force.
    pub fn policy_count(&self) -> usize {
        self.policy_count
    }

    /// Whether the last load could not read everything, so that another may do better although
    /// nothing changes on disk.
    pub fn needs_retry(&self) -> bool {
        self.is_partial
    }

    /// Loads what has changed and drops what was deleted. A file that does not load, or cannot be
    /// read, keeps its last good version.
    ///
    /// A table that was written in place may lack its end. Its rows count, and so do the
    /// restrictions of those that have vanished, until [`reload_confirmed`](Self::reload_confirmed).
    ///
    /// A sealed directory needs none of this. It takes effect exactly as its manifest says, or else
    /// not at all.
    ///
    /// This blocks, and may wait a tenth of a second for a table or a deletion to settle.
    pub fn reload(&mut self) -> Reload {
        self.load(&Trust { writers: self.writers.clone(), is_confirmed: false })
    }

    /// As [`reload`](Self::reload), for a caller who knows that the tables are whole: vanished rows
    /// restrict no more. A table that [`watch`](Self::watch) knows to be open for writing is not read.
    pub fn reload_confirmed(&mut self) -> Reload {
        self.load(&Trust { writers: self.writers.clone(), is_confirmed: true })
    }

    /// As the function [`watch`](crate::watch()), but reloads know which tables are being written
    /// and pass over them, so no writer holds a call back. `None` for a directory held in memory.
    pub fn watch(&self, on_change: impl Fn(Extent) -> bool + Send + 'static) -> Option<Watcher> {
        Some(Watcher::start(self.root()?, Some(self.writers.clone()), None, on_change))
    }

    /// As [`watch`](Self::watch), and also looks at every file after each `interval`. A network
    /// file system does not report what other machines change.
    pub fn watch_and_poll(
        &self,
        interval: Duration,
        on_change: impl Fn(Extent) -> bool + Send + 'static,
    ) -> Option<Watcher> {
        Some(Watcher::start(self.root()?, Some(self.writers.clone()), Some(interval), on_change))
    }

    fn load(&mut self, trust: &Trust) -> Reload {
        let mut changed = false;
        if let Some(root) = &self.root {
            match pass::changes(root, &self.files, trust, self.is_sealed) {
                Ok(Outcome::Unsealed(changes)) => changed = self.apply(changes),
                Ok(Outcome::Sealed(changes)) => {
                    self.is_sealed = true;
                    changed = self.apply(changes);
                }
                Ok(Outcome::Mismatched(problems)) => {
                    (self.mismatches, self.is_partial, self.root_problem) = (problems, true, None);
                }
                Err(error) => {
                    let cause = format!("cannot be read: {error}");
                    self.root_problem = Some(whole_file(&root.to_string_lossy(), cause));
                    self.is_partial = true;
                }
            }
        }
        Reload { changed, problems: self.problems() }
    }

    /// As [`reload`](Self::reload), but looks at no file outside `extent`, unless one within it is
    /// gone or unreadable, or the directory is sealed or has been swapped.
    pub fn reload_within(&mut self, extent: &Extent) -> Reload {
        let states = match (&self.root, extent) {
            _ if self.root_problem.is_some() => None,
            _ if self.is_sealed || !self.mismatches.is_empty() => {
                (*extent == Extent::NOTHING).then(Vec::new)
            }
            (Some(root), Extent::Policies(paths)) => {
                pass::policies(root, &self.files, &self.pins, paths)
            }
            _ => None,
        };
        let Some(states) = states else { return self.reload() };
        Reload { changed: self.update(states, Vec::new()), problems: self.problems() }
    }

    /// Takes uploads as they are, without a look at the disk: for a directory held in memory.
    pub fn hold<'a>(&mut self, uploads: impl IntoIterator<Item = &'a Upload>) -> Reload {
        let states = uploads.into_iter().map(|it| (it.path().into(), it.loaded().clone()));
        let changed = self.update(states.collect(), Vec::new());
        Reload { changed, problems: self.problems() }
    }

    /// Whether the policy at `path` is in force as it was last found.
    pub fn is_current(&self, path: &str) -> bool {
        let is_good = |file: &Tracked| file.policy().is_some() && file.problem.is_none();
        self.files.get(path).is_some_and(is_good)
            && self.root_problem.is_none()
            && self.mismatches.is_empty()
            && !self.failing.iter().any(|folder| layout::is_within(path, folder))
    }

    /// Answers whether the snapshot is a new one.
    fn apply(&mut self, changes: Changes) -> bool {
        let Changes { updated, deleted, strays, is_partial, pins } = changes;
        for path in strays.difference(&self.strays) {
            tracing::warn!(path = &**path, "not loaded: no policy is looked for at this path");
        }
        (self.strays, self.is_partial, self.root_problem) = (strays, is_partial, None);
        self.pins = pins;
        self.mismatches.clear();
        self.update(updated, deleted)
    }

    fn update(&mut self, updated: Vec<(Box<str>, Tracked)>, deleted: Vec<Box<str>>) -> bool {
        let mut kinds = BTreeSet::new();
        let (mut has_new_policies, mut has_new_tables) = (false, false);
        let updated = updated.into_iter().map(|(path, state)| (path, Some(state)));
        for (path, new) in updated.chain(deleted.into_iter().map(|path| (path, None))) {
            let old = self.remove(&path);
            if !old.as_ref().zip(new.as_ref()).is_some_and(|(old, new)| old.acts_like(new)) {
                self.changed.iter_mut().for_each(|changed| _ = changed.insert(path.clone()));
                let policy = new.as_ref().and_then(Tracked::policy);
                if policy.is_some_and(|policy| {
                    policies::put(&mut self.policies, &path, Ok(Arc::clone(policy)))
                }) {
                    has_new_policies = true;
                } else {
                    kinds.extend(Kind::of(&path));
                }
                if let Some(retained) = new.as_ref().and_then(Tracked::retained) {
                    retained.warn(&path);
                }
                let was_or_is_good = old.iter().chain(&new).any(|file| file.good.is_some());
                has_new_tables |= was_or_is_good && layout::is_within(&path, TABLES);
            }
            if let Some(new) = new {
                self.insert(path, new);
            }
        }

        for kind in &kinds {
            policies::rebuild(&mut self.policies, *kind, &self.files);
        }
        if has_new_tables {
            self.tables = Tables::default();
            for (_, file) in starting_with(&self.files, TABLES) {
                file.good.iter().for_each(|good| good.install(&mut self.tables));
            }
        }
        has_new_tables || has_new_policies || !kinds.is_empty()
    }

    fn remove(&mut self, path: &str) -> Option<Tracked> {
        let file = self.files.remove(path)?;
        self.policy_count -= usize::from(file.policy().is_some());
        self.failing.remove(path);
        Some(file)
    }

    fn insert(&mut self, path: Box<str>, file: Tracked) {
        self.policy_count += usize::from(file.policy().is_some());
        if file.problem.is_some() {
            self.failing.insert(path.clone());
        }
        self.files.insert(path, file);
    }
}
