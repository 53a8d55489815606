//! A running server: starting it and stopping it.

use std::convert::Infallible;
use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::thread::JoinHandle;

use pdp_context::directory::OpenError;
use tokio::sync::oneshot;

use crate::state::State;
use crate::{Config, Source, connections, reload, transport};

/// Why a server did not start.
#[derive(Debug, thiserror::Error)]
pub enum StartError {
    /// The address is taken, or is not one of this machine's.
    #[error("cannot listen on {address}: {cause}")]
    Listen {
        /// The address asked for.
        address: SocketAddr,
        /// What the operating system said.
        cause: io::Error,
    },
    /// The operating system refused a thread or an event queue.
    #[error("cannot start the server's threads: {0}")]
    Threads(io::Error),
    /// The data directory is missing, or a table or root policy in it does not load.
    #[error(transparent)]
    Data(#[from] OpenError),
    /// [`Server::load`] was called on a server that has its data.
    #[error("the server has loaded its data already")]
    AlreadyLoaded,
}

/// A server that runs on threads of its own, until it is stopped or dropped.
///
/// It does not authenticate its callers.
pub struct Server {
    address: SocketAddr,
    state: Arc<State>,
    running: Option<(oneshot::Sender<Infallible>, JoinHandle<()>)>,
}

impl Server {
    /// Listens and loads `source`. The server is ready when this returns.
    pub fn start(config: &Config, source: Source) -> Result<Self, StartError> {
        let server = Self::listen(config)?;
        server.load(source)?;
        Ok(server)
    }

    /// Listens without data: `/health` answers, and the other routes say 503 until [`Self::load`].
    pub fn listen(config: &Config) -> Result<Self, StartError> {
        let runtime = transport::runtime(config.threads).map_err(StartError::Threads)?;
        let bound = transport::listen(&runtime, config.listen)
            .and_then(|listener| Ok((listener.local_addr()?, listener)));
        let (address, listener) = match bound {
            Ok(bound) => bound,
            Err(cause) => {
                // Dropping a runtime panics if the caller is itself async.
                runtime.shutdown_background();
                return Err(StartError::Listen { address: config.listen, cause });
            }
        };
        let state = Arc::new(State::new(config));
        let (stop, stopped) = oneshot::channel();
        let serving = connections::serve(listener, Arc::clone(&state), stopped);
        let thread = transport::thread("pdp-serve")
            .spawn(move || {
                runtime.block_on(serving);
                // Whatever is still being decided has no caller left.
                runtime.shutdown_background();
            })
            .map_err(StartError::Threads)?;
        Ok(Self { address, state, running: Some((stop, thread)) })
    }

    /// Builds the first snapshot on the calling thread, and follows `source` from then on.
    pub fn load(&self, source: Source) -> Result<(), StartError> {
        self.state.loaded.set(reload::start(source)?).map_err(|_| StartError::AlreadyLoaded)
    }

    /// The address that the server listens on, with the real port if 0 was asked for.
    pub fn address(&self) -> SocketAddr {
        self.address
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
        }
    }
}
