//! A service with one answer, for what no data directory can make the simulator say or show.

use std::convert::Infallible;
use std::sync::{Arc, Mutex};

use bytes::Bytes;
use http_body_util::{BodyExt, Full};
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Request, Response};
use hyper_util::rt::TokioIo;
use pdp_server::transport;
use serde_json::Value;
use tokio::runtime::Runtime;

pub(crate) struct Canned {
    pub(crate) url: String,
    requests: Arc<Mutex<Vec<Request<Bytes>>>>,
    _runtime: Runtime,
}

impl Canned {
    pub(crate) fn start(answer: &Value) -> Self {
        let runtime = Runtime::new().unwrap();
        let listener = transport::listen(&runtime, "127.0.0.1:0".parse().unwrap()).unwrap();
        let url = format!("http://{}/", listener.local_addr().unwrap());
        let (answer, requests) = (Bytes::from(answer.to_string()), Arc::<Mutex<Vec<_>>>::default());
        let seen = Arc::clone(&requests);
        let service = service_fn(move |request: Request<Incoming>| {
            let (answer, seen, (head, body)) =
                (answer.clone(), Arc::clone(&seen), request.into_parts());
            async move {
                let body = body.collect().await.unwrap().to_bytes();
                seen.lock().unwrap().push(Request::from_parts(head, body));
                Ok::<_, Infallible>(Response::new(Full::new(answer)))
            }
        });
        runtime.spawn(async move {
            loop {
                let stream = TokioIo::new(transport::accept(&listener).await);
                tokio::spawn(http1::Builder::new().serve_connection(stream, service.clone()));
            }
        });
        Self { url, requests, _runtime: runtime }
    }

    /// Those that have come since the last time.
    pub(crate) fn requests(&self) -> Vec<Request<Bytes>> {
        std::mem::take(&mut self.requests.lock().unwrap())
    }
}
