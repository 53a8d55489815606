//! Blocking HTTP clients: a proper one, and one that sends whatever bytes it is given.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

use bytes::Bytes;
use http_body_util::{BodyExt, Full};
use hyper::client::conn::{http1, http2};
use hyper::{HeaderMap, Request, Version};
use hyper_util::rt::{TokioExecutor, TokioIo};
use serde_json::Value;

pub(crate) const AUTHORIZE: &str = "/authorization/api/v1/authorize";
pub(crate) const DECISION: &str = "/authorization/api/v1/decision";
pub(crate) const JSON: Option<&str> = Some("application/json");
pub(crate) const XML: Option<&str> = Some("application/xml");

/// Turns a hang into a failure. It says nothing about speed.
pub(crate) const PATIENCE: Duration = Duration::from_secs(60);

pub(crate) fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < PATIENCE, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

#[derive(Debug)]
pub(crate) struct Answer {
    pub(crate) status: u16,
    pub(crate) version: Version,
    pub(crate) body: String,
    headers: HeaderMap,
}

impl Answer {
    pub(crate) fn header(&self, name: &str) -> &str {
        self.headers[name].to_str().unwrap()
    }

    /// The body of a 200.
    pub(crate) fn json(&self) -> Value {
        assert_eq!(self.status, 200, "{}", self.body);
        assert_eq!(self.header("content-type"), "application/json; charset=utf-8");
        serde_json::from_str(&self.body).unwrap()
    }

    pub(crate) fn decisions(&self) -> Vec<String> {
        let json = self.json();
        let results = json["response"].as_array().unwrap();
        results.iter().map(|result| result["decision"].as_str().unwrap().to_owned()).collect()
    }

    /// The cause that a refusal with this status names.
    pub(crate) fn problem(&self, status: u16) -> String {
        assert_eq!(self.status, status, "{}", self.body);
        assert_eq!(self.header("content-type"), "application/problem+json");
        let problem: Value = serde_json::from_str(&self.body).unwrap();
        assert_eq!(problem["status"], status);
        problem["detail"].as_str().unwrap().to_owned()
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Client {
    address: SocketAddr,
    http2: bool,
}

impl Client {
    pub(crate) fn new(address: SocketAddr) -> Self {
        Self { address, http2: false }
    }

    pub(crate) fn http2(self) -> Self {
        Self { http2: true, ..self }
    }

    pub(crate) fn get(self, path: &str) -> Answer {
        self.send("GET", path, None, b"")
    }

    pub(crate) fn post(self, path: &str, media: Option<&str>, body: impl AsRef<[u8]>) -> Answer {
        self.send("POST", path, media, body.as_ref())
    }

    /// The one decision that `/authorize` gives.
    pub(crate) fn decide(self, request: impl AsRef<[u8]>) -> String {
        let [decision] = self.post(AUTHORIZE, JSON, request).decisions().try_into().unwrap();
        decision
    }

    pub(crate) fn reload(self) -> Value {
        self.post("/admin/reload", None, "").json()
    }

    pub(crate) fn send(self, method: &str, path: &str, media: Option<&str>, body: &[u8]) -> Answer {
        let mut request = Request::builder().method(method);
        request = if self.http2 {
            request.uri(format!("http://{}{path}", self.address))
        } else {
            request.uri(path).header("host", self.address.to_string())
        };
        if let Some(media) = media {
            request = request.header("content-type", media);
        }
        let request = request.body(Full::new(Bytes::copy_from_slice(body))).unwrap();
        let runtime = pdp_server::transport::runtime(NonZeroUsize::MIN).unwrap();
        let exchange = async { tokio::time::timeout(PATIENCE, self.exchange(request)).await };
        runtime.block_on(exchange).unwrap().unwrap()
    }

    async fn exchange(self, request: Request<Full<Bytes>>) -> hyper::Result<Answer> {
        let socket = TokioIo::new(tokio::net::TcpStream::connect(self.address).await.unwrap());
        let response = if self.http2 {
            let (mut sender, connection) = http2::handshake(TokioExecutor::new(), socket).await?;
            tokio::spawn(connection);
            sender.send_request(request).await?
        } else {
            let (mut sender, connection) = http1::handshake(socket).await?;
            tokio::spawn(connection);
            sender.send_request(request).await?
        };
        let (head, body) = response.into_parts();
        let body = String::from_utf8(body.collect().await?.to_bytes().into()).unwrap();
        Ok(Answer {
            status: head.status.as_u16(),
            version: head.version,
            body,
            headers: head.headers,
        })
    }

    /// The demo's request, which the server has begun to read, and whose body is still to be sent.
    pub(crate) fn in_flight(self) -> Wire {
        let (mut wire, length) = (self.wire(), pdp_server::demo::REQUEST.len());
        wire.begin(&format!("content-length: {length}\r\nexpect: 100-continue"));
        assert!(wire.read().starts_with("HTTP/1.1 100"));
        wire
    }

    pub(crate) fn wire(self) -> Wire {
        let socket = TcpStream::connect(self.address).unwrap();
        socket.set_nodelay(true).unwrap();
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        Wire(socket)
    }
}

/// An HTTP/1.1 connection, written by hand.
pub(crate) struct Wire(TcpStream);

impl Wire {
    /// Sends the head of a JSON request to `/authorize`, with `more` header lines.
    pub(crate) fn begin(&mut self, more: &str) -> &mut Self {
        self.write(&format!(
            "POST {AUTHORIZE} HTTP/1.1\r\nhost: pdp\r\ncontent-type: application/json\r\n{more}\r\n\r\n"
        ))
    }

    pub(crate) fn write(&mut self, text: &str) -> &mut Self {
        self.0.write_all(text.as_bytes()).unwrap();
        self
    }

    pub(crate) fn post(&mut self, body: &str) -> &mut Self {
        self.begin(&format!("content-length: {}", body.len())).write(body)
    }

    /// Whether the connection still takes `text`.
    pub(crate) fn try_write(&mut self, text: &str) -> bool {
        self.0.write_all(text.as_bytes()).is_ok()
    }

    /// The next response, head and body.
    pub(crate) fn read(&mut self) -> String {
        let mut head = String::new();
        while !head.ends_with("\r\n\r\n") {
            let mut byte = [0];
            self.0.read_exact(&mut byte).unwrap();
            head.push(byte[0].into());
        }
        let length = head.lines().find_map(|line| line.strip_prefix("content-length: "));
        let mut body = vec![0; length.map_or(0, |length| length.parse().unwrap())];
        self.0.read_exact(&mut body).unwrap();
        head + str::from_utf8(&body).unwrap()
    }

    /// All that comes until the connection is closed.
    pub(crate) fn read_to_end(&mut self) -> String {
        let mut bytes = Vec::new();
        self.0.read_to_end(&mut bytes).unwrap();
        String::from_utf8_lossy(&bytes).into_owned()
    }

    pub(crate) fn is_closed(&mut self) -> bool {
        self.0.read(&mut [0]).unwrap() == 0
    }
}
