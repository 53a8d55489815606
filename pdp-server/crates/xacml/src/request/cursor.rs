//! A place in JSON text that has no escapes and no numbers. Each step gives `None` at anything
//! that it does not expect.

use crate::Arena;
use crate::words::{each, under};

#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Cursor<'a> {
    /// The start of a copy of `body`, if that is UTF-8 without a backslash.
    #[inline(always)]
    pub(super) fn new(body: &[u8], arena: &'a Arena) -> Option<Self> {
        // Without an early exit, the compiler checks many bytes at a time.
        if body.iter().fold(false, |found, &byte| found | (byte == b'\\')) {
            return None;
        }
        Some(Self { text: arena.copy(simdutf8::basic::from_utf8(body).ok()?), at: 0 })
    }

    #[inline(always)]
    pub(super) fn is_at_end(&mut self) -> bool {
        self.peek().is_none()
    }

    /// The next byte that is not white space.
    #[inline(always)]
    fn peek(&mut self) -> Option<u8> {
        let byte = *self.text.as_bytes().get(self.at)?;
        if byte > b' ' {
            return Some(byte);
        }
        self.at += blank_length(self.rest());
        self.rest().first().copied()
    }

    /// Passes `token`, if it comes next.
    #[inline(always)]
    fn take(&mut self, token: &[u8]) -> bool {
        let first = token.first();
        let is_next = (self.text.as_bytes().get(self.at) == first || self.peek().as_ref() == first)
            && (token.len() == 1 || self.rest().starts_with(token));
        if is_next {
            self.at += token.len();
        }
        is_next
    }

    #[inline(always)]
    fn rest(&self) -> &'a [u8] {
        self.text.as_bytes().get(self.at..).unwrap_or_default()
    }

    #[inline(always)]
    pub(super) fn string(&mut self) -> Option<&'a str> {
        self.take(b"\"").then_some(())?;
        let (start, bytes) = (self.at, self.text.as_bytes());
        let end = string_end(bytes, start);
        self.at = end + 1;
        (bytes.get(end) == Some(&b'"')).then(|| self.text.get(start..end))?
    }

    #[inline(always)]
    pub(super) fn boolean(&mut self) -> Option<bool> {
        if self.take(b"false") { Some(false) } else { self.take(b"true").then_some(true) }
    }

    /// Reads an object, and calls `member` for each member that is not null.
    #[inline(always)]
    pub(super) fn object(
        &mut self,
        mut member: impl FnMut(&mut Self, &'a str) -> Option<()>,
    ) -> Option<()> {
        self.take(b"{").then_some(())?;
        if self.take(b"}") {
            return Some(());
        }
        loop {
            let name = self.string()?;
            self.take(b":").then_some(())?;
            if !self.take(b"null") {
                member(self, name)?;
            }
            if !self.take(b",") {
                return self.take(b"}").then_some(());
            }
        }
    }

    /// Reads an array, and calls `item` for each item. Any other value counts as an array of one.
    #[inline(always)]
    pub(super) fn items(&mut self, mut item: impl FnMut(&mut Self) -> Option<()>) -> Option<()> {
        let is_array = self.take(b"[");
        if is_array && self.take(b"]") {
            return Some(());
        }
        loop {
            item(self)?;
            if !is_array || !self.take(b",") {
                return (!is_array || self.take(b"]")).then_some(());
            }
        }
    }
}

/// Measures white space. It is not inlined, which keeps its many callers small.
#[cold]
#[inline(never)]
fn blank_length(bytes: &[u8]) -> usize {
    bytes.iter().take_while(|byte| matches!(byte, b' ' | b'\t' | b'\n' | b'\r')).count()
}

/// The place of the first quote or control character from `at` on, or else the end.
#[inline(always)]
fn string_end(bytes: &[u8], mut at: usize) -> usize {
    while let Some(word) = bytes.get(at..at + 8).and_then(|word| word.first_chunk()) {
        // This makes the quote and the space change places, so all that we look for is under 0x21.
        let word = u64::from_le_bytes(*word) ^ each(0x02);
        let stops = under(word, 0x21);
        if stops != 0 {
            return at + stops.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
    while bytes.get(at).is_some_and(|byte| !matches!(byte, b'"' | ..b' ')) {
        at += 1;
    }
    at
}
