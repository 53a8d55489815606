//! Request bodies: reading one within the limit, and getting rid of one that is not wanted.

use std::future::poll_fn;
use std::pin::Pin;
use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

use bytes::Bytes;
use http_body_util::BodyExt;
use hyper::Request;
use hyper::body::{Body, Incoming};
use hyper::header::EXPECT;

use super::payload::guarded;
use super::problem::Problem;
use crate::quota::Share;
use crate::state::State;

/// A longer body takes long enough to decide that the requests behind it would notice. It also
/// counts against the quota of buffered bytes, which so cannot keep a small request out.
pub(super) const LARGE_BYTES: usize = 32 << 10;
const DISCARD_LIMIT: Duration = Duration::from_secs(5);

/// The whole body, if it is within the server's limits and no longer than `limit`.
pub(super) async fn read(
    state: &State,
    body: &mut Incoming,
    limit: usize,
) -> Result<Bytes, Problem> {
    let limit = limit.min(state.max_body_bytes);
    if !usize::try_from(body.size_hint().lower()).is_ok_and(|declared| declared <= limit) {
        return Err(Problem::TooLarge(limit));
    }
    let first = match poll_fn(|cx| Poll::Ready(Pin::new(&mut *body).poll_frame(cx))).await {
        Poll::Ready(Some(frame)) => frame?.into_data().unwrap_or_default(),
        Poll::Ready(None) => return Ok(Bytes::new()),
        Poll::Pending => Bytes::new(),
    };
    // The usual request comes in one piece, and is read where it lies in hyper's buffer.
    if body.is_end_stream() && first.len() <= limit.min(LARGE_BYTES) {
        return Ok(first);
    }
    let patience = state.limits.body_timeout;
    let whole = Box::pin(tokio::time::timeout(patience, read_rest(state, first, body, limit)));
    whole.await.map_err(|_| Problem::SlowBody(patience))?
}

async fn read_rest(
    state: &State,
    mut data: Bytes,
    body: &mut Incoming,
    limit: usize,
) -> Result<Bytes, Problem> {
    // Both grow with what arrives: a declared length alone must not reserve memory.
    let (mut whole, mut share) =
        (Vec::new(), Share::regardless(Arc::clone(&state.buffered_bytes), 0));
    loop {
        if data.len() > limit - whole.len() {
            return Err(Problem::TooLarge(limit));
        }
        let counted = whole.len().max(LARGE_BYTES);
        whole.extend_from_slice(&data);
        if whole.len() > counted && !share.grow(whole.len() - counted) {
            return Err(Problem::buffers_full(&state.buffered_bytes));
        }
        let next = if body.is_end_stream() { None } else { body.frame().await };
        let Some(frame) = next else { return Ok(guarded(whole.into(), share)) };
        data = frame?.into_data().unwrap_or_default();
    }
}

/// Refuses work that may give a large answer, while those that are held fill the quota.
pub(super) fn require_room(state: &State) -> Result<(), Problem> {
    let quota = &state.buffered_bytes;
    if quota.used() <= quota.limit() { Ok(()) } else { Err(Problem::buffers_full(quota)) }
}

/// Reads on for a while behind a refusal. Closing a socket with unread data resets it, and a caller
/// that is still sending would see the reset and never the refusal.
pub(crate) fn discard(request: Request<Incoming>) -> Option<impl Future<Output = ()>> {
    // A caller that asks before it sends is listening for the answer.
    if request.body().is_end_stream() || request.headers().contains_key(EXPECT) {
        return None;
    }
    let mut body = request.into_body();
    Some(async move {
        let reading = async { while let Some(Ok(_)) = body.frame().await {} };
        let _ = tokio::time::timeout(DISCARD_LIMIT, reading).await;
    })
}
