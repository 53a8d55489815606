//! Connections, from accepting them to draining them.

use std::collections::HashMap;
use std::convert::Infallible;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use hyper::service::service_fn;
use hyper_util::rt::{TokioExecutor, TokioIo};
use hyper_util::server::conn::auto;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::oneshot;
use tokio::task::{self, JoinSet};

use crate::state::State;
use crate::{http, transport};

/// Under the 30 s that Kubernetes waits between SIGTERM and SIGKILL.
const DRAIN_LIMIT: Duration = Duration::from_secs(20);

/// Serves `listener` until the sender of `stop` is dropped, then finishes the requests in flight.
pub(crate) async fn serve(
    listener: TcpListener,
    state: Arc<State>,
    stop: oneshot::Receiver<Infallible>,
) {
    let mut open = Connections::default();
    open.accept_until(stop, &listener, &state).await;

    state.begin_draining();
    let drain = async {
        // The port stays open meanwhile, so that a load balancer can read 503 from `/ready`.
        let mut late = Connections::default();
        late.accept_until(open.close(), &listener, &state).await;
        drop(listener);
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
    async fn accept_until(&mut self, end: impl Future, listener: &TcpListener, state: &Arc<State>) {
        let mut end = pin!(end);
        loop {
            tokio::select! {
                _ = &mut end => return,
                stream = transport::accept(listener) => {
                    let (closer, closing) = oneshot::channel();
                    let task = self.tasks.spawn(converse(stream, Arc::clone(state), closing));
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

async fn converse(stream: TcpStream, state: Arc<State>, closing: oneshot::Receiver<Infallible>) {
    // Each request must own a handle to the state. The outer `Arc` gives the connection a
    // reference count of its own, so that threads do not contend for the shared one.
    let state = Arc::new(state);
    let service = service_fn(move |request| {
        let state = Arc::clone(&state);
        async move { Ok::<_, Infallible>(http::answer(&state, request).await) }
    });
    let builder = auto::Builder::new(TokioExecutor::new());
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
