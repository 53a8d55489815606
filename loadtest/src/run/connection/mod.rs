//! One user's connection to a target. It carries one request at a time, and reopens when needed.

mod fault;
mod http1;
mod http2;
mod stream;

use std::ops::Range;
use std::time::{Duration, Instant};

pub(super) use super::target::Message;
use super::target::{Secrets, Target};
use crate::recorder::{Failure, Outcome};
use fault::Cause;
pub(super) use fault::Fault;
use http1::Http1;
use http2::Http2;

/// A server may close a connection that has been idle this long just as a request is sent.
const IDLE_THRESHOLD: Duration = Duration::from_secs(1);
const MAX_ANSWER_BYTES: usize = 256 << 20;

/// An answer's status, and where its body is in the buffer.
type Answer = (u16, Range<usize>);

#[derive(Default)]
pub(super) struct Connection {
    http1: Http1,
    http2: Http2,
    secrets: Secrets,
    /// What has been read of the current answer.
    buffer: Vec<u8>,
    last_used: Option<Instant>,
}

impl Connection {
    /// Connects ahead of the first request. If that fails, the request tries again and reports it.
    pub(super) async fn prepare(&mut self, target: &Target, timeout: Duration) {
        if target.is_http2 {
            let _ = tokio::time::timeout(timeout, self.http2.prepare(target)).await;
        } else {
            let _ = tokio::time::timeout(timeout, self.http1.prepare(target)).await;
        }
    }

    /// Sends `message`, and gives the body of a 200 once its last byte is here.
    pub(super) async fn exchange(
        &mut self,
        target: &Target,
        message: Message<'_>,
        timeout: Duration,
    ) -> Result<&[u8], Fault> {
        let Self { http1, http2, secrets, buffer, last_used } = self;
        target.choose_secrets(message, secrets);
        let now = Instant::now();
        let was_idle = last_used.replace(now).is_none_or(|last| now - last > IDLE_THRESHOLD);
        let exchanging = async {
            if target.is_http2 {
                // Boxed, so that this large future costs HTTP/1.1 nothing.
                Box::pin(http2.exchange(target, message, secrets, was_idle, buffer)).await
            } else {
                http1.exchange(target, message, secrets, was_idle, buffer).await
            }
        };
        let answer = tokio::time::timeout(timeout, exchanging).await;
        let (cause, said) = match answer.unwrap_or(Err(Cause::Timeout)) {
            Ok((200, body)) => return Ok(buffer.get(body).unwrap_or_default()),
            Ok((status, body)) => (Cause::Status(status), buffer.get(body)),
            Err(Cause::Malformed) => (Cause::Malformed, Some(buffer.as_slice())),
            Err(cause) => (cause, None),
        };
        Err(Fault { cause, answer: said.and_then(|said| target.excerpt(said, secrets)) })
    }

    /// Makes the example fit for a report, if the last answer was a 200 that counts as an error.
    pub(super) fn mask(&self, target: &Target, mut outcome: Outcome) -> Outcome {
        if let Outcome::Failed(Failure { answer, .. }) = &mut outcome {
            *answer = answer.take().and_then(|it| target.excerpt(it.as_bytes(), &self.secrets));
        } else if let Outcome::Wrong(difference) = &mut outcome {
            *difference = target.excerpt(difference.as_bytes(), &self.secrets).unwrap_or_default();
        }
        outcome
    }
}

/// Asks the server whether a URL such as `http://host/pdp` is a prefix or the endpoint itself.
pub(super) async fn settle_path(target: &mut Target, timeout: Duration) {
    let Some(below) = target.as_prefix() else { return };
    let (path, media_type) = ("/authorization/api/v1/authorize", "application/json");
    let message = Message { path, media_type, body: "{}", place: None, turn: 0 };
    let fault = Connection::default().exchange(&below, message, timeout).await.err();
    if !matches!(fault, Some(Fault { cause: Cause::Status(404 | 405), .. })) {
        *target = below;
    }
}
