//! The first snapshot, and the one thread that builds every later one.

use std::collections::BTreeSet;
use std::iter;
use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};

use pdp_context::directory::{Directory, Watcher, watch_with_retry};
use pdp_context::{LoadError, Pdp};
use tokio::sync::oneshot;

use crate::state::Loaded;
use crate::{Source, StartError, demo, transport};

/// How a reload went.
#[derive(Debug)]
pub(crate) struct Report {
    pub(crate) changed: bool,
    pub(crate) policies: usize,
    pub(crate) problems: Vec<LoadError>,
    needs_retry: bool,
}

enum Event {
    Reload(oneshot::Sender<Arc<Report>>),
    Stop,
}

/// The handle to the reloading thread, which ends when this is dropped.
pub(crate) struct Reloader {
    events: Sender<Event>,
    _watcher: Option<Watcher>,
}

impl Reloader {
    /// Returns once every change made before the call is in force. `None` if the thread has died.
    pub(crate) async fn reload(&self) -> Option<Arc<Report>> {
        ask(&self.events).await.ok()
    }
}

impl Drop for Reloader {
    fn drop(&mut self) {
        // An error means that the thread is gone already.
        let _ = self.events.send(Event::Stop);
    }
}

/// Loads `source` on the calling thread, and starts the threads that follow it.
pub(crate) fn start(source: Source) -> Result<Loaded, StartError> {
    let directory = match source {
        Source::Demo => Directory::in_memory(demo::files())?,
        Source::Directory(path) => Directory::open(path)?,
    };
    let root = directory.root().map(Path::to_owned);
    let pdp = Arc::new(Pdp::new(directory.snapshot()));
    let mut follower = Follower { directory, pdp: Arc::clone(&pdp), logged: BTreeSet::new() };
    follower.log_new(&follower.directory.problems());
    tracing::info!(policies = follower.directory.policy_count(), "loaded");

    let (events, inbox) = mpsc::channel();
    transport::thread("pdp-reload")
        .spawn(move || follower.follow(&inbox))
        .map_err(StartError::Threads)?;
    // The watcher calls once as soon as it is set up, so a change during the load is not missed.
    let watcher = root.map(|root| {
        let events = events.clone();
        watch_with_retry(&root, move || {
            ask(&events).blocking_recv().is_ok_and(|report| report.needs_retry)
        })
    });
    Ok(Loaded { pdp, reloader: Reloader { events, _watcher: watcher } })
}

fn ask(events: &Sender<Event>) -> oneshot::Receiver<Arc<Report>> {
    let (reply, report) = oneshot::channel();
    // If the thread is gone, `reply` is dropped and the receiver says so.
    let _ = events.send(Event::Reload(reply));
    report
}

struct Follower {
    directory: Directory,
    pdp: Arc<Pdp>,
    /// The problems that stand, so that each is logged once and not on every reload.
    logged: BTreeSet<String>,
}

impl Follower {
    fn follow(mut self, inbox: &Receiver<Event>) {
        while let Ok(first) = inbox.recv() {
            // One reload serves all who asked before it began, and nobody who asked later.
            let mut waiting = Vec::new();
            for event in iter::once(first).chain(inbox.try_iter()) {
                match event {
                    Event::Reload(reply) => waiting.push(reply),
                    Event::Stop => return,
                }
            }
            let report = Arc::new(self.reload());
            for reply in waiting {
                // An error means that the caller hung up.
                let _ = reply.send(Arc::clone(&report));
            }
        }
    }

    fn reload(&mut self) -> Report {
        let reload = self.directory.reload();
        let policies = self.directory.policy_count();
        if reload.changed {
            self.pdp.publish(self.directory.snapshot());
            tracing::info!(policies, "reloaded");
        }
        self.log_new(&reload.problems);
        let needs_retry = self.directory.needs_retry();
        Report { changed: reload.changed, policies, problems: reload.problems, needs_retry }
    }

    fn log_new(&mut self, problems: &[LoadError]) {
        let standing: BTreeSet<_> = problems.iter().map(LoadError::to_string).collect();
        for problem in standing.difference(&self.logged) {
            tracing::warn!("does not load: {problem}");
        }
        self.logged = standing;
    }
}
