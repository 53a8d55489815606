//! The flags for connections, requests in flight and time-outs.

use std::num::NonZeroUsize;
use std::time::Duration;

use super::upstream::positive_duration;
use crate::limits::Limits;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Limits")]
pub(super) struct LimitArguments {
    /// Answer 503 on further connections, and close them [default: 10000]
    #[arg(long, env = "PDP_MAX_CONNECTIONS", value_name = "N")]
    max_connections: Option<NonZeroUsize>,

    /// Answer 503 to further requests [default: 4096]
    #[arg(long, env = "PDP_MAX_REQUESTS_IN_FLIGHT", value_name = "N")]
    max_requests_in_flight: Option<NonZeroUsize>,

    /// Answer 503 to large requests while large bodies and answers take this much [default: 268435456]
    #[arg(long, env = "PDP_MAX_BUFFERED_BYTES", value_name = "N")]
    max_buffered_bytes: Option<NonZeroUsize>,

    /// The time to send a request's head [default: 10s]
    #[arg(long, env = "PDP_HEADER_TIMEOUT", value_name = "TIME", value_parser = positive_duration)]
    header_timeout: Option<Duration>,

    /// The time to send a request's body, and to take an answer [default: 30s]
    #[arg(long, env = "PDP_BODY_TIMEOUT", value_name = "TIME", value_parser = positive_duration)]
    body_timeout: Option<Duration>,

    /// How long a connection stays open between two requests [default: 15m]
    #[arg(long, env = "PDP_IDLE_TIMEOUT", value_name = "TIME", value_parser = positive_duration)]
    idle_timeout: Option<Duration>,
}

impl LimitArguments {
    pub(super) fn limits(&self) -> Limits {
        let usual = Limits::default();
        let or = |given: Option<NonZeroUsize>, usual| given.map_or(usual, NonZeroUsize::get);
        Limits {
            connections: or(self.max_connections, usual.connections),
            requests_in_flight: or(self.max_requests_in_flight, usual.requests_in_flight),
            buffered_bytes: or(self.max_buffered_bytes, usual.buffered_bytes),
            header_timeout: self.header_timeout.unwrap_or(usual.header_timeout),
            body_timeout: self.body_timeout.unwrap_or(usual.body_timeout),
            idle_timeout: self.idle_timeout.unwrap_or(usual.idle_timeout),
        }
    }
}

/// Takes all the file descriptors that the process may have. The usual 1,024 are too few.
pub(super) fn raise_descriptor_limit() {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
        let maximum = getrlimit(Resource::Nofile).maximum;
        if let Err(error) = setrlimit(Resource::Nofile, Rlimit { current: maximum, maximum }) {
            tracing::debug!("cannot raise the limit on open files: {error}");
        }
    }
}
