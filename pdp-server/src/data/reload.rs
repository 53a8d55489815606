//! The first snapshot, and the one thread that builds every later one.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::{iter, mem};

use pdp_commands::demo;
use pdp_context::directory::{Directory, Extent, Policies, Reload, Upload, Watcher};
use pdp_context::live::Live;
use pdp_context::{LoadError, Pdp, Snapshot};
use pdp_stores::{PolicyStore, PolicyStoreConfig, SetupError, Syncs};
use tokio::sync::oneshot;

use super::access_warnings::AccessWarnings;
use super::mismatch::Mismatch;
use super::uploads::{Store, UploadError, Uploads};
use crate::config::{DataSettings, Source};
use crate::net::transport;
use crate::start_error::StartError;
use crate::telemetry::{LoadMetrics, Metrics};

/// The part of a server that exists once the first snapshot is in.
pub(crate) struct Loaded {
    pub(crate) pdp: Arc<Pdp>,
    pub(crate) reloader: Reloader,
    pub(crate) uploads: Uploads,
}

/// How a reload went.
#[derive(Debug)]
pub(crate) struct Report {
    pub(crate) changed: bool,
    pub(crate) policies: usize,
    pub(crate) problems: Vec<LoadError>,
    /// Set if nothing in the directory counts, because it does not match its manifest.
    pub(crate) mismatch: Option<Mismatch>,
    needs_retry: bool,
}

enum Event {
    Reload(Extent, oneshot::Sender<Arc<Report>>),
    /// An operator's reload, which also says that the tables are whole.
    Confirm(oneshot::Sender<Arc<Report>>),
    /// An upload has been stored. The reply says whether it is in force.
    Stored(Box<Upload>, oneshot::Sender<Result<(), UploadError>>),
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
    settings: DataSettings,
    live: Option<Arc<Live>>,
    policy_store: Option<&PolicyStoreConfig>,
    metrics: &Metrics,
) -> Result<Loaded, StartError> {
    let mut directory = match source {
        Source::Demo => Directory::in_memory(demo::files())?,
        Source::Directory(path) if settings.require_seal => Directory::open_sealed(path)?,
        Source::Directory(path) => Directory::open(path)?,
        Source::Empty => Directory::in_memory([])?,
    };
    let shared = policy_store.map(|it| open_store(it, metrics)).transpose()?;
    if shared.is_some() {
        // The wait for the store may have been long. Any problems are logged below.
        let _ = directory.reload();
    }
    let root = directory.root().map(Path::to_owned);
    let warnings = (root.as_deref())
        .map(|root| AccessWarnings::start(root, directory.take_changed_files(), live.is_none()))
        .transpose()
        .map_err(StartError::Threads)?;
    let has_manifest = Arc::new(AtomicBool::new(false));
    let pdp = Arc::new(Pdp::with_live(Snapshot::default(), live));
    let mut follower = Follower {
        directory,
        shared: shared.clone(),
        generation: 0,
        policies: 0,
        pdp: Arc::clone(&pdp),
        metrics: metrics.loading.clone(),
        logged: BTreeSet::new(),
        warnings,
        has_manifest: Arc::clone(&has_manifest),
    };
    let problems = follower.directory.problems();
    let first = follower.publish(Reload { changed: true, problems });
    tracing::info!(policies = first.policies, sealed = follower.directory.is_sealed(), "loaded");

    let (events, inbox) = mpsc::channel();
    let changes = events.clone();
    // The watcher calls once as soon as it is set up, so a change during the load is not missed.
    let on_change =
        move |extent| ask(&changes, extent).blocking_recv().is_ok_and(|report| report.needs_retry);
    let watcher = match settings.poll_interval {
        Some(interval) => follower.directory.watch_and_poll(interval, on_change),
        None => follower.directory.watch(on_change),
    };
    transport::thread("pdp-reload")
        .spawn(move || follower.follow(&inbox))
        .map_err(StartError::Threads)?;
    let stored = events.clone();
    let (uploads, syncs) = if let Some(shared) = shared {
        // Every reload publishes what has been read from the store by then.
        let publish = move || ask(&stored, Extent::NOTHING).blocking_recv().is_ok();
        let on_store_change = publish.clone();
        let syncs = Arc::clone(&shared)
            .follow(move || _ = on_store_change())
            .map_err(StartError::Threads)?;
        let enforce = move |_| publish().then_some(()).ok_or(UploadError::NotInForce);
        (Uploads::new(Store::Shared(shared), Arc::new(enforce)), Some(syncs))
    } else {
        let asked = events.clone();
        let find_mismatch = Arc::new(move || {
            let look = || ask(&asked, Extent::Whole).blocking_recv().ok()?.mismatch.clone();
            has_manifest.load(Ordering::Relaxed).then(look).flatten()
        });
        let store = root.map_or(Store::Memory, |root| Store::Directory(root, find_mismatch));
        (Uploads::new(store, Arc::new(move |upload| enforce(&stored, upload))), None)
    };
    Ok(Loaded { pdp, uploads, reloader: Reloader { events, syncs, _watcher: watcher } })
}

fn open_store(
    config: &PolicyStoreConfig,
    metrics: &Metrics,
) -> Result<Arc<PolicyStore>, StartError> {
    match PolicyStore::open(config, &metrics.registry, transport::thread) {
        Ok(store) => Ok(Arc::new(store)),
        Err(SetupError::Metrics(error)) => Err(StartError::Metrics(error.into())),
        Err(SetupError::Threads(error)) => Err(StartError::Threads(error)),
    }
}

fn ask(events: &Sender<Event>, extent: Extent) -> oneshot::Receiver<Arc<Report>> {
    let (reply, report) = oneshot::channel();
    // If the thread is gone, `reply` is dropped and the receiver says so.
    let _ = events.send(Event::Reload(extent, reply));
    report
}

fn enforce(events: &Sender<Event>, upload: Upload) -> Result<(), UploadError> {
    let (reply, outcome) = oneshot::channel();
    // If the thread is gone, `reply` is dropped and the receiver says so.
    let _ = events.send(Event::Stored(Box::new(upload), reply));
    outcome.blocking_recv().unwrap_or(Err(UploadError::NotInForce))
}

struct Follower {
    directory: Directory,
    /// If set, its apps take the place of the directory's.
    shared: Option<Arc<PolicyStore>>,
    /// The generation of the store's policies that are in force.
    generation: u64,
    /// How many policies are in force.
    policies: usize,
    pdp: Arc<Pdp>,
    metrics: LoadMetrics,
    /// The current problems, so that each is logged once and not on every reload.
    logged: BTreeSet<String>,
    warnings: Option<AccessWarnings>,
    /// Tells uploads whether the directory is held to a manifest.
    has_manifest: Arc<AtomicBool>,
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
                        uploads.push((*upload, reply));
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
                let _ = reply.send(match &report.mismatch {
                    Some(mismatch) => Err(UploadError::HeldBack(mismatch.clone())),
                    None if self.directory.is_current(upload.path()) => Ok(()),
                    None => Err(UploadError::NotInForce),
                });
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
            if let Some(warnings) = &self.warnings {
                warnings.check(self.directory.take_changed_files());
            }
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
        let mismatch = Mismatch::of(self.directory.mismatches());
        let has_manifest = self.directory.is_sealed() || mismatch.is_some();
        self.has_manifest.store(has_manifest, Ordering::Relaxed);
        Report { changed, policies: self.policies, problems, mismatch, needs_retry }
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
