//! How much a server takes on, and how long it waits for its callers.

use std::time::Duration;

/// The bounds on a server's connections and requests. Those on one request's size are
/// [`Config::max_body_bytes`](crate::Config::max_body_bytes) and the constants of `pdp-xacml`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Further connections get 503 and are closed.
    pub connections: usize,
    /// Further requests get 503.
    pub requests_in_flight: usize,
    /// The bytes of the large bodies and answers held at a time. Past it, large requests get 503.
    /// It is raised to twice the limit on a body.
    pub buffered_bytes: usize,
    /// The time to send a request's head.
    pub header_timeout: Duration,
    /// The time to send a request's body, and to take an answer.
    pub body_timeout: Duration,
    /// How long a connection stays open between two requests.
    pub idle_timeout: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            connections: 10_000,
            requests_in_flight: 4096,
            buffered_bytes: 256 << 20,
            header_timeout: Duration::from_secs(10),
            body_timeout: Duration::from_secs(30),
            // Longer than clients and load balancers keep one, so that they close it first.
            idle_timeout: Duration::from_secs(15 * 60),
        }
    }
}
