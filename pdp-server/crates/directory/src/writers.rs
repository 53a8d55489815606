//! What the watcher has seen of programs that write files in place.

use std::iter::successors;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use hashbrown::{HashMap, HashSet};
use notify::event::{AccessKind, AccessMode, ModifyKind};
use notify::{Event, EventKind};

use crate::stamp::{Identity, Stamp};

/// Only Linux reports that a file was closed.
pub(crate) const SEES_CLOSE: bool = cfg!(target_os = "linux");

/// How long a silent writer, or a directory that is being rebuilt, may put a load off.
pub(crate) const MAX_WRITER_WAIT: Duration = Duration::from_secs(30);

/// Clones share what they know.
#[derive(Debug, Clone, Default)]
pub(crate) struct Writers(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    /// The files that were written under their present names, by location.
    files: Mutex<HashMap<PathBuf, Written>>,
    /// The relative paths of the files and folders that were deleted, and may be on their way back.
    awaited: Mutex<HashSet<String>>,
    is_watched: AtomicBool,
}

#[derive(Debug, Clone, Copy)]
struct Written {
    inode: u64,
    /// The time of the last write, until the file is closed.
    open: Option<Instant>,
}

impl Writers {
    /// This runs on the thread that gets the system's events, because the watcher's own thread
    /// may be waiting for a reload.
    pub(crate) fn note(&self, event: &Event) {
        if event.need_rescan() {
            // A close may be among the events that were lost.
            self.files().values_mut().for_each(|file| file.open = None);
        }
        // Policies need no entry: a half-written one is not XML, and is refused anyway.
        for location in event.paths.iter().filter(|it| it.extension().is_none_or(|e| e != "xml")) {
            match event.kind {
                EventKind::Modify(ModifyKind::Data(_)) => self.note_write(location, |_| true),
                // A file made as a link is whole at once, and is never closed.
                EventKind::Create(_) => self.note_write(location, |size| size == 0),
                EventKind::Access(AccessKind::Close(AccessMode::Write)) => {
                    self.files().entry_ref(location).and_modify(|file| file.open = None);
                }
                EventKind::Remove(_) | EventKind::Modify(ModifyKind::Name(_)) => {
                    self.files().remove(location);
                }
                _ => {}
            }
        }
    }

    fn note_write(&self, location: &Path, is_write: impl Fn(u64) -> bool) {
        let file = location.symlink_metadata().ok().filter(|it| it.is_file() && is_write(it.len()));
        if let Some(file) = file {
            let (inode, open) = (Stamp::of(&file).inode(), SEES_CLOSE.then(Instant::now));
            self.files().insert(location.into(), Written { inode, open });
        }
    }

    /// Whether the file got its content under its name, and not before a rename.
    pub(crate) fn wrote(&self, file: &Identity) -> bool {
        self.get(file).is_some()
    }

    /// The time since the last write, if the file is still open.
    pub(crate) fn silence(&self, file: &Identity) -> Option<Duration> {
        Some(self.get(file)?.open?.elapsed())
    }

    pub(crate) fn set_watched(&self, is_watched: bool) {
        self.0.is_watched.store(is_watched, Ordering::Relaxed);
    }

    pub(crate) fn is_watched(&self) -> bool {
        self.0.is_watched.load(Ordering::Relaxed)
    }

    pub(crate) fn set_awaited(&self, paths: HashSet<String>) {
        *self.0.awaited.lock().unwrap_or_else(PoisonError::into_inner) = paths;
    }

    /// Whether the file at `path`, or a folder of it, was deleted by a copy that is still at work.
    pub(crate) fn awaits(&self, path: &str) -> bool {
        let awaited = self.0.awaited.lock().unwrap_or_else(PoisonError::into_inner);
        let mut names = successors(Some(path), |path| Some(path.rsplit_once('/')?.0));
        names.any(|name| awaited.contains(name))
    }

    fn get(&self, file: &Identity) -> Option<Written> {
        self.files().get(&file.location).copied().filter(|written| written.inode == file.inode)
    }

    fn files(&self) -> MutexGuard<'_, HashMap<PathBuf, Written>> {
        self.0.files.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
