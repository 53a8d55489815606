//! Servers that a test scripts.

use std::convert::Infallible;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use bytes::Bytes;
use http_body_util::{BodyExt, Full};
use hyper::body::Incoming;
use hyper::{Request, Response};
use hyper_util::rt::{TokioExecutor, TokioIo};
use hyper_util::server::conn::auto;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::sync::Notify;

use crate::harness::wait_until;

const PERMIT: &str = r#"{"response":[{"decision":"Permit"}]}"#;

pub(crate) type Seen = Request<String>;
type Script = dyn Fn(&Seen) -> (u16, String) + Send + Sync;

#[derive(Default)]
pub(crate) struct Behaviour {
    pub(crate) tls: Option<rustls::ServerConfig>,
    /// Without a script, every answer is a Permit.
    pub(crate) script: Option<Box<Script>>,
    /// Closes each connection gracefully at its first request.
    pub(crate) retires_connections: bool,
}

/// Speaks HTTP/1.1 and HTTP/2.
pub(crate) struct Mock {
    pub(crate) url: String,
    state: Arc<State>,
    _runtime: tokio::runtime::Runtime,
}

struct State {
    behaviour: Behaviour,
    seen: Mutex<Vec<Seen>>,
    connections: AtomicUsize,
}

impl Mock {
    pub(crate) fn start() -> Self {
        Self::with(Behaviour::default())
    }

    pub(crate) fn with(mut behaviour: Behaviour) -> Self {
        let mut runtime = tokio::runtime::Builder::new_multi_thread();
        let runtime = runtime.worker_threads(1).enable_all().build().unwrap();
        let listener = runtime.block_on(tokio::net::TcpListener::bind("127.0.0.1:0")).unwrap();
        let tls = behaviour.tls.take().map(|it| tokio_rustls::TlsAcceptor::from(Arc::new(it)));
        let scheme = if tls.is_some() { "https" } else { "http" };
        let url = format!("{scheme}://{}", listener.local_addr().unwrap());
        let state = Arc::new(State { behaviour, seen: Mutex::default(), connections: 0.into() });
        let shared = Arc::clone(&state);
        runtime.spawn(async move {
            while let Ok((socket, _)) = listener.accept().await {
                socket.set_nodelay(true).unwrap();
                let (tls, state) = (tls.clone(), Arc::clone(&shared));
                tokio::spawn(async move {
                    let Some(tls) = tls else { return serve(socket, state).await };
                    match tls.accept(socket).into_fallible().await {
                        Ok(stream) => serve(stream, state).await,
                        // Closing with bytes unread would reset the connection ahead of the alert.
                        Err((_, mut socket)) => {
                            drop(tokio::io::copy(&mut socket, &mut tokio::io::sink()).await)
                        }
                    }
                });
            }
        });
        Self { url, state, _runtime: runtime }
    }

    /// The requests since the last call.
    pub(crate) fn take(&self) -> Vec<Seen> {
        std::mem::take(&mut self.state.seen.lock().unwrap())
    }

    pub(crate) fn connections(&self) -> usize {
        self.state.connections.load(Ordering::Relaxed)
    }

    /// Waits for a request with `wanted`, and gives the tokens that came before it.
    pub(crate) fn await_token(&self, wanted: &str) -> Vec<String> {
        let mut tokens = Vec::new();
        wait_until(wanted, || {
            tokens.extend(self.take().iter().map(token));
            tokens.iter().any(|it| it == wanted)
        });
        tokens.into_iter().take_while(|it| it != wanted).collect()
    }
}

async fn serve(stream: impl AsyncRead + AsyncWrite + Unpin + Send + 'static, state: Arc<State>) {
    state.connections.fetch_add(1, Ordering::Relaxed);
    let asked = Arc::new(Notify::new());
    let service = hyper::service::service_fn(|request: Request<Incoming>| {
        let (state, asked) = (Arc::clone(&state), Arc::clone(&asked));
        async move {
            asked.notify_one();
            let (head, body) = request.into_parts();
            let body = body.collect().await.map(|it| it.to_bytes().to_vec()).unwrap_or_default();
            let seen = Request::from_parts(head, String::from_utf8(body).unwrap());
            let script = state.behaviour.script.as_ref();
            let (status, body) = script.map_or((200, PERMIT.into()), |script| script(&seen));
            state.seen.lock().unwrap().push(seen);
            let answer = Response::builder().status(status).body(Full::<Bytes>::from(body));
            Ok::<_, Infallible>(answer.unwrap())
        }
    });
    let builder = auto::Builder::new(TokioExecutor::new());
    let mut connection = Box::pin(builder.serve_connection(TokioIo::new(stream), service));
    tokio::select! {
        _ = &mut connection => return,
        () = asked.notified(), if state.behaviour.retires_connections => {}
    }
    connection.as_mut().graceful_shutdown();
    drop(connection.await);
}

/// A server that answers the first bytes of each connection with `answer`. Gives the URL.
pub(crate) fn raw_server(answer: &'static [u8]) -> String {
    use std::io::{Read, Write};
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for mut socket in listener.incoming().flatten() {
            std::thread::spawn(move || {
                drop(socket.read(&mut [0; 4096]).and_then(|_| socket.write_all(answer)));
                drop(socket.read_to_end(&mut Vec::new()));
            });
        }
    });
    url
}

pub(crate) fn header<'a>(seen: &'a Seen, name: &str) -> &'a str {
    seen.headers().get(name).map_or("", |value| value.to_str().unwrap())
}

pub(crate) fn token(seen: &Seen) -> String {
    header(seen, "authorization").strip_prefix("Bearer ").unwrap().to_owned()
}
