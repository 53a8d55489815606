//! Keeps the system's watches on the folders that the loader reads, and reads their events.
//!
//! Each folder has a watch of its own. A recursive one would enter `.git`, and would miss what
//! symbolic links lead to.

use std::path::{Path, PathBuf};
use std::sync::mpsc::Sender;

use hashbrown::{HashMap, HashSet};
use notify::EventKind;
use notify::event::{AccessKind, AccessMode, ModifyKind, RenameMode};

use super::Message;
use super::burst::Change;
use super::group::{Gap, Group, Notice, Renewal, Scope};
use crate::Extent;
use crate::layout::{self, Kind, MANIFEST, POLICIES, Place, TABLES};
use crate::route::route;
use crate::scan::{Found, VERSION_LINK, scan};
use crate::writers::{SEES_CLOSE, Writers};

/// Watches count against a limit that all of a user's programs share.
const MAX_FOLDERS: usize = 16_384;
/// Delegation folders get fewer watches, since a new delegation also changes its table, which is
/// watched.
const MAX_FOLDERS_WITH_DELEGATIONS: usize = 4096;

pub(super) struct Watches {
    contents: Group,
    names: Group,
    /// The relative path of each watched folder and of each linked file, by its location.
    paths: HashMap<PathBuf, String>,
    /// For each link or folder on the way to a file, the relative path that it affects.
    steps: HashMap<PathBuf, String>,
    /// The folders that links give more than one path, of which `paths` has only the first.
    shared: HashSet<PathBuf>,
    /// What has changed since it was last taken.
    extent: Extent,
    is_stale: bool,
    /// Whether an event has told of a change to folders or links since the last renewal.
    has_moved: bool,
}

impl Watches {
    pub(super) fn new(notices: Sender<Message>, writers: Writers) -> Self {
        Self {
            contents: Group::new(Scope::Contents, notices.clone(), Some(writers)),
            names: Group::new(Scope::Names, notices, None),
            paths: HashMap::new(),
            steps: HashMap::new(),
            shared: HashSet::new(),
            extent: Extent::Whole,
            is_stale: true,
            has_moved: false,
        }
    }

    /// Whether folders or links may have changed since the last renewal.
    pub(super) fn is_stale(&self) -> bool {
        self.is_stale
    }

    pub(super) fn mark_stale(&mut self) {
        self.is_stale = true;
    }

    pub(super) fn has_whole_extent(&self) -> bool {
        self.is_stale || self.extent == Extent::Whole
    }

    pub(super) fn take_extent(&mut self) -> Extent {
        let extent = std::mem::replace(&mut self.extent, Extent::NOTHING);
        if self.is_stale { Extent::Whole } else { extent }
    }

    /// Whether a write to the file at `location` is reported as one to `path`.
    pub(super) fn covers(&self, path: &str, location: &Path) -> bool {
        let folder = location.parent().filter(|folder| self.contents.contains(folder));
        let known = folder.and_then(|folder| self.paths.get(folder));
        known.zip(path.rsplit_once('/')).is_some_and(|(known, (parent, _))| known == parent)
    }

    pub(super) fn renew(&mut self, root: &Path) -> Renewal {
        let mut renewal = Renewal::default();
        self.is_stale = false;
        self.extent = Extent::Whole;
        self.shared.clear();
        self.paths.clear();
        self.steps.clear();
        // Setting a watch waits until the system's events have been read, and a table that is
        // written without pause never lets them run out.
        self.contents.begin_renewal(!std::mem::take(&mut self.has_moved));
        self.names.begin_renewal(false);
        // Losing the whole directory is reported as losing the tables.
        self.follow(TABLES, root, &mut renewal);
        self.follow(TABLES, &root.join(VERSION_LINK), &mut renewal);
        self.follow(TABLES, &root.join(TABLES), &mut renewal);
        self.follow(POLICIES, &root.join(POLICIES), &mut renewal);
        self.follow(MANIFEST, &root.join(MANIFEST), &mut renewal);
        let scanned = scan(root, |path: &str, found: Found<'_>| match found {
            Found::Folder { location } => self.watch_folder(path, location, &mut renewal),
            Found::Link { location } => {
                self.follow(path, location, &mut renewal);
                true
            }
            Found::File { .. } | Found::Unreadable(_) => true,
        });
        if let Err(error) = scanned {
            renewal.gap = Some(notify::Error::io(error).into());
        }
        self.contents.end_renewal();
        self.names.end_renewal();
        renewal
    }

    fn watch_folder(&mut self, path: &str, location: &Path, renewal: &mut Renewal) -> bool {
        if !self.has_room(path, renewal) {
            return false;
        }
        self.contents.watch(location, renewal);
        if self.paths.entry(location.into()).or_insert_with(|| path.into()) != path {
            self.shared.insert(location.into());
        }
        true
    }

    fn has_room(&self, path: &str, renewal: &mut Renewal) -> bool {
        let is_delegation = Kind::of(path) == Some(Kind::Delegation);
        let limit = if is_delegation { MAX_FOLDERS_WITH_DELEGATIONS } else { MAX_FOLDERS };
        let has_room = self.contents.len() + self.names.len() < limit;
        if !has_room {
            renewal.gap = Some(Gap::TooManyFolders);
        }
        has_room
    }

    /// Watches each name that decides where `location` leads, and the file that it leads to.
    fn follow(&mut self, path: &str, location: &Path, renewal: &mut Renewal) {
        if !self.has_room(path, renewal) {
            return;
        }
        let steps = route(location);
        for step in &steps {
            let Some(folder) = step.parent() else { continue };
            self.names.watch(folder, renewal);
            self.steps.entry(step.clone()).or_insert_with(|| path.into());
            if step.symlink_metadata().is_ok_and(|metadata| metadata.is_file()) {
                self.contents.watch(folder, renewal);
                self.paths.entry(step.clone()).or_insert_with(|| path.into());
            }
        }
        // A link may have been swapped before its watch was set.
        self.is_stale |= route(location) != steps;
    }

    pub(super) fn interpret(&mut self, Notice(scope, event): Notice) -> Vec<Change> {
        let Some(event) = event.ok().filter(|event| !event.need_rescan()) else {
            self.is_stale = true;
            return vec![Change::Hint];
        };
        // Each half of a rename has an event of its own too.
        if event.kind == EventKind::Modify(ModifyKind::Name(RenameMode::Both)) {
            return Vec::new();
        }
        let change = |location: &PathBuf| match scope {
            Scope::Contents => self.change_of_contents(location, event.kind),
            Scope::Names => {
                let path = match self.steps.get(location) {
                    Some(path) => path.clone(),
                    // A folder that holds a step has itself been moved or deleted.
                    None if self.names.contains(location) => POLICIES.into(),
                    None => return None,
                };
                (self.is_stale, self.has_moved) = (true, true);
                Some(if is_removal(event.kind) { loss(path) } else { Change::Plain })
            }
        };
        event.paths.iter().filter_map(change).collect()
    }

    fn change_of_contents(&mut self, location: &Path, kind: EventKind) -> Option<Change> {
        let name = location.file_name()?.to_string_lossy();
        let path = match self.paths.get(location) {
            Some(path) => path.clone(),
            None if layout::is_hidden(&name) && name != VERSION_LINK => return None,
            None => format!("{}/{name}", self.paths.get(location.parent()?)?),
        };
        // A write is always to a file. Skipping the check for a folder keeps up with a fast writer.
        let is_write =
            matches!(kind, EventKind::Modify(ModifyKind::Data(_)) | EventKind::Access(_));
        let metadata = if is_write { None } else { location.symlink_metadata().ok() };
        let was_folder = self.contents.contains(location);
        let is_structure = was_folder || metadata.as_ref().is_some_and(|it| !it.is_file());
        if was_folder && is_removal(kind) {
            self.contents.forget(location);
        }
        self.is_stale |= is_structure;
        self.has_moved |= is_structure;

        let place = Place::of(&path);
        if place == Place::Ignored && !is_structure {
            return None;
        }
        let has_other_paths = self.paths.contains_key(location)
            || location.parent().is_some_and(|folder| self.shared.contains(folder));
        let is_one_policy = place == Place::Policy && !has_other_paths && !is_removal(kind);
        self.extent.widen(if is_one_policy { Extent::policy(&path) } else { Extent::Whole });

        let is_table = place == Place::Table;
        Some(match kind {
            _ if is_removal(kind) => loss(path),
            EventKind::Modify(ModifyKind::Name(_)) => Change::Replaced(path),
            EventKind::Modify(ModifyKind::Data(_)) if is_table => Change::Writing(path),
            EventKind::Create(_) if is_table => {
                let is_open = SEES_CLOSE && metadata.is_some_and(|it| it.len() == 0);
                Change::Created { path, is_open }
            }
            EventKind::Access(AccessKind::Close(AccessMode::Write)) if is_table => {
                Change::Closed(path)
            }
            _ if is_table => Change::Hint,
            _ => Change::Plain,
        })
    }
}

fn is_removal(kind: EventKind) -> bool {
    matches!(kind, EventKind::Remove(_) | EventKind::Modify(ModifyKind::Name(RenameMode::From)))
}

fn loss(path: String) -> Change {
    if layout::may_restrict(&path) { Change::Lost(path) } else { Change::Plain }
}
