//! One connection, from its handshake to its close.

use std::convert::Infallible;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use hyper::body::Incoming;
use hyper::header::{CONNECTION, HeaderValue};
use hyper::service::service_fn;
use hyper::{Request, Response, StatusCode, Version};
use hyper_util::rt::{TokioExecutor, TokioIo};
use hyper_util::server::conn::auto;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio::sync::oneshot;
use tokio::time::timeout;

use super::activity::{Activity, Overdue};
use super::discard::discard;
use super::handler::Handler;
use super::listeners::Port;
use super::payload::Payload;
use super::quota::Share;
use super::transport::BUFFER_BYTES;
use super::watched::Watched;

/// At a stop, a request may be on its way over a connection that looks idle.
const LINGER: Duration = Duration::from_millis(250);
/// The time that an idle connection gets to close in good order.
const CLOSE_TIMEOUT: Duration = Duration::from_secs(5);

/// Tells a connection why it must close. A dropped sender means that the server is stopping.
pub(super) type Closing = oneshot::Receiver<Overdue>;

/// Behind an `Arc` of its own, so that threads do not contend for the count of the shared state.
pub(super) struct Connection<H> {
    pub(super) handler: Arc<H>,
    pub(super) activity: Arc<Activity>,
    pub(super) port: Port,
    /// Whether it is over the limit on connections, and only stays to be told so.
    pub(super) is_surplus: bool,
}

impl<H: Handler> Connection<H> {
    pub(super) async fn run(self, stream: TcpStream, mut closing: Closing) {
        let Some(tls) = &self.handler.network().tls else {
            return self.serve_http(stream, closing).await;
        };
        let mut handshake = Box::pin(tls.accept(stream));
        let handshake = tokio::select! {
            handshake = &mut handshake => Ok(handshake),
            why = &mut closing => {
                // A receiver cannot be polled twice, so use a new one whose sender is already dropped.
                closing = oneshot::channel().1;
                timeout(if why.is_ok() { Duration::ZERO } else { LINGER }, handshake).await
            }
        };
        match handshake {
            // Boxed, so that a plain connection's task does not carry room for the state of TLS.
            Ok(Ok(stream)) => Box::pin(self.serve_http(stream, closing)).await,
            Ok(Err(error)) => tracing::debug!("a TLS handshake failed: {error}"),
            Err(_) => tracing::debug!("a TLS handshake took too long"),
        }
    }

    async fn serve_http(
        self,
        stream: impl AsyncRead + AsyncWrite + Unpin + Send + 'static,
        closing: Closing,
    ) {
        let stream = Watched {
            stream,
            activity: Arc::clone(&self.activity),
            head_timeout_response: H::head_timeout_response,
        };
        let this = Arc::new(self);
        let service = service_fn(move |request| Arc::clone(&this).answer(request));
        let mut builder = auto::Builder::new(TokioExecutor::new());
        // Copying head and body together costs less than a vectored write.
        builder.http1().writev(false).max_buf_size(BUFFER_BYTES);
        let mut connection = pin!(builder.serve_connection(TokioIo::new(stream), service));
        let ended = tokio::select! {
            // The connection goes first, so that a request that has arrived counts as in flight.
            biased;
            ended = connection.as_mut() => ended,
            why = closing => match why {
                Ok(Overdue::Slow) => Err("the caller was too slow".into()),
                Ok(Overdue::Idle) => {
                    connection.as_mut().graceful_shutdown();
                    timeout(CLOSE_TIMEOUT, connection).await.unwrap_or_else(|late| Err(late.into()))
                }
                Err(_) => match timeout(LINGER, connection.as_mut()).await {
                    Ok(ended) => ended,
                    Err(_) => {
                        connection.as_mut().graceful_shutdown();
                        connection.await
                    }
                },
            }
        };
        if let Err(error) = ended {
            tracing::debug!("a connection ended badly: {error}");
        }
    }

    async fn answer(
        self: Arc<Self>,
        mut request: Request<Incoming>,
    ) -> Result<Response<Payload>, Infallible> {
        let Self { handler, activity, port, is_surplus } = &*self;
        let is_http2 = request.version() == Version::HTTP_2;
        let _answering = activity.answering(is_http2);
        let mut reply = handler.answer(*port, *is_surplus, &mut request).await;
        if reply.status() != StatusCode::OK
            && let Some(discarding) = discard(request)
        {
            let activity = Arc::clone(activity);
            tokio::spawn(async move {
                // Otherwise the watchdog would take the rest of this body for the start of a head.
                let _answering = activity.answering(is_http2);
                discarding.await;
            });
        }
        // On HTTP/2 a caller can leave many small answers waiting, and not just one.
        if is_http2 || reply.body().is_large() {
            reply.body_mut().keep_until_sent(|bytes| {
                (
                    Share::regardless(Arc::clone(&handler.network().buffered_bytes), bytes),
                    activity.sending(),
                )
            });
        }
        let is_last = *is_surplus
            || handler.network().is_draining()
            || reply.status() == StatusCode::REQUEST_TIMEOUT;
        if is_last && !is_http2 {
            reply.headers_mut().insert(CONNECTION, HeaderValue::from_static("close"));
        }
        Ok(reply)
    }
}
