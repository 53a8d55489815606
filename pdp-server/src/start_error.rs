//! The errors of starting a server.

use std::io;
use std::net::SocketAddr;

use pdp_context::directory::OpenError;
use pdp_tokens::KeyError;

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
    /// The data directory is missing or does not match its manifest, or a table or root policy in
    /// it does not load.
    #[error(transparent)]
    Data(#[from] OpenError),
    /// A key, a certificate or a token setting cannot be used.
    #[error(transparent)]
    Keys(#[from] KeyError),
    /// The decision log cannot be opened.
    #[error("cannot append to the decision log {}: {cause}", path.display())]
    DecisionLog {
        /// The file.
        path: std::path::PathBuf,
        /// What the operating system said.
        cause: io::Error,
    },
    /// An upstream URL or key cannot be used.
    #[error(transparent)]
    Upstream(#[from] pdp_context::live::SetupError),
    /// The metrics library refused a series.
    #[error("cannot set up the metrics: {0}")]
    Metrics(Box<dyn std::error::Error + Send + Sync>),
    /// [`Server::load`](crate::Server::load) was called on a server that has its data.
    #[error("the server has loaded its data already")]
    AlreadyLoaded,
}
