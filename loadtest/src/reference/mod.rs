//! The fixed reference: a server whose cost per request does not change from commit to commit.
//!
//! Costs on different machines are compared as ratios to it. It must call no code of the PDP while
//! it answers, or a regression there would move both sides of the ratio and not show.

mod answers;
mod work;

use std::convert::Infallible;
use std::hint::black_box;
use std::io;
use std::net::SocketAddr;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use http_body_util::{BodyExt, Full, Limited};
use hyper::body::Incoming;
use hyper::header::{CONTENT_TYPE, HeaderValue};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Request, Response, StatusCode};
use hyper_util::rt::TokioIo;
use tokio::net::TcpListener;
use tokio::runtime::{Builder, Runtime};

use crate::workload::WorkloadError;
use answers::Answers;
use work::Work;

/// Raise it whenever the work for a request changes. The history compares only runs of one version.
pub(crate) const VERSION: u32 = 1;

/// Accepting fails at once while the process is out of file descriptors.
const ACCEPT_RETRY: Duration = Duration::from_millis(10);

#[derive(Debug, thiserror::Error)]
pub(crate) enum StartError {
    #[error(transparent)]
    Requests(#[from] WorkloadError),
    #[error("{requests}:{line}: the reference needs the request's right answer, as `expect`")]
    NoAnswer { requests: String, line: usize },
    #[error("cannot listen on {address}: {cause}")]
    Listen { address: SocketAddr, cause: io::Error },
}

pub(crate) struct Reference {
    pub(crate) address: SocketAddr,
    listener: TcpListener,
    runtime: Runtime,
    state: Arc<State>,
}

struct State {
    answers: Answers,
    work: Work,
}

impl Reference {
    /// Reads the requests of `world`, and listens.
    pub(crate) fn bind(world: &Path, address: SocketAddr) -> Result<Self, StartError> {
        let state = Arc::new(State { answers: Answers::of_world(world)?, work: Work::new() });
        let bind = || {
            let runtime = Builder::new_current_thread().enable_all().build()?;
            let listener = runtime.block_on(TcpListener::bind(address))?;
            Ok(Self { address: listener.local_addr()?, listener, runtime, state })
        };
        bind().map_err(|cause| StartError::Listen { address, cause })
    }

    /// Answers on this thread until the process is ended.
    pub(crate) fn serve(self) -> ! {
        loop {
            self.runtime.block_on(accept(&self.listener, Arc::clone(&self.state)));
        }
    }
}

async fn accept(listener: &TcpListener, state: Arc<State>) {
    let Ok((socket, _)) = listener.accept().await else {
        return tokio::time::sleep(ACCEPT_RETRY).await;
    };
    // A socket that refuses the option has closed, which serving it finds out.
    let _ = socket.set_nodelay(true);
    tokio::spawn(async move {
        let service = service_fn(|request| state.answer(request));
        // A broken connection is the client's to report.
        let _ = http1::Builder::new().serve_connection(TokioIo::new(socket), service).await;
    });
}

impl State {
    async fn answer(
        &self,
        request: Request<Incoming>,
    ) -> Result<Response<Full<Bytes>>, Infallible> {
        let (head, body) = request.into_parts();
        let body = Limited::new(body, self.answers.longest_request).collect().await;
        let answer = body.ok().and_then(|body| {
            let body = body.to_bytes();
            black_box(self.work.on(&body));
            self.answers.to(head.uri.path(), &body)
        });
        let (status, media_type, body) = match answer {
            Some(answer) => (StatusCode::OK, "application/json; charset=utf-8", answer),
            None => (
                StatusCode::BAD_REQUEST,
                "text/plain",
                Bytes::from_static(b"the reference answers only the requests of its world\n"),
            ),
        };
        let mut response = Response::new(Full::new(body));
        *response.status_mut() = status;
        response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(media_type));
        Ok(response)
    }
}
