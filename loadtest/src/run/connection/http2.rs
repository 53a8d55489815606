//! HTTP/2 through hyper's client.

use std::error::Error;
use std::io::{self, ErrorKind};

use bytes::Bytes;
use h2::Reason;
use http_body_util::{BodyExt, Full};
use hyper::Request;
use hyper::client::conn::http2::{SendRequest, handshake};
use hyper_util::rt::{TokioExecutor, TokioIo};

use super::fault::Cause;
use super::stream::connect;
use super::{Answer, MAX_ANSWER_BYTES};
use crate::run::target::{Message, Secrets, Target};

/// Dropping this closes its connection.
type Sender = SendRequest<Full<Bytes>>;

#[derive(Default)]
pub(super) struct Http2(Option<Sender>);

impl Http2 {
    pub(super) async fn prepare(&mut self, target: &Target) {
        self.0 = open(target).await.ok();
    }

    pub(super) async fn exchange(
        &mut self,
        target: &Target,
        message: Message<'_>,
        secrets: &Secrets,
        was_idle: bool,
        buffer: &mut Vec<u8>,
    ) -> Result<Answer, Cause> {
        let request = || target.request(message, secrets).map_err(Cause::Request);
        if let Some(sender) = self.0.take().filter(|sender| !sender.is_closed()) {
            match self.round_trip(sender, request()?, buffer).await {
                // Many servers retire a connection after some number of requests.
                Err(Cause::Unprocessed) => {}
                Err(Cause::Broken(_)) if was_idle && buffer.is_empty() => {}
                answered => return answered,
            }
        }
        self.round_trip(open(target).await?, request()?, buffer).await
    }

    async fn round_trip(
        &mut self,
        mut sender: Sender,
        request: Request<Full<Bytes>>,
        buffer: &mut Vec<u8>,
    ) -> Result<Answer, Cause> {
        buffer.clear();
        let response = sender.try_send_request(request).await.map_err(|mut error| {
            error.take_message().map_or_else(|| error.into_error().into(), |_| Cause::Unprocessed)
        })?;
        let (head, mut body) = response.into_parts();
        while let Some(frame) = body.frame().await.transpose()? {
            buffer.extend_from_slice(frame.data_ref().map_or(&[], |data| data));
            if buffer.len() > MAX_ANSWER_BYTES {
                return Err(Cause::Malformed);
            }
        }
        self.0 = Some(sender);
        Ok((head.status.as_u16(), 0..buffer.len()))
    }
}

async fn open(target: &Target) -> Result<Sender, Cause> {
    let stream = TokioIo::new(connect(target).await?);
    let (sender, driver) = handshake(TokioExecutor::new(), stream).await?;
    tokio::spawn(driver);
    Ok(sender)
}

impl From<hyper::Error> for Cause {
    fn from(error: hyper::Error) -> Self {
        let source = error.source();
        if let Some(error) = source.and_then(|it| it.downcast_ref::<h2::Error>()) {
            match error.reason() {
                // A graceful GOAWAY fails only the streams that the server has not begun.
                Some(Reason::NO_ERROR) if error.is_go_away() => return Self::Unprocessed,
                Some(reason) => return Self::Http2(reason),
                None => {}
            }
        }
        let io = source.and_then(|it| it.downcast_ref::<io::Error>());
        io.map_or(Self::Broken(ErrorKind::UnexpectedEof), Self::of_io)
    }
}
