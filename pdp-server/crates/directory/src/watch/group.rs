//! A set of the system's watches, one for each folder.

use std::path::{Path, PathBuf};
use std::sync::mpsc::Sender;

use hashbrown::HashMap;
use notify::{Config, Event, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher};

use super::Message;
use crate::stamp::Identity;
use crate::writers::Writers;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    /// The files in a folder, and writes to them.
    Contents,
    /// Only its names, so that a log file beside the data directory costs nothing.
    Names,
}

#[derive(Debug)]
pub(super) struct Notice(pub(super) Scope, pub(super) notify::Result<Event>);

#[derive(Debug, thiserror::Error)]
pub(super) enum Gap {
    #[error("it has too many folders")]
    TooManyFolders,
    #[error(transparent)]
    System(#[from] notify::Error),
}

#[derive(Default)]
pub(super) struct Renewal {
    pub(super) has_grown: bool,
    /// Why some changes would go unnoticed.
    pub(super) gap: Option<Gap>,
}

/// The watches of one scope.
pub(super) struct Group {
    scope: Scope,
    notices: Sender<Message>,
    writers: Option<Writers>,
    watcher: Option<RecommendedWatcher>,
    /// The watches, each with the folder that its name led to when it was set.
    watched: HashMap<PathBuf, Option<Identity>>,
    /// While renewing, the watches that have not been asked for again.
    unclaimed: HashMap<PathBuf, Option<Identity>>,
    /// While renewing, whether a folder that is the same as before keeps its watch.
    keeps_watches: bool,
}

impl Group {
    pub(super) fn new(scope: Scope, notices: Sender<Message>, writers: Option<Writers>) -> Self {
        Self {
            scope,
            notices,
            writers,
            watcher: None,
            watched: HashMap::new(),
            unclaimed: HashMap::new(),
            keeps_watches: false,
        }
    }

    /// Sets the watch even if there was one, unless the renewal keeps watches and the folder is
    /// not another by the same name.
    pub(super) fn watch(&mut self, folder: &Path, renewal: &mut Renewal) {
        if self.contains(folder) {
            return;
        }
        let identity = folder.metadata().ok().map(|it| Identity::of(folder.into(), &it));
        let earlier = self.unclaimed.get(folder).and_then(Option::as_ref);
        let is_same = earlier.zip(identity.as_ref()).is_some_and(|(old, new)| old.is_surely(new));
        let outcome = if self.keeps_watches && is_same {
            Ok(())
        } else {
            self.watcher().and_then(|it| it.watch(folder, RecursiveMode::NonRecursive))
        };
        match outcome {
            Ok(()) => {
                renewal.has_grown |= self.unclaimed.remove(folder).is_none();
                self.watched.insert(folder.into(), identity);
            }
            Err(error) => renewal.gap = Some(error.into()),
        }
    }

    fn watcher(&mut self) -> notify::Result<&mut RecommendedWatcher> {
        let watcher = match self.watcher.take() {
            Some(watcher) => watcher,
            None => {
                let (scope, notices) = (self.scope, self.notices.clone());
                // Neither mask has the events of reading, so a reload causes none.
                let kinds = match scope {
                    Scope::Contents => EventKindMask::CORE | EventKindMask::ACCESS_CLOSE,
                    Scope::Names => {
                        EventKindMask::CREATE | EventKindMask::REMOVE | EventKindMask::MODIFY_NAME
                    }
                };
                let writers = self.writers.clone();
                let send = move |event: notify::Result<Event>| {
                    if let (Some(writers), Ok(event)) = (&writers, &event) {
                        writers.note(event);
                    }
                    _ = notices.send(Message::Notice(Notice(scope, event)));
                };
                RecommendedWatcher::new(send, Config::default().with_event_kinds(kinds))?
            }
        };
        Ok(self.watcher.insert(watcher))
    }

    pub(super) fn len(&self) -> usize {
        self.watched.len()
    }

    pub(super) fn contains(&self, folder: &Path) -> bool {
        self.watched.contains_key(folder)
    }

    /// Notes that a folder is gone, so that a new one by its name counts as growth.
    pub(super) fn forget(&mut self, folder: &Path) {
        self.watched.remove(folder);
    }

    pub(super) fn begin_renewal(&mut self, keeps_watches: bool) {
        self.keeps_watches = keeps_watches;
        self.unclaimed = std::mem::take(&mut self.watched);
    }

    pub(super) fn end_renewal(&mut self) {
        for (folder, _) in self.unclaimed.drain() {
            // This fails for a deleted folder, whose watch went with it.
            _ = self.watcher.as_mut().map(|watcher| watcher.unwatch(&folder));
        }
    }
}
