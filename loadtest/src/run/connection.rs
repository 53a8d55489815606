//! One HTTP/1.1 connection. A general client costs several times as much for each request, which
//! would make the generator slower than the server that it measures.

use std::io::{self, ErrorKind};
use std::pin::Pin;
use std::task::{Context, Waker};
use std::time::{Duration, Instant};

use httparse::Status;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, ReadBuf};
use tokio::net::TcpStream;

use super::Target;
use crate::recorder::Failure;

/// A server may close a connection that has been idle this long just as a request is sent.
const IDLE_THRESHOLD: Duration = Duration::from_secs(1);
const MAX_ANSWER_BYTES: usize = 256 << 20;

/// Why a request got no decision. Reports group errors by this text, so it holds no details.
#[derive(Debug, thiserror::Error)]
pub(super) enum Fault {
    #[error("cannot connect: {0}")]
    Connect(ErrorKind),
    #[error("{}: {}", crate::results::NO_SOCKET, .0)]
    Socket(String),
    #[error("TLS failed: {0}")]
    Tls(String),
    #[error("the connection broke: {0}")]
    Broken(ErrorKind),
    #[error("no whole answer in time")]
    Timeout,
    #[error("the answer is not HTTP, or is too long")]
    Malformed,
    #[error("HTTP {0}")]
    Status(u16),
}

impl Fault {
    /// Whether the generator or its settings are at fault, and not the server.
    fn is_client_error(&self) -> bool {
        matches!(self, Self::Socket(_) | Self::Tls(_) | Self::Status(400..=407 | 409..=428 | 430..=499))
    }
}

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Self {
        Self { cause: fault.to_string(), is_client_error: fault.is_client_error(), answer: None }
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::Broken(error.kind())
    }
}

/// One POST.
#[derive(Clone, Copy)]
pub(super) struct Message<'a> {
    /// Below the server's base URL.
    pub(super) path: &'a str,
    pub(super) media_type: &'a str,
    pub(super) body: &'a str,
    /// The request's index in the workload and the workload's size, or `None` for a background task.
    pub(super) place: Option<(usize, usize)>,
    /// A number that differs from one send to the next.
    pub(super) turn: u64,
}

trait Stream: AsyncRead + AsyncWrite + Unpin + Send {}
impl<T: AsyncRead + AsyncWrite + Unpin + Send> Stream for T {}

#[derive(Default)]
pub(super) struct Connection {
    stream: Option<Box<dyn Stream>>,
    request: Vec<u8>,
    /// What has been read of the current answer.
    buffer: Vec<u8>,
    last_used: Option<Instant>,
}

struct Head {
    status: u16,
    length: usize,
    body: Framing,
    closes: bool,
}

enum Framing {
    Length(usize),
    Chunked,
    UntilClosed,
}

impl Connection {
    /// Connects ahead of the first request. If that fails, the request tries again and reports it.
    pub(super) async fn prepare(&mut self, target: &Target, timeout: Duration) {
        self.stream =
            tokio::time::timeout(timeout, connect(target)).await.ok().and_then(Result::ok);
    }

    /// Sends `request`, and gives the body of a 200 once its last byte is here.
    pub(super) async fn exchange(
        &mut self,
        target: &Target,
        message: Message<'_>,
        timeout: Duration,
    ) -> Result<&[u8], Fault> {
        target.write(message.path, message.media_type, message.body, &mut self.request);
        let now = Instant::now();
        let was_idle = self.last_used.replace(now).is_none_or(|last| now - last > IDLE_THRESHOLD);
        let exchanging = async {
            if let Some(stream) = self.stream.take_if(is_reusable) {
                match self.round_trip(stream).await {
                    Err(Fault::Broken(_)) if was_idle && self.buffer.is_empty() => {}
                    answered => return answered,
                }
            }
            self.stream = None;
            self.round_trip(connect(target).await?).await
        };
        match tokio::time::timeout(timeout, exchanging).await.map_err(|_| Fault::Timeout)?? {
            (200, body) => Ok(self.buffer.get(body).unwrap_or_default()),
            (status, _) => Err(Fault::Status(status)),
        }
    }

    async fn round_trip(
        &mut self,
        mut stream: Box<dyn Stream>,
    ) -> Result<(u16, std::ops::Range<usize>), Fault> {
        let buffer = &mut self.buffer;
        buffer.clear();
        stream.write_all(&self.request).await?;
        stream.flush().await?;
        let head = loop {
            match read_head(buffer)? {
                Some(head) if head.status < 200 => drop(buffer.drain(..head.length)),
                Some(head) => break head,
                None => read_more(&mut stream, buffer).await?,
            }
        };
        let end = match head.body {
            Framing::Length(length) => {
                read_to(head.length.saturating_add(length), &mut stream, buffer).await?
            }
            Framing::Chunked => read_chunks(head.length, &mut stream, buffer).await?,
            Framing::UntilClosed => {
                (&mut stream).take(MAX_ANSWER_BYTES as u64).read_to_end(buffer).await?;
                return Ok((head.status, head.length..buffer.len()));
            }
        };
        self.stream = (!head.closes).then_some(stream);
        Ok((head.status, head.length..end))
    }
}

/// Whether the server has neither sent anything nor closed the connection since its last answer.
fn is_reusable(stream: &mut Box<dyn Stream>) -> bool {
    let mut context = Context::from_waker(Waker::noop());
    Pin::new(stream).poll_read(&mut context, &mut ReadBuf::new(&mut [0])).is_pending()
}

async fn connect(target: &Target) -> Result<Box<dyn Stream>, Fault> {
    use ErrorKind::{
        ConnectionRefused, ConnectionReset, HostUnreachable, NetworkUnreachable, TimedOut,
    };
    let socket =
        TcpStream::connect(&target.addresses[..]).await.map_err(|error| match error.kind() {
            kind @ (ConnectionRefused | ConnectionReset | HostUnreachable | NetworkUnreachable
            | TimedOut) => Fault::Connect(kind),
            _ => Fault::Socket(error.to_string()),
        })?;
    socket.set_nodelay(true)?;
    let Some((connector, name)) = &target.tls else { return Ok(Box::new(socket)) };
    Ok(Box::new(
        connector
            .connect(name.clone(), socket)
            .await
            .map_err(|error| Fault::Tls(error.to_string()))?,
    ))
}

fn read_head(bytes: &[u8]) -> Result<Option<Head>, Fault> {
    if bytes.is_empty() {
        return Ok(None);
    }
    let mut headers = [httparse::EMPTY_HEADER; 64];
    let mut response = httparse::Response::new(&mut headers);
    let Status::Complete(length) = response.parse(bytes).map_err(|_| Fault::Malformed)? else {
        return Ok(None);
    };
    let header = |name: &str| {
        response.headers.iter().find(|it| it.name.eq_ignore_ascii_case(name)).map(|it| it.value)
    };
    let status = response.code.ok_or(Fault::Malformed)?;
    let body = match (header("transfer-encoding"), header("content-length")) {
        _ if matches!(status, 204 | 304) => Framing::Length(0),
        (Some(_), _) => Framing::Chunked,
        (None, Some(text)) => Framing::Length(
            str::from_utf8(text).ok().and_then(|it| it.parse().ok()).ok_or(Fault::Malformed)?,
        ),
        (None, None) => Framing::UntilClosed,
    };
    let closes = header("connection")
        .map_or(response.version == Some(0), |it| it.eq_ignore_ascii_case(b"close"));
    Ok(Some(Head { status, length, body, closes }))
}

async fn read_more(stream: &mut Box<dyn Stream>, buffer: &mut Vec<u8>) -> Result<(), Fault> {
    if buffer.len() > MAX_ANSWER_BYTES {
        return Err(Fault::Malformed);
    }
    buffer.reserve(8192);
    match stream.read_buf(buffer).await? {
        0 => Err(Fault::Broken(ErrorKind::UnexpectedEof)),
        _ => Ok(()),
    }
}

async fn read_to(
    end: usize,
    stream: &mut Box<dyn Stream>,
    buffer: &mut Vec<u8>,
) -> Result<usize, Fault> {
    while buffer.len() < end {
        read_more(stream, buffer).await?;
    }
    Ok(end)
}

/// Decodes a chunked body in place, from `start` in the buffer. Returns the end of the decoded
/// body.
async fn read_chunks(
    start: usize,
    stream: &mut Box<dyn Stream>,
    buffer: &mut Vec<u8>,
) -> Result<usize, Fault> {
    let (mut joined, mut next) = (start, start);
    loop {
        let rest = buffer.get(next..).unwrap_or_default();
        match httparse::parse_chunk_size(rest).map_err(|_| Fault::Malformed)? {
            Status::Complete((_, 0)) if rest.ends_with(b"\r\n\r\n") => return Ok(joined),
            Status::Complete((_, 0)) | Status::Partial => read_more(stream, buffer).await?,
            Status::Complete((line, size)) => {
                let size = usize::try_from(size)
                    .ok()
                    .filter(|&size| size <= MAX_ANSWER_BYTES)
                    .ok_or(Fault::Malformed)?;
                let data = next + line;
                next = read_to(data + size + 2, stream, buffer).await?;
                buffer.copy_within(data..data + size, joined);
                joined += size;
            }
        }
    }
}
