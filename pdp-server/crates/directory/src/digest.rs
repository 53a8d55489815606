//! The SHA-256 of a file, taken while it is read.

use std::fmt;
use std::io::{self, Read};

use ring::digest::{Context, SHA256};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

const PREFIX: &str = "sha256:";

/// Written as `sha256:` and 64 hexadecimal digits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Digest([u128; 2]);

impl Digest {
    pub(crate) fn of(input: impl Read) -> io::Result<Self> {
        Digesting::new(input).finish()
    }

    /// Enough of it to tell two versions of a file apart.
    pub(crate) fn short(self) -> u128 {
        let [first, _] = self.0;
        first
    }

    fn parse(text: &str) -> Option<Self> {
        let digits = text.strip_prefix(PREFIX)?;
        let is_hex = digits.len() == 64 && digits.bytes().all(|it| it.is_ascii_hexdigit());
        let (first, last) = digits.split_at_checked(32).filter(|_| is_hex)?;
        let half = |digits| u128::from_str_radix(digits, 16).ok();
        Some(Self([half(first)?, half(last)?]))
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [first, last] = self.0;
        write!(f, "{PREFIX}{first:032x}{last:032x}")
    }
}

impl Serialize for Digest {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        output.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Digest {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Self::parse(&String::deserialize(input)?)
            .ok_or_else(|| de::Error::custom("a digest is `sha256:` and 64 hexadecimal digits"))
    }
}

/// A reader that digests what passes through it.
pub(crate) struct Digesting<R> {
    input: R,
    context: Context,
}

impl<R: Read> Digesting<R> {
    pub(crate) fn new(input: R) -> Self {
        Self { input, context: Context::new(&SHA256) }
    }

    /// Reads the rest, and gives the digest of the whole.
    pub(crate) fn finish(mut self) -> io::Result<Digest> {
        io::copy(&mut self, &mut io::sink())?;
        match self.context.finish().as_ref().as_chunks() {
            (&[first, last], []) => Ok(Digest([first, last].map(u128::from_be_bytes))),
            _ => Err(io::Error::other("a digest has the wrong length")),
        }
    }
}

impl<R: Read> Read for Digesting<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.input.read(buffer)?;
        self.context.update(buffer.get(..count).unwrap_or_default());
        Ok(count)
    }
}
