//! The body of a response.

use std::convert::Infallible;
use std::io::Cursor;
use std::pin::Pin;
use std::task::{Context, Poll};

use hyper::body::{Body, Frame, SizeHint};

/// Hyper copies each piece into a buffer that the connection keeps, so none may be large.
const PIECE_BYTES: usize = 64 << 10;

#[derive(Debug, Default)]
pub(crate) struct Payload {
    bytes: Vec<u8>,
    sent: usize,
}

impl Payload {
    pub(super) fn new(bytes: Vec<u8>) -> Self {
        Self { bytes, sent: 0 }
    }

    fn rest(&self) -> &[u8] {
        self.bytes.get(self.sent..).unwrap_or_default()
    }
}

impl Body for Payload {
    /// A cursor, because turning a `Vec` with spare room into `Bytes` costs an allocation.
    type Data = Cursor<Vec<u8>>;
    type Error = Infallible;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        _: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Self::Data>, Infallible>>> {
        let piece = if self.bytes.len() <= PIECE_BYTES {
            std::mem::take(&mut self.bytes)
        } else {
            let piece = self.rest().chunks(PIECE_BYTES).next().unwrap_or_default().to_vec();
            self.sent += piece.len();
            piece
        };
        Poll::Ready((!piece.is_empty()).then(|| Ok(Frame::data(Cursor::new(piece)))))
    }

    fn is_end_stream(&self) -> bool {
        self.rest().is_empty()
    }

    fn size_hint(&self) -> SizeHint {
        SizeHint::with_exact(self.rest().len() as u64)
    }
}
