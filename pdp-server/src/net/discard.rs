//! Getting rid of a request body that is not wanted.

use std::time::Duration;

use http_body_util::BodyExt;
use hyper::Request;
use hyper::body::{Body, Incoming};
use hyper::header::EXPECT;

const DISCARD_TIMEOUT: Duration = Duration::from_secs(5);

/// Keeps reading for a while after a refusal. Closing a socket with unread data resets it, and a
/// caller that is still sending would see the reset and never the refusal.
pub(super) fn discard(request: Request<Incoming>) -> Option<impl Future<Output = ()>> {
    // A caller that sent `Expect` waits for the answer before it sends the body.
    if request.body().is_end_stream() || request.headers().contains_key(EXPECT) {
        return None;
    }
    let mut body = request.into_body();
    Some(async move {
        let reading = async { while let Some(Ok(_)) = body.frame().await {} };
        let _ = tokio::time::timeout(DISCARD_TIMEOUT, reading).await;
    })
}
