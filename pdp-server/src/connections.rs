//! Connections, from accepting them to draining them.

use std::collections::HashMap;
use std::convert::Infallible;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use hyper::service::service_fn;
use hyper_util::rt::{TokioExecutor, TokioIo};
use hyper_util::server::conn::auto;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio::sync::oneshot;
use tokio::task::{self, JoinSet};

use crate::http;
use crate::listeners::{Listeners, Port};
use crate::state::State;
use crate::transport::BUFFER_BYTES;

/// Under the 30 s that Kubernetes waits between SIGTERM and SIGKILL.
const DRAIN_LIMIT: Duration = Duration::from_secs(20);
const HANDSHAKE_LIMIT: Duration = Duration::from_secs(10);

/// Serves `listeners` until the sender of `stop` is dropped, then finishes the requests in flight.
pub(crate) async fn serve(
    listeners: Listeners,
    state: Arc<State>,
    stop: oneshot::Receiver<Infallible>,
) {
    let mut open = Connections::default();
    open.accept_until(stop, &listeners, &state).await;

    state.begin_draining();
    let drain = async {
        // The port stays open meanwhile, so that a load balancer can read 503 from `/ready`.
        let mut late = Connections::default();
        late.accept_until(open.close(), &listeners, &state).await;
        drop(listeners);
        late.close().await;
    };
    if tokio::time::timeout(DRAIN_LIMIT, drain).await.is_err() {
        tracing::warn!("cut off the connections that were still busy after {DRAIN_LIMIT:?}");
    }
}

#[derive(Default)]
struct Connections {
    tasks: JoinSet<()>,
    /// Dropping a sender asks its connection to close. Each has a channel of its own, because
    /// polling a shared one would take a shared lock on every request.
    closers: HashMap<task::Id, oneshot::Sender<Infallible>>,
}

impl Connections {
    async fn accept_until(&mut self, end: impl Future, listeners: &Listeners, state: &Arc<State>) {
        let mut end = pin!(end);
        loop {
            tokio::select! {
                _ = &mut end => return,
                (stream, port) = listeners.accept() => {
                    let (closer, closing) = oneshot::channel();
                    let task = self.tasks.spawn(greet(stream, port, Arc::clone(state), closing));
                    self.closers.insert(task.id(), closer);
                }
                Some(ended) = self.tasks.join_next_with_id() => {
                    self.closers.remove(&ended.map_or_else(|error| error.id(), |(id, ())| id));
                }
            }
        }
    }

    async fn close(mut self) {
        self.closers.clear();
        while self.tasks.join_next().await.is_some() {}
    }
}

async fn greet(
    stream: TcpStream,
    port: Port,
    state: Arc<State>,
    mut closing: oneshot::Receiver<Infallible>,
) {
    let Some(tls) = &state.tls else { return converse(stream, port, state, closing).await };
    let handshake = tokio::select! {
        handshake = tokio::time::timeout(HANDSHAKE_LIMIT, Box::pin(tls.accept(stream))) => handshake,
        _ = &mut closing => return,
    };
    match handshake {
        // Boxed, so that a plain connection's task does not carry room for the state of TLS.
        Ok(Ok(stream)) => Box::pin(converse(stream, port, state, closing)).await,
        Ok(Err(error)) => tracing::debug!("a TLS handshake failed: {error}"),
        Err(_) => tracing::debug!("a TLS handshake took longer than {HANDSHAKE_LIMIT:?}"),
    }
}

async fn converse(
    stream: impl AsyncRead + AsyncWrite + Unpin + Send + 'static,
    port: Port,
    state: Arc<State>,
    closing: oneshot::Receiver<Infallible>,
) {
    // Each request must own a handle to the state. The outer `Arc` gives the connection a
    // reference count of its own, so that threads do not contend for the shared one.
    let state = Arc::new(state);
    let service = service_fn(move |request| {
        let state = Arc::clone(&state);
        async move { Ok::<_, Infallible>(http::answer(&state, port, request).await) }
    });
    let mut builder = auto::Builder::new(TokioExecutor::new());
    // Copying head and body together costs less than a vectored write.
    builder.http1().writev(false).max_buf_size(BUFFER_BYTES);
    let mut connection = pin!(builder.serve_connection(TokioIo::new(stream), service));
    let ended = tokio::select! {
        // The connection goes first, so that a request that has arrived counts as in flight.
        biased;
        ended = connection.as_mut() => ended,
        _ = closing => {
            connection.as_mut().graceful_shutdown();
            connection.await
        }
    };
    if let Err(error) = ended {
        tracing::debug!("a connection ended badly: {error}");
    }
}
