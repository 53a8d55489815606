//! HTTP/1.1 without an allocation for each request. A general client costs several times as much,
//! which would make the generator slower than the server that it measures.

use std::io::ErrorKind;
use std::pin::Pin;
use std::task::{Context, Waker};

use httparse::Status;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWriteExt, ReadBuf};

use super::fault::Cause;
use super::stream::{Stream, connect};
use super::{Answer, MAX_ANSWER_BYTES};
use crate::run::target::{Message, Secrets, Target};

#[derive(Default)]
pub(super) struct Http1 {
    stream: Option<Box<dyn Stream>>,
    request: Vec<u8>,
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

impl Http1 {
    pub(super) async fn prepare(&mut self, target: &Target) {
        self.stream = connect(target).await.ok();
    }

    pub(super) async fn exchange(
        &mut self,
        target: &Target,
        message: Message<'_>,
        secrets: &Secrets,
        was_idle: bool,
        buffer: &mut Vec<u8>,
    ) -> Result<Answer, Cause> {
        target.write(message, secrets, &mut self.request);
        if let Some(stream) = self.stream.take_if(is_reusable) {
            match self.round_trip(stream, buffer).await {
                Err(Cause::Broken(_)) if was_idle && buffer.is_empty() => {}
                answered => return answered,
            }
        }
        self.stream = None;
        // Boxed, because the state of a TLS handshake is large and seldom needed.
        self.round_trip(Box::pin(connect(target)).await?, buffer).await
    }

    async fn round_trip(
        &mut self,
        mut stream: Box<dyn Stream>,
        buffer: &mut Vec<u8>,
    ) -> Result<Answer, Cause> {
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

fn read_head(bytes: &[u8]) -> Result<Option<Head>, Cause> {
    if bytes.is_empty() {
        return Ok(None);
    }
    let mut headers = [httparse::EMPTY_HEADER; 64];
    let mut response = httparse::Response::new(&mut headers);
    let Status::Complete(length) = response.parse(bytes).map_err(|_| Cause::Malformed)? else {
        return Ok(None);
    };
    let header = |name: &str| {
        response.headers.iter().find(|it| it.name.eq_ignore_ascii_case(name)).map(|it| it.value)
    };
    let status = response.code.ok_or(Cause::Malformed)?;
    let body = match (header("transfer-encoding"), header("content-length")) {
        _ if matches!(status, 204 | 304) => Framing::Length(0),
        (Some(_), _) => Framing::Chunked,
        (None, Some(text)) => Framing::Length(
            str::from_utf8(text).ok().and_then(|it| it.parse().ok()).ok_or(Cause::Malformed)?,
        ),
        (None, None) => Framing::UntilClosed,
    };
    let closes = header("connection")
        .map_or(response.version == Some(0), |it| it.eq_ignore_ascii_case(b"close"));
    Ok(Some(Head { status, length, body, closes }))
}

async fn read_more(stream: &mut Box<dyn Stream>, buffer: &mut Vec<u8>) -> Result<(), Cause> {
    if buffer.len() > MAX_ANSWER_BYTES {
        return Err(Cause::Malformed);
    }
    buffer.reserve(8192);
    match stream.read_buf(buffer).await? {
        0 => Err(Cause::Broken(ErrorKind::UnexpectedEof)),
        _ => Ok(()),
    }
}

async fn read_to(
    end: usize,
    stream: &mut Box<dyn Stream>,
    buffer: &mut Vec<u8>,
) -> Result<usize, Cause> {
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
) -> Result<usize, Cause> {
    let (mut joined, mut next) = (start, start);
    loop {
        let rest = buffer.get(next..).unwrap_or_default();
        match httparse::parse_chunk_size(rest).map_err(|_| Cause::Malformed)? {
            Status::Complete((_, 0)) if rest.ends_with(b"\r\n\r\n") => return Ok(joined),
            Status::Complete((_, 0)) | Status::Partial => read_more(stream, buffer).await?,
            Status::Complete((line, size)) => {
                let size = usize::try_from(size)
                    .ok()
                    .filter(|&size| size <= MAX_ANSWER_BYTES)
                    .ok_or(Cause::Malformed)?;
                let data = next + line;
                next = read_to(data + size + 2, stream, buffer).await?;
                buffer.copy_within(data..data + size, joined);
                joined += size;
            }
        }
    }
}
