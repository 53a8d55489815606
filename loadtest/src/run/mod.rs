//! Sends a workload to servers, in phases that the caller directs.
//!
//! The load is an open loop on a lean client, which times a request to its last byte and records it
//! in histograms that can be merged.

mod background_tasks;
mod connection;
pub(crate) mod effort;
mod pacer;
mod phase;
mod session;
mod shape;
mod target;
mod users;

use std::time::Duration;

use crate::results::{Load, Shard};
pub use pacer::Progress;
pub(crate) use pacer::Watch;
pub(crate) use phase::{Course, Focus};
pub use session::Session;
pub(crate) use shape::{Shape, Spacing, Stage};
pub use target::Target;
pub(crate) use target::{TargetOptions, TlsFiles};

/// What stays the same through all the phases of a session.
#[derive(Debug, Clone)]
pub struct Setup {
    /// The servers. Each has users of its own.
    pub targets: Vec<Target>,
    /// The number of users of each server, which is also the most requests in flight.
    pub connections: usize,
    /// The generator's threads.
    pub threads: usize,
    /// How long a request may take.
    pub timeout: Duration,
    /// How long it takes to start all the users.
    pub ramp: Duration,
    /// This generator's part of the load.
    pub shard: Shard,
}

/// Why load cannot be sent.
#[derive(Debug, thiserror::Error)]
pub enum RunError {
    /// A URL, a token or a key cannot be used.
    #[error("{0}")]
    Target(String),
    /// A server does not take connections at the start.
    #[error("cannot connect to {url}: {cause}")]
    Unreachable {
        /// The server.
        url: String,
        /// What the system said.
        cause: std::io::Error,
    },
    /// The generator's threads or users did not start, or ended early.
    #[error("the load generator failed: {0}")]
    Generator(String),
}

/// The settings of one phase of load.
#[derive(Debug, Clone, Copy)]
pub struct Plan {
    /// The index of the server among the session's targets.
    pub target: usize,
    /// How requests are sent.
    pub load: Load,
    /// For how long.
    pub duration: Duration,
    /// Phases with the same seed send the same requests in the same order.
    pub seed: u32,
}

impl From<Plan> for Course {
    fn from(Plan { target, load, duration, seed }: Plan) -> Self {
        Self { target, shape: Shape::of(load, duration), seed, covers_workload: false }
    }
}
