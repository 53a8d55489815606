//! Request bodies: reading one within the limit, and getting rid of one that is not wanted.

use std::time::Duration;

use bytes::Bytes;
use http_body_util::BodyExt;
use hyper::Request;
use hyper::body::{Body, Incoming};
use hyper::header::EXPECT;

use super::problem::Problem;

const DISCARD_LIMIT: Duration = Duration::from_secs(5);

pub(super) async fn read(body: &mut Incoming, limit: usize) -> Result<Bytes, Problem> {
    if !usize::try_from(body.size_hint().lower()).is_ok_and(|declared| declared <= limit) {
        return Err(Problem::TooLarge(limit));
    }
    // Grows with what arrives: a declared length alone must not reserve memory.
    let mut whole = Vec::new();
    while let Some(frame) = body.frame().await {
        let Ok(data) = frame?.into_data() else { continue };
        if data.len() > limit - whole.len() {
            return Err(Problem::TooLarge(limit));
        }
        // The usual request comes in one piece, and is read where it lies in hyper's buffer.
        if whole.is_empty() && body.is_end_stream() {
            return Ok(data);
        }
        whole.extend_from_slice(&data);
    }
    Ok(whole.into())
}

/// Reads on for a while behind a refusal. Closing a socket with unread data resets it, and a caller
/// that is still sending would see the reset and never the refusal.
pub(super) fn discard(request: Request<Incoming>) {
    // A caller that asks before it sends is listening for the answer.
    if request.body().is_end_stream() || request.headers().contains_key(EXPECT) {
        return;
    }
    let mut body = request.into_body();
    tokio::spawn(tokio::time::timeout(DISCARD_LIMIT, async move {
        while let Some(Ok(_)) = body.frame().await {}
    }));
}
