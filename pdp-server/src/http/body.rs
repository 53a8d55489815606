//! Reading a request body within the limits.

use std::future::poll_fn;
use std::pin::Pin;
use std::sync::Arc;
use std::task::Poll;

use bytes::Bytes;
use http_body_util::BodyExt;
use hyper::body::{Body, Incoming};

use super::problem::Problem;
use super::state::State;
use crate::net::{Share, guarded};

/// A longer body takes long enough to decide that the requests behind it would notice. Only a
/// longer body counts against the quota of buffered bytes, so a full quota never refuses a small one.
pub(super) const LARGE_BYTES: usize = 32 << 10;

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
    let body_timeout = state.network.limits.body_timeout;
    let whole = Box::pin(tokio::time::timeout(body_timeout, read_rest(state, first, body, limit)));
    whole.await.map_err(|_| Problem::SlowBody(body_timeout))?
}

async fn read_rest(
    state: &State,
    mut data: Bytes,
    body: &mut Incoming,
    limit: usize,
) -> Result<Bytes, Problem> {
    // Both grow with what arrives: a declared length alone must not reserve memory.
    let (mut whole, mut share) =
        (Vec::new(), Share::regardless(Arc::clone(&state.network.buffered_bytes), 0));
    loop {
        if data.len() > limit - whole.len() {
            return Err(Problem::TooLarge(limit));
        }
        let counted = whole.len().max(LARGE_BYTES);
        whole.extend_from_slice(&data);
        if whole.len() > counted && !share.grow(whole.len() - counted) {
            return Err(Problem::buffers_full(&state.network.buffered_bytes));
        }
        let next = if body.is_end_stream() { None } else { body.frame().await };
        let Some(frame) = next else { return Ok(guarded(whole.into(), share)) };
        data = frame?.into_data().unwrap_or_default();
    }
}

/// Refuses work that may give a large answer, while those that are held fill the quota.
pub(super) fn require_room(state: &State) -> Result<(), Problem> {
    let quota = &state.network.buffered_bytes;
    if quota.used() <= quota.limit() { Ok(()) } else { Err(Problem::buffers_full(quota)) }
}
