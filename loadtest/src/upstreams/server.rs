//! A running simulator: starting it, steering it and stopping it.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::io;
use std::net::{Ipv4Addr, SocketAddr};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::thread::{self, JoinHandle};

use pdp_context::LoadError;
use pdp_context::directory::Watcher;
use pdp_server::transport;
use tokio::sync::oneshot;

use super::added_rows::AddedRows;
use super::behaviour::Behaviours;
use super::counts::Counts;
use super::http::{self, State};
use super::source::Source;
use super::{Behaviour, Call, Service};

/// What a simulator is started with.
#[derive(Debug, Clone)]
pub struct Config {
    /// The data directory to answer from.
    pub data: PathBuf,
    /// The address to listen on. Port 0 takes a free port.
    pub listen: SocketAddr,
    /// The number of threads that answer calls.
    pub threads: NonZeroUsize,
    /// How services behave at first. Those left out are healthy.
    pub behaviours: BTreeMap<Service, Behaviour>,
    /// The seed that picks which calls an error rate fails.
    pub seed: u64,
    /// Whether a call must carry the credential that Altinn's service asks for.
    pub require_credentials: bool,
}

impl Config {
    /// Healthy services on one thread and a free loopback port, open to every caller.
    pub fn new(data: impl Into<PathBuf>) -> Self {
        Self {
            data: data.into(),
            listen: (Ipv4Addr::LOCALHOST, 0).into(),
            threads: NonZeroUsize::MIN,
            behaviours: BTreeMap::new(),
            seed: 0,
            require_credentials: false,
        }
    }
}

/// Why a simulator did not start.
#[derive(Debug, thiserror::Error)]
pub enum StartError {
    /// The data directory is missing, or a table in it does not load.
    #[error(transparent)]
    Data(#[from] LoadError),
    /// The address is taken, or is not one of this machine's.
    #[error("cannot listen on {address}: {cause}")]
    Listen {
        /// The address asked for.
        address: SocketAddr,
        /// What the operating system said.
        cause: io::Error,
    },
    /// The operating system refused a thread or an event queue.
    #[error("cannot start the simulator's threads: {0}")]
    Threads(io::Error),
}

/// A simulator that runs on threads of its own, until it is dropped.
pub struct Upstreams {
    address: SocketAddr,
    state: Arc<State>,
    running: Option<(oneshot::Sender<Infallible>, JoinHandle<()>)>,
    _watcher: Watcher,
}

impl Upstreams {
    /// Loads the data directory, listens, and follows the directory from then on.
    pub fn start(config: Config) -> Result<Self, StartError> {
        let Config { data, listen, threads, behaviours, seed, require_credentials } = config;
        let state = Arc::new(State {
            source: Arc::new(Source::open(data)?),
            added: AddedRows::default(),
            behaviours: Behaviours::new(seed),
            counts: Counts::default(),
            require_credentials,
        });
        behaviours.into_iter().for_each(|(service, it)| state.behaviours.set(service, it));

        let runtime = transport::runtime(threads).map_err(StartError::Threads)?;
        let bound = transport::listen(&runtime, listen).and_then(|it| Ok((it.local_addr()?, it)));
        let (address, listener) = match bound {
            Ok(bound) => bound,
            Err(cause) => {
                // Dropping a runtime panics if the caller is itself async.
                runtime.shutdown_background();
                return Err(StartError::Listen { address: listen, cause });
            }
        };
        runtime.spawn(http::serve(listener, Arc::clone(&state)));
        let (stop, stopped) = oneshot::channel();
        let thread = (thread::Builder::new().name("upstreams".to_owned()))
            .spawn(move || _ = runtime.block_on(stopped))
            .map_err(StartError::Threads)?;
        let _watcher = Arc::clone(&state.source).follow();
        Ok(Self { address, state, running: Some((stop, thread)), _watcher })
    }

    /// The address that it listens on, with the real port if 0 was asked for.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// The base of every service, as `--upstream` takes it.
    pub fn url(&self) -> String {
        format!("http://{}", self.address)
    }

    /// Sets how `service` treats the calls that come from now on.
    pub fn set(&self, service: Service, behaviour: Behaviour) {
        self.state.behaviours.set(service, behaviour);
    }

    /// Sets how every service treats the calls that come from now on.
    pub fn set_all(&self, behaviour: Behaviour) {
        Service::ALL.into_iter().for_each(|service| self.set(service, behaviour));
    }

    /// Reloads the directory, and returns once all earlier changes to it are in force. After an
    /// error, the last good data stays in force.
    pub fn reload(&self) -> Result<(), LoadError> {
        self.state.source.reload()
    }

    /// How often `call` has come. It is counted when its answer is worked out, before any delay.
    pub fn count(&self, call: Call) -> u64 {
        self.state.counts.of(call)
    }

    /// The count of each call that has come at all.
    pub fn counts(&self) -> BTreeMap<Call, u64> {
        self.state.counts.all().filter(|(_, count)| *count > 0).collect()
    }

    /// The number of calls that are being held back now.
    pub fn in_flight(&self) -> u64 {
        self.state.counts.in_flight()
    }

    /// The most calls that have been in flight at once.
    pub fn peak_in_flight(&self) -> u64 {
        self.state.counts.peak()
    }

    /// Sets the counts and the peak to zero.
    pub fn reset_counts(&self) {
        self.state.counts.reset();
    }
}

impl Drop for Upstreams {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.running.take() {
            drop(stop);
            if thread.join().is_err() {
                tracing::error!("the simulator's thread ended in a panic");
            }
        }
    }
}
