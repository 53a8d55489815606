//! The thread that follows the policy store. It is apart from the one that reloads the data
//! directory, so that a store that hangs cannot hold up a revocation there.

use std::iter;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use pdp_context::LoadError;
use pdp_context::store::{AppPolicies, Store};
use prometheus::PullingGauge;
use tokio::runtime::{Builder, Runtime};
use tokio::sync::oneshot;

use crate::metrics::Metrics;
use crate::{StartError, transport};

/// Where the apps' policies are kept, if not in the data directory.
#[derive(Debug, Clone)]
pub struct PolicyStoreConfig {
    /// Holds each at `{org}/{app}/policy.xml`.
    pub store: Store,
    /// From the start of one listing to the start of the next.
    pub interval: Duration,
}

/// The policies of the store, and how the last look at it went.
pub(crate) struct PolicyStore {
    pub(crate) apps: AppPolicies,
    url: String,
    interval: Duration,
    /// When the last good sync began, or else when the server started.
    synced_at: Arc<Mutex<Instant>>,
    outage: Mutex<Option<LoadError>>,
    runtime: Option<Runtime>,
}

/// Asks for a sync. The sender is answered once it is over.
pub(crate) type Syncs = Sender<oneshot::Sender<()>>;

impl PolicyStore {
    /// Returns once the store has been read in full, however long that takes.
    pub(crate) fn open(config: &PolicyStoreConfig, metrics: &Metrics) -> Result<Self, StartError> {
        let synced_at = Arc::new(Mutex::new(Instant::now()));
        let since = Arc::clone(&synced_at);
        let age = PullingGauge::new(
            "pdp_policy_store_sync_age_seconds",
            "Time since the policy store was last read in full",
            Box::new(move || locked(&since).elapsed().as_secs_f64()),
        );
        age.and_then(|age| metrics.registry.register(Box::new(age)))
            .map_err(|error| StartError::Metrics(error.into()))?;
        let mut runtime = Builder::new_multi_thread();
        runtime.worker_threads(1).thread_name("pdp-store-io").enable_all();
        let runtime = runtime.build().map_err(StartError::Threads)?;
        let store = Self {
            apps: AppPolicies::new(config.store.clone(), runtime.handle().clone()),
            url: config.store.to_string(),
            interval: config.interval,
            synced_at,
            outage: Mutex::default(),
            runtime: Some(runtime),
        };
        // Not on the caller's thread, which may be async and then cannot block on a runtime.
        std::thread::scope(|scope| {
            let first = transport::thread("pdp-store").spawn_scoped(scope, || store.first_sync());
            first.map(drop).map_err(StartError::Threads)
        })?;
        Ok(store)
    }

    /// Why the last sync failed, if it did.
    pub(crate) fn outage(&self) -> Option<LoadError> {
        locked(&self.outage).clone()
    }

    /// Syncs on a thread of its own until the answer is dropped, and calls `on_news` after each
    /// sync that nobody asked for and that changed a policy or a problem.
    pub(crate) fn follow(
        self: Arc<Self>,
        on_news: impl Fn() + Send + 'static,
    ) -> Result<Syncs, StartError> {
        let (syncs, inbox) = mpsc::channel();
        transport::thread("pdp-store")
            .spawn(move || self.poll(&inbox, on_news))
            .map_err(StartError::Threads)?;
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
            std::thread::sleep(self.interval.min(Duration::from_secs(1)));
        }
    }

    fn poll(&self, inbox: &Receiver<oneshot::Sender<()>>, on_news: impl Fn()) {
        let (mut took, mut told) = (Duration::ZERO, None);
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
                let is_told =
                    told.is_some_and(|(old, was)| Arc::ptr_eq(&old, &apps) && was == outage);
                if !is_told {
                    on_news();
                }
                told = Some((apps, outage));
            } else {
                // They publish it, to see what changed. If they hang up first, the next poll does.
                told = None;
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
