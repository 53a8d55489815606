//! Stands before the simulator, and answers some calls in its place.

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
use tokio::runtime::Runtime;

/// Gets a call's path and body as one line, and the simulator's answer. Gives the answer to send,
/// where the status 0 means none, ever.
type Script = Box<dyn FnMut(&str, (u16, String)) -> (u16, String) + Send>;

pub(crate) struct Proxy {
    pub(crate) url: String,
    script: Arc<Mutex<Option<Script>>>,
    _runtime: Runtime,
}

impl Proxy {
    pub(crate) fn start(target: String) -> Self {
        let runtime = Runtime::new().unwrap();
        let listener = transport::listen(&runtime, "127.0.0.1:0".parse().unwrap()).unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let client = pdp_upstream::outbound::client_for(&target.parse().unwrap()).build().unwrap();
        let script = Arc::<Mutex<Option<Script>>>::default();
        let shared = Arc::clone(&script);
        let service = service_fn(move |request: Request<Incoming>| {
            let (client, script, (head, body)) =
                (client.clone(), Arc::clone(&shared), request.into_parts());
            let url = format!("{target}{}", head.uri);
            async move {
                let body = body.collect().await.unwrap().to_bytes();
                let call = format!("{} {}", head.uri, String::from_utf8_lossy(&body));
                let real = client.request(head.method, url).headers(head.headers).body(body);
                let mut answer = match real.send().await {
                    Ok(real) => (real.status().as_u16(), real.text().await.unwrap_or_default()),
                    Err(_) => (502, String::new()),
                };
                if let Some(script) = &mut *script.lock().unwrap() {
                    answer = script(&call, answer);
                }
                if answer.0 == 0 {
                    std::future::pending::<()>().await;
                }
                let response = Response::builder().status(answer.0);
                Ok::<_, Infallible>(response.body(Full::new(Bytes::from(answer.1))).unwrap())
            }
        });
        runtime.spawn(async move {
            loop {
                let stream = TokioIo::new(transport::accept(&listener).await);
                tokio::spawn(http1::Builder::new().serve_connection(stream, service.clone()));
            }
        });
        Self { url, script, _runtime: runtime }
    }

    pub(crate) fn script(
        &self,
        script: impl FnMut(&str, (u16, String)) -> (u16, String) + Send + 'static,
    ) {
        *self.script.lock().unwrap() = Some(Box::new(script));
    }

    /// Answers each call that has `text` in it with `status` and `body`.
    pub(crate) fn answer(&self, text: impl ToString, status: u16, body: impl ToString) {
        let (text, body) = (text.to_string(), body.to_string());
        self.script(
            move |call, real| if call.contains(&text) { (status, body.clone()) } else { real },
        );
    }

    pub(crate) fn pass_all(&self) {
        *self.script.lock().unwrap() = None;
    }
}
