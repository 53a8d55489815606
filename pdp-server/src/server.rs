//! A running server: starting it and stopping it.

use std::convert::Infallible;
use std::net::SocketAddr;
use std::sync::{Arc, Mutex, mpsc};
use std::thread::JoinHandle;

use pdp_context::live::{Live, LiveConfig};
use pdp_stores::PolicyStoreConfig;
use tokio::sync::oneshot;

use crate::auth::Guard;
use crate::config::{Config, DataSettings, Source};
use crate::data;
use crate::http::State;
use crate::limits::Limits;
use crate::net::{self, Listeners, transport};
use crate::start_error::StartError;

/// A server that runs on threads of its own, until it is stopped or dropped.
pub struct Server {
    address: SocketAddr,
    decision_address: Option<SocketAddr>,
    /// Disconnects once every source of keys has been asked.
    keys_tried: Mutex<mpsc::Receiver<Infallible>>,
    state: Arc<State>,
    live: Option<Arc<Live>>,
    policy_store: Option<PolicyStoreConfig>,
    running: Option<(oneshot::Sender<Infallible>, JoinHandle<()>)>,
}

impl Server {
    /// Listens and loads `source`. The server is ready when this returns, unless its
    /// OIDC issuer gave it no keys: then it goes on asking.
    pub fn start(config: &Config, source: Source) -> Result<Self, StartError> {
        let server = Self::listen(config)?;
        server.load(source)?;
        Ok(server)
    }

    /// Listens without data: `/health` answers, and the other routes say 503 until [`Self::load`].
    pub fn listen(config: &Config) -> Result<Self, StartError> {
        Self::listen_within(config, Limits::default())
    }

    /// As [`Self::listen`], with other limits than the default ones.
    pub fn listen_within(config: &Config, limits: Limits) -> Result<Self, StartError> {
        let guard = Guard::open(&config.authentication, config.api_key_file.as_deref())?;
        let tls = config.tls.as_ref().map(net::tls_acceptor).transpose()?;
        let state = Arc::new(State::new(config, limits, guard, tls)?);
        let live = LiveConfig {
            upstream: config.upstream.clone(),
            cache: config.cache.clone(),
            delegation_store: config.delegation_store.clone().map(pdp_stores::policy_blobs),
        };
        let is_remote = live.upstream.is_some() || live.delegation_store.is_some();
        let live = is_remote
            .then(|| Live::new(&live, &state.metrics.registry).map(Arc::new))
            .transpose()?;
        let runtime = transport::runtime(config.threads).map_err(StartError::Threads)?;
        let listeners = match Listeners::bind(&runtime, config) {
            Ok(listeners) => listeners,
            Err(error) => {
                // Dropping a runtime panics if the caller is itself async.
                runtime.shutdown_background();
                return Err(error);
            }
        };
        let (address, decision_address) = listeners.addresses();
        let (tried, keys_tried) = mpsc::channel();
        runtime.spawn(state.guard.follow(tried));
        let (stop, stopped) = oneshot::channel();
        let serving = net::serve(listeners, Arc::clone(&state), stopped);
        let thread = transport::thread("pdp-serve")
            .spawn(move || {
                runtime.block_on(serving);
                // Whatever is still being decided has no caller left.
                runtime.shutdown_background();
            })
            .map_err(StartError::Threads)?;
        let keys_tried = Mutex::new(keys_tried);
        Ok(Self {
            address,
            decision_address,
            keys_tried,
            state,
            live,
            policy_store: config.policy_store.clone(),
            running: Some((stop, thread)),
        })
    }

    /// Builds the first snapshot on the calling thread, and follows `source` from then on.
    /// With a policy store, this waits until the store can be read.
    pub fn load(&self, source: Source) -> Result<(), StartError> {
        self.load_with(source, DataSettings::default())
    }

    /// As [`Self::load`], with other settings for a data directory than the default ones.
    pub fn load_with(&self, source: Source, settings: DataSettings) -> Result<(), StartError> {
        let loaded = data::start(
            source,
            settings,
            self.live.clone(),
            self.policy_store.as_ref(),
            &self.state.metrics,
        )?;
        self.state.loaded.set(loaded).map_err(|_| StartError::AlreadyLoaded)?;
        // Nothing is ever sent, so this returns when the channel disconnects.
        let _ = self.keys_tried.lock().map(|tried| tried.recv());
        Ok(())
    }

    /// The address that the server listens on, with the real port if 0 was asked for.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// The address of `/decision`, if it has one of its own.
    pub fn decision_address(&self) -> Option<SocketAddr> {
        self.decision_address
    }

    /// Tells, from any thread, how many decision requests have been answered.
    #[doc(hidden)]
    pub fn request_counter(&self) -> impl Fn() -> u64 + Send + use<> {
        let state = Arc::clone(&self.state);
        move || state.metrics.requests()
    }

    /// Calls `hook` with the body of each decision request, so that a benchmark can add a known cost
    /// to the request path. Only the first hook counts.
    #[doc(hidden)]
    pub fn before_each_decision(&self, hook: impl Fn(&[u8]) + Send + Sync + 'static) {
        self.state.before_decision.get_or_init(|| Box::new(hook));
    }

    /// Returns a function that closes the decision log, for an exit that skips [`Self::stop`].
    pub(crate) fn log_closer(&self) -> impl FnOnce() + Send + use<> {
        let state = Arc::clone(&self.state);
        move || state.decision_log.iter().for_each(|log| log.close())
    }

    /// Turns `/ready` to 503, finishes the requests in flight and closes the port. Blocks meanwhile.
    pub fn stop(self) {
        drop(self);
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.running.take() {
            drop(stop);
            if thread.join().is_err() {
                tracing::error!("the server's thread ended in a panic");
            }
            if let Some(log) = &self.state.decision_log {
                log.close();
            }
        }
    }
}
