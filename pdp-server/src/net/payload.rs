//! The body of a response.

use std::convert::Infallible;
use std::io::Cursor;
use std::pin::Pin;
use std::task::{Context, Poll};

use bytes::buf::Chain;
use bytes::{Buf, Bytes};
use hyper::body::{Body, Frame, SizeHint};

/// Hyper copies each piece into a buffer that the connection keeps, so none may be large.
const PIECE_BYTES: usize = 64 << 10;

/// One of the two parts is empty.
#[derive(Debug, Default)]
pub(crate) struct Payload {
    /// Not `Bytes`, because making that of a `Vec` with spare room costs an allocation.
    small: Vec<u8>,
    large: Bytes,
}

impl Payload {
    pub(crate) fn new(bytes: Vec<u8>) -> Self {
        if bytes.len() <= PIECE_BYTES {
            Self { small: bytes, large: Bytes::new() }
        } else {
            Self { small: Vec::new(), large: bytes.into() }
        }
    }

    pub(crate) fn is_large(&self) -> bool {
        !self.large.is_empty()
    }

    /// Calls `guard` with the answer's length, and keeps the result until the answer has been sent.
    pub(crate) fn keep_until_sent<G: Send + 'static>(&mut self, guard: impl FnOnce(usize) -> G) {
        let Self { small, large } = std::mem::take(self);
        let bytes = if large.is_empty() { small.into() } else { large };
        let guard = guard(bytes.len());
        self.large = guarded(bytes, guard);
    }

    fn len(&self) -> usize {
        self.small.len() + self.large.len()
    }
}

impl Body for Payload {
    type Data = Chain<Cursor<Vec<u8>>, Bytes>;
    type Error = Infallible;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        _: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Self::Data>, Infallible>>> {
        let part = match self.large.len() {
            0 => Bytes::new(),
            left => self.large.split_to(left.min(PIECE_BYTES)),
        };
        let piece = Cursor::new(std::mem::take(&mut self.small)).chain(part);
        Poll::Ready(piece.has_remaining().then(|| Ok(Frame::data(piece))))
    }

    fn is_end_stream(&self) -> bool {
        self.len() == 0
    }

    fn size_hint(&self) -> SizeHint {
        SizeHint::with_exact(self.len() as u64)
    }
}

/// Ties `guard` to `bytes`, so that it is dropped when they are freed.
pub(crate) fn guarded(bytes: Bytes, guard: impl Send + 'static) -> Bytes {
    struct Guarded<G> {
        bytes: Bytes,
        _guard: G,
    }

    impl<G> AsRef<[u8]> for Guarded<G> {
        fn as_ref(&self) -> &[u8] {
            &self.bytes
        }
    }

    Bytes::from_owner(Guarded { bytes, _guard: guard })
}
