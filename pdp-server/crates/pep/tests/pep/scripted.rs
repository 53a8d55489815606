//! A PDP that plays a script, one step for each request.

use std::collections::VecDeque;
use std::net::SocketAddr;
use std::sync::{Arc, Mutex};

use tokio::io::{AsyncBufReadExt, AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, BufReader};
use tokio::net::TcpListener;
use tokio_rustls::TlsAcceptor;

pub(crate) const PERMIT: &str = r#"{"response":[{"decision":"Permit"}]}"#;

pub(crate) enum Step {
    /// Sends these bytes, and waits for the next request.
    Send(String),
    /// Sends these bytes, and closes the connection.
    Close(String),
}

pub(crate) fn reply(status: u16, body: &str) -> String {
    format!("HTTP/1.1 {status} X\r\ncontent-length: {}\r\n\r\n{body}", body.len())
}

#[derive(Clone)]
pub(crate) struct Pdp {
    pub(crate) address: SocketAddr,
    script: Arc<Mutex<VecDeque<Step>>>,
    /// Each request's connection, counted from 0, and its head.
    seen: Arc<Mutex<Vec<(usize, String)>>>,
}

impl Pdp {
    pub(crate) async fn start(script: Vec<Step>, tls: Option<TlsAcceptor>) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let address = listener.local_addr().unwrap();
        let pdp =
            Self { address, script: Arc::new(Mutex::new(script.into())), seen: Arc::default() };
        let serving = pdp.clone();
        tokio::spawn(async move {
            for connection in 0.. {
                let (stream, _) = listener.accept().await.unwrap();
                let (pdp, tls) = (serving.clone(), tls.clone());
                tokio::spawn(async move {
                    match tls {
                        Some(tls) => pdp.play(connection, tls.accept(stream).await.ok()?).await,
                        None => pdp.play(connection, stream).await,
                    }
                });
            }
        });
        pdp
    }

    async fn play(
        &self,
        connection: usize,
        stream: impl AsyncRead + AsyncWrite + Unpin,
    ) -> Option<()> {
        let mut stream = BufReader::new(stream);
        loop {
            let mut head = String::new();
            while !head.ends_with("\r\n\r\n") {
                stream.read_line(&mut head).await.ok().filter(|read| *read > 0)?;
            }
            let length = head.lines().find_map(|line| line.strip_prefix("content-length: "))?;
            stream.read_exact(&mut vec![0; length.parse().ok()?]).await.ok()?;
            self.seen.lock().unwrap().push((connection, head));
            let step = self.script.lock().unwrap().pop_front()?;
            let (Step::Send(bytes) | Step::Close(bytes)) = &step;
            stream.write_all(bytes.as_bytes()).await.ok()?;
            stream.flush().await.ok()?;
            if matches!(step, Step::Close(_)) {
                return None;
            }
        }
    }

    pub(crate) fn url(&self) -> String {
        format!("http://{}", self.address)
    }

    pub(crate) fn connections(&self) -> Vec<usize> {
        self.seen.lock().unwrap().iter().map(|(connection, _)| *connection).collect()
    }

    pub(crate) fn last_head(&self) -> String {
        self.seen.lock().unwrap().last().unwrap().1.clone()
    }
}
