//! The first snapshot, and the one thread that builds every later one.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::{iter, mem};

use pdp_context::directory::{Directory, Extent, Policies, Reload, Upload, Watcher};
use pdp_context::live::Live;
use pdp_context::{LoadError, Pdp, Snapshot};
use tokio::sync::oneshot;

use crate::metrics::{LoadMetrics, Metrics};
use crate::policy_store::{PolicyStore, PolicyStoreConfig, Syncs};
use crate::state::Loaded;
use crate::uploads::{Store, Uploads};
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
    Reload(Extent, oneshot::Sender<Arc<Report>>),
    /// An operator's reload, which also says that the tables are whole.
    Confirm(oneshot::Sender<Arc<Report>>),
    /// The answer is whether it is in force.
    Stored(Upload, oneshot::Sender<bool>),
    Stop,
}

/// The handle to the reloading thread, which ends when this is dropped.
pub(crate) struct Reloader {
    events: Sender<Event>,
    syncs: Option<Syncs>,
    _watcher: Option<Watcher>,
}

impl Reloader {
    /// Returns once every change made before the call is in force. `None` if the thread has died.
    pub(crate) async fn reload(&self) -> Option<Arc<Report>> {
        if let Some(syncs) = &self.syncs {
            let (reply, synced) = oneshot::channel();
            syncs.send(reply).ok()?;
            synced.await.ok()?;
        }
        let (reply, report) = oneshot::channel();
        self.events.send(Event::Confirm(reply)).ok()?;
        report.await.ok()
    }
}

impl Drop for Reloader {
    fn drop(&mut self) {
        // An error means that the thread is gone already.
        let _ = self.events.send(Event::Stop);
    }
}

/// Loads `source` on the calling thread, and starts the threads that follow it.
pub(crate) fn start(
    source: Source,
    live: Option<Arc<Live>>,
    policy_store: Option<&PolicyStoreConfig>,
    metrics: &Metrics,
) -> Result<Loaded, StartError> {
    let mut directory = match source {
        Source::Demo => Directory::in_memory(demo::files())?,
        Source::Directory(path) => Directory::open(path)?,
        Source::Empty => Directory::in_memory([])?,
    };
    let shared = policy_store.map(|it| PolicyStore::open(it, metrics).map(Arc::new)).transpose()?;
    if shared.is_some() {
        // The wait for the store may have been long. Any problems are logged below.
        let _ = directory.reload();
    }
    let root = directory.root().map(Path::to_owned);
    let pdp = Arc::new(Pdp::with_live(Snapshot::default(), live));
    let mut follower = Follower {
        directory,
        shared: shared.clone(),
        generation: 0,
        policies: 0,
        pdp: Arc::clone(&pdp),
        metrics: metrics.loading.clone(),
        logged: BTreeSet::new(),
    };
    let problems = follower.directory.problems();
    let first = follower.publish(Reload { changed: true, problems });
    tracing::info!(policies = first.policies, "loaded");

    let (events, inbox) = mpsc::channel();
    let changes = events.clone();
    // The watcher calls once as soon as it is set up, so a change during the load is not missed.
    let watcher = follower.directory.watch(move |extent| {
        ask(&changes, extent).blocking_recv().is_ok_and(|report| report.needs_retry)
    });
    transport::thread("pdp-reload")
        .spawn(move || follower.follow(&inbox))
        .map_err(StartError::Threads)?;
    let stored = events.clone();
    let (uploads, syncs) = if let Some(shared) = shared {
        // Every reload publishes what has been read from the store by then.
        let publish = move || ask(&stored, Extent::NOTHING).blocking_recv().is_ok();
        let on_news = publish.clone();
        let syncs = Arc::clone(&shared).follow(move || _ = on_news())?;
        (Uploads::new(Store::Shared(shared), Arc::new(move |_| publish())), Some(syncs))
    } else {
        let store = root.map_or(Store::Memory, Store::Directory);
        (Uploads::new(store, Arc::new(move |upload| enforce(&stored, upload))), None)
    };
    Ok(Loaded { pdp, uploads, reloader: Reloader { events, syncs, _watcher: watcher } })
}

fn ask(events: &Sender<Event>, extent: Extent) -> oneshot::Receiver<Arc<Report>> {
    let (reply, report) = oneshot::channel();
    // If the thread is gone, `reply` is dropped and the receiver says so.
    let _ = events.send(Event::Reload(extent, reply));
    report
}

fn enforce(events: &Sender<Event>, upload: Upload) -> bool {
    let (reply, is_in_force) = oneshot::channel();
    events.send(Event::Stored(upload, reply)).is_ok() && is_in_force.blocking_recv() == Ok(true)
}

struct Follower {
    directory: Directory,
    /// If set, its apps take the place of the directory's.
    shared: Option<Arc<PolicyStore>>,
    /// Of the store's policies that are in force.
    generation: u64,
    /// How many are in force.
    policies: usize,
    pdp: Arc<Pdp>,
    metrics: LoadMetrics,
    /// The problems that stand, so that each is logged once and not on every reload.
    logged: BTreeSet<String>,
}

impl Follower {
    fn follow(mut self, inbox: &Receiver<Event>) {
        while let Ok(first) = inbox.recv() {
            // One reload serves all who asked before it began, and nobody who asked later.
            let (mut extent, mut waiting, mut uploads) = (Extent::NOTHING, Vec::new(), Vec::new());
            let mut is_confirmed = false;
            for event in iter::once(first).chain(inbox.try_iter()) {
                match event {
                    Event::Reload(more, reply) => {
                        extent.widen(more);
                        waiting.push(reply);
                    }
                    Event::Confirm(reply) => {
                        is_confirmed = true;
                        waiting.push(reply);
                    }
                    Event::Stored(upload, reply) => {
                        extent.widen(Extent::policy(upload.path()));
                        uploads.push((upload, reply));
                    }
                    Event::Stop => return,
                }
            }
            let stored = uploads.iter().map(|(upload, _)| upload);
            let report = Arc::new(self.reload(&extent, is_confirmed, stored));
            for reply in waiting {
                // An error means that the caller hung up.
                let _ = reply.send(Arc::clone(&report));
            }
            for (upload, reply) in uploads {
                let _ = reply.send(self.directory.is_current(upload.path()));
            }
        }
    }

    fn reload<'a>(
        &mut self,
        extent: &Extent,
        is_confirmed: bool,
        uploads: impl Iterator<Item = &'a Upload>,
    ) -> Report {
        // What is on disk is read from there, so that of two uploads to one app the one in force
        // is the one that a restart would find.
        let reload = match self.directory.root() {
            Some(_) if is_confirmed => self.directory.reload_confirmed(),
            Some(_) => self.directory.reload_within(extent),
            None => self.directory.hold(uploads),
        };
        let report = self.publish(reload);
        if report.changed {
            tracing::info!(policies = report.policies, "reloaded");
        }
        report
    }

    /// Puts the directory and the store in force together, if either has changed.
    fn publish(&mut self, Reload { mut changed, mut problems }: Reload) -> Report {
        let stored = self.shared.as_ref().map(|shared| (shared.apps.current(), shared.outage()));
        if let Some((apps, outage)) = &stored {
            changed |= mem::replace(&mut self.generation, apps.generation) != apps.generation;
            problems.retain(|problem| !Policies::is_for_apps(&problem.path));
            problems.extend(outage.iter().chain(&apps.problems).cloned());
        }
        if changed {
            let mut snapshot = self.directory.snapshot();
            self.policies = self.directory.policy_count();
            if let Some((apps, _)) = &stored {
                let replaced = snapshot.policies.apps().filter(|(.., file)| file.is_ok()).count();
                self.policies = self.policies.saturating_sub(replaced) + apps.count;
                snapshot.policies.take_apps_from(&apps.policies);
            }
            self.pdp.publish(snapshot);
            self.metrics.published(self.policies);
        }
        self.log_new(&problems);
        let needs_retry = self.directory.needs_retry();
        Report { changed, policies: self.policies, problems, needs_retry }
    }

    fn log_new(&mut self, problems: &[LoadError]) {
        let standing: BTreeSet<_> = problems.iter().map(LoadError::to_string).collect();
        for problem in standing.difference(&self.logged) {
            tracing::warn!("does not load: {problem}");
            self.metrics.failures.inc();
        }
        self.metrics.failing_files.set(standing.len() as i64);
        self.logged = standing;
    }
}
