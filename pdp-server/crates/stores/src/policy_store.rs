//! The thread that follows the policy store. It is apart from the one that reloads the data
//! directory, so that a store that hangs cannot hold up a revocation there.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};
use std::{io, iter, thread};

use pdp_context::LoadError;
use prometheus::{PullingGauge, Registry};
use tokio::runtime::{Builder, Runtime};
use tokio::sync::oneshot;

use crate::{AppPolicies, PolicyStoreConfig};

/// Why the store cannot be followed.
#[derive(Debug)]
#[doc(hidden)]
pub enum SetupError {
    Metrics(prometheus::Error),
    Threads(io::Error),
}

/// Makes a named thread whose stack is large enough for loading policies.
type NewThread = fn(&str) -> thread::Builder;

/// The policies of the store, and the outcome of the last sync.
#[doc(hidden)]
pub struct PolicyStore {
    pub apps: AppPolicies,
    url: String,
    interval: Duration,
    /// When the last good sync began, or else when the server started.
    synced_at: Arc<Mutex<Instant>>,
    outage: Mutex<Option<LoadError>>,
    runtime: Option<Runtime>,
    new_thread: NewThread,
}

/// Asks for a sync. The sender is answered once it is over.
#[doc(hidden)]
pub type Syncs = Sender<oneshot::Sender<()>>;

impl PolicyStore {
    /// Returns once the store has been read in full, however long that takes.
    pub fn open(
        config: &PolicyStoreConfig,
        registry: &Registry,
        new_thread: NewThread,
    ) -> Result<Self, SetupError> {
        let synced_at = Arc::new(Mutex::new(Instant::now()));
        let since = Arc::clone(&synced_at);
        let age = PullingGauge::new(
            "pdp_policy_store_sync_age_seconds",
            "Time since the policy store was last read in full",
            Box::new(move || locked(&since).elapsed().as_secs_f64()),
        );
        age.and_then(|age| registry.register(Box::new(age))).map_err(SetupError::Metrics)?;
        let mut runtime = Builder::new_multi_thread();
        runtime.worker_threads(1).thread_name("pdp-store-io").enable_all();
        let runtime = runtime.build().map_err(SetupError::Threads)?;
        let store = Self {
            apps: AppPolicies::new(config.store.clone(), runtime.handle().clone()),
            url: config.store.to_string(),
            interval: config.interval,
            synced_at,
            outage: Mutex::default(),
            runtime: Some(runtime),
            new_thread,
        };
        // Not on the caller's thread, which may be async and then cannot block on a runtime.
        thread::scope(|scope| {
            let first = new_thread("pdp-store").spawn_scoped(scope, || store.first_sync());
            first.map(drop).map_err(SetupError::Threads)
        })?;
        Ok(store)
    }

    /// Why the last sync failed, if it did.
    pub fn outage(&self) -> Option<LoadError> {
        locked(&self.outage).clone()
    }

    /// Syncs on a thread of its own until the returned sender is dropped. Calls `on_change` after
    /// each sync that nobody asked for and that changed a policy or a problem.
    pub fn follow(self: Arc<Self>, on_change: impl Fn() + Send + 'static) -> io::Result<Syncs> {
        let (syncs, inbox) = mpsc::channel();
        (self.new_thread)("pdp-store").spawn(move || self.poll(&inbox, on_change))?;
        Ok(syncs)
    }

    fn first_sync(&self) {
        let mut logged = None;
        loop {
            self.sync();
            let Some(outage) = self.outage() else { return };
            if logged.as_ref() != Some(&outage) {
                tracing::warn!("not ready until the policy store can be read: {outage}");
                logged = Some(outage);
            }
            thread::sleep(self.interval.min(Duration::from_secs(1)));
        }
    }

    fn poll(&self, inbox: &Receiver<oneshot::Sender<()>>, on_change: impl Fn()) {
        let (mut took, mut reported) = (Duration::ZERO, None);
        loop {
            // A store that is slower than the interval still gets a pause.
            let pause = self.interval.saturating_sub(took).max(self.interval / 10);
            // One sync serves all who asked before it began, and nobody who asked later.
            let waiting = match inbox.recv_timeout(pause) {
                Ok(first) => iter::once(first).chain(inbox.try_iter()).collect(),
                Err(RecvTimeoutError::Timeout) => Vec::new(),
                Err(RecvTimeoutError::Disconnected) => return,
            };
            let start = Instant::now();
            self.sync();
            took = start.elapsed();
            if waiting.is_empty() {
                let (apps, outage) = (self.apps.current(), self.outage());
                let is_reported =
                    reported.is_some_and(|(old, was)| Arc::ptr_eq(&old, &apps) && was == outage);
                if !is_reported {
                    on_change();
                }
                reported = Some((apps, outage));
            } else {
                // The callers publish this sync themselves, so that they can report what changed.
                // If they hang up first, the next poll publishes it.
                reported = None;
                waiting.into_iter().for_each(|reply| _ = reply.send(()));
            }
        }
    }

    fn sync(&self) {
        let start = Instant::now();
        let outage = self.apps.sync().err().map(|error| LoadError {
            path: self.url.clone(),
            line: None,
            column: None,
            cause: error.to_string(),
        });
        if outage.is_none() {
            *locked(&self.synced_at) = start;
            if self.outage().is_some() {
                tracing::info!("the policy store can be read again");
            }
        }
        *locked(&self.outage) = outage;
    }
}

impl Drop for PolicyStore {
    fn drop(&mut self) {
        // Dropping a runtime panics on a thread that is async.
        if let Some(runtime) = self.runtime.take() {
            runtime.shutdown_background();
        }
    }
}

fn locked<T>(mutex: &Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
