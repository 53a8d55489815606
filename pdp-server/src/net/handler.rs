//! What a connection needs from the API that it serves.

use hyper::body::Incoming;
use hyper::{Request, Response};

use super::listeners::Port;
use super::network::Network;
use super::payload::Payload;

pub(crate) trait Handler: Send + Sync + 'static {
    fn network(&self) -> &Network;

    /// Answers one request. `is_surplus` says that its connection is over the limit on connections.
    /// A refusal may leave the body unread.
    fn answer(
        &self,
        port: Port,
        is_surplus: bool,
        request: &mut Request<Incoming>,
    ) -> impl Future<Output = Response<Payload>> + Send;

    /// The whole HTTP/1.1 response to a request whose head took too long.
    fn head_timeout_response() -> String;
}
