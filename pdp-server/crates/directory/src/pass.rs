//! One pass over the directory on disk: how it differs from what is known.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::io::{self, ErrorKind};
use std::ops::Bound;
use std::path::{Path, PathBuf};

use hashbrown::HashSet;

use crate::changes::{Changes, Outcome};
use crate::file::{Files, Opened, SETTLE, Tracked, starting_with};
use crate::layout::{self, Place, TABLES};
use crate::scan::{Found, Pins, scan};
use crate::stamp::has_other_names;
use crate::trust::Trust;
use crate::{parallel, seal};

/// How often a pass starts over because the directory was swapped under it.
const ATTEMPTS: usize = 3;

/// The changes that lead from `known` to one version of the directory.
pub(crate) fn changes(
    root: &Path,
    known: &Files,
    trust: &Trust,
    must_be_sealed: bool,
) -> io::Result<Outcome> {
    attempts(|| {
        if must_be_sealed || seal::has_manifest(root) {
            return seal::changes(root, known);
        }
        let changes = unsealed(root, known, trust)?;
        Ok(changes.filter(|_| !seal::has_manifest(root)).map(Outcome::Unsealed))
    })
}

/// Every file as it is, whatever a manifest says.
pub(crate) fn regardless_of_seal(root: &Path) -> io::Result<Changes> {
    attempts(|| unsealed(root, &Files::new(), &Trust::default()))
}

fn attempts<T>(attempt: impl Fn() -> io::Result<Option<T>>) -> io::Result<T> {
    let outcome = (0..ATTEMPTS).find_map(|_| attempt().transpose());
    outcome.unwrap_or_else(|| Err(io::Error::other("it keeps being swapped")))
}

/// `None` if the directory was swapped meanwhile.
fn unsealed(root: &Path, known: &Files, trust: &Trust) -> io::Result<Option<Changes>> {
    let mut pass = Pass::new(known, trust);
    let pins = scan(root, |path: &str, found: Found<'_>| {
        pass.visit(path, found);
        true
    })?;
    pass.load();
    pass.find_deleted(root)?;
    Ok(pins.hold().then_some(Changes { pins, ..pass.changes }))
}

/// The present state of some policy files, in the version of the directory that `pins` holds.
/// `None` where it takes a whole pass to tell: after a swap, or for a file that is not plainly there.
pub(crate) fn policies(
    root: &Path,
    known: &Files,
    pins: &Pins,
    paths: &BTreeSet<String>,
) -> Option<Vec<(Box<str>, Tracked)>> {
    let new = Tracked::default();
    let states = parallel::map(paths.iter().map(String::as_str).collect(), |path| {
        let location = Some(root.join(path)).filter(|_| Place::of(path) == Place::Policy)?;
        location.metadata().ok().filter(|it| it.is_file() && !has_other_names(it))?;
        let state = known.get(path).unwrap_or(&new).reread(path, Opened::at(&location).ok()?);
        Some((path.into(), state.ok()?))
    });
    (pins.hold() && !seal::has_manifest(root)).then(|| states.into_iter().collect())?
}

enum Job {
    /// Opened at once, so that a write that begins later in the pass is noticed.
    Table(io::Result<Opened>),
    Policy(PathBuf),
}

struct Pass<'a> {
    known: &'a Files,
    trust: &'a Trust,
    /// The known paths that are still there, or may be.
    present: HashSet<&'a str>,
    jobs: Vec<(u64, Box<str>, Job)>,
    changes: Changes,
}

impl<'a> Pass<'a> {
    fn new(known: &'a Files, trust: &'a Trust) -> Self {
        let present = HashSet::with_capacity(known.len());
        Self { known, trust, present, jobs: Vec::new(), changes: Changes::default() }
    }

    fn visit(&mut self, path: &str, found: Found<'_>) {
        match (found, Place::of(path)) {
            (_, Place::Manifest) => {}
            (Found::File { location, stamp }, place @ (Place::Table | Place::Policy)) => {
                let unchanged = self.meet(path).filter(|known| known.stamp == Some(stamp));
                if unchanged.is_some_and(|it| !self.trust.is_confirmed || it.retained().is_none()) {
                    return;
                }
                let job = match place {
                    Place::Table => Job::Table(Opened::at(location)),
                    _ => Job::Policy(location.into()),
                };
                self.jobs.push((stamp.size(), path.into(), job));
            }
            (Found::File { .. } | Found::Unreadable(_), Place::Misnamed) => {
                self.meet(path);
                self.changes.updated.push((path.into(), Tracked::misnamed(path)));
                // It may be a table that was renamed, which must not count as deleted.
                let tables = starting_with(self.known, TABLES).filter(|(_, t)| t.good.is_some());
                self.present.extend(tables.map(|(path, _)| path));
            }
            (Found::File { .. }, Place::Stray) => {
                self.changes.strays.insert(path.into());
            }
            // Docker leaves a folder when it is asked to mount a file that is missing.
            (Found::Folder { .. }, Place::Table) => {
                self.unreadable(path, &ErrorKind::IsADirectory.into());
            }
            (Found::Unreadable(_), Place::Ignored) if layout::below(path, TABLES).is_some() => {}
            (Found::Unreadable(error), _) => self.unreadable(path, &error),
            _ => {}
        }
    }

    fn meet(&mut self, path: &str) -> Option<&'a Tracked> {
        let (path, known) = self.known.get_key_value(path)?;
        self.present.insert(path);
        Some(known)
    }

    fn unreadable(&mut self, path: &str, error: &io::Error) {
        let state = self.meet(path).unwrap_or(&Tracked::default()).unreadable(path, error);
        self.changes.updated.push((path.into(), state));
        self.changes.is_partial = true;
        self.present.extend(starting_with(self.known, &format!("{path}/")).map(|(path, _)| path));
    }

    fn load(&mut self) {
        // The largest first, so that the other cores do the rest meanwhile.
        self.jobs.sort_by_key(|(size, ..)| Reverse(*size));
        let (known, trust, new) = (self.known, self.trust, Tracked::default());
        let results = parallel::map(std::mem::take(&mut self.jobs), |(_, path, job)| {
            let old = known.get(&path).unwrap_or(&new);
            let state = match job {
                Job::Table(opened) => opened.and_then(|file| old.reread_table(&path, file, trust)),
                Job::Policy(location) => Opened::at(&location).and_then(|it| old.reread(&path, it)),
            };
            (path, state)
        });
        for (path, state) in results {
            match state {
                Ok(state) => self.changes.updated.push((path, state)),
                Err(error) if Place::of(&path) == Place::Table && trust.can_wait_out(&error) => {
                    let state = known.get(&path).unwrap_or(&new).busy(&path);
                    self.changes.updated.push((path, state));
                    self.changes.is_partial = true;
                }
                Err(error) => self.unreadable(&path, &error),
            }
        }
    }

    /// Looks twice, since git and many editors replace a file by deleting it first.
    fn find_deleted(&mut self, root: &Path) -> io::Result<()> {
        let mut missing = BTreeSet::new();
        for (path, file) in self.known.iter().filter(|(path, _)| !self.present.contains(&***path)) {
            if file.good.is_some() {
                missing.insert(&**path);
            } else {
                self.changes.deleted.push(path.clone());
            }
        }
        if missing.is_empty() {
            return Ok(());
        }
        std::thread::sleep(SETTLE);
        let count = missing.len();
        missing.retain(|path| !self.trust.doubts_deletion(path));
        scan(root, |path: &str, found: Found<'_>| {
            match found {
                Found::Folder { .. } => {
                    let inside = format!("{path}/");
                    let from = (Bound::Included(&*inside), Bound::Unbounded);
                    let next = missing.range::<str, _>(from).next();
                    return next.is_some_and(|next| next.starts_with(&inside));
                }
                Found::File { .. } => _ = missing.remove(path),
                Found::Unreadable(_) => missing.retain(|file| !layout::is_within(file, path)),
                Found::Link { .. } => {}
            }
            true
        })?;
        self.changes.is_partial |= missing.len() < count;
        self.changes.deleted.extend(missing.into_iter().map(Box::from));
        Ok(())
    }
}
