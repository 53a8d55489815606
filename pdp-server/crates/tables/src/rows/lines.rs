//! The lines of a text in UTF-8 or UTF-16, one at a time.

use std::io::{self, BufRead, Read};

/// The most bytes that one line of a table may have, with its line break.
pub const MAX_LINE_BYTES: usize = 32 << 20;

#[derive(Debug, thiserror::Error)]
pub(super) enum LineError {
    #[error("cannot be read: {0}")]
    Io(#[from] io::Error),
    #[error("the line is longer than {MAX_LINE_BYTES} bytes")]
    TooLong,
    #[error("invalid UTF-8; save the file as UTF-8")]
    Utf8,
    #[error("invalid UTF-16")]
    Utf16,
}

#[derive(Debug, Clone, Copy)]
enum Encoding {
    Utf8,
    Utf16(fn([u8; 2]) -> u16),
}

#[derive(Debug)]
pub(super) struct Lines<I> {
    input: I,
    encoding: Option<Encoding>,
    bytes: Vec<u8>,
    transcoded: String,
}

impl<I: BufRead> Lines<I> {
    pub(super) fn new(input: I) -> Self {
        Self { input, encoding: None, bytes: Vec::new(), transcoded: String::new() }
    }

    /// The next line, with its line break and without a byte order mark.
    pub(super) fn next(&mut self) -> Result<Option<&str>, LineError> {
        self.bytes.clear();
        self.read_past_newline_byte()?;
        if self.bytes.is_empty() {
            return Ok(None);
        }
        let encoding = *self.encoding.get_or_insert(match self.bytes.as_slice() {
            [0xFF, 0xFE, ..] => Encoding::Utf16(u16::from_le_bytes),
            [0xFE, 0xFF, ..] => Encoding::Utf16(u16::from_be_bytes),
            _ => Encoding::Utf8,
        });
        let line = match encoding {
            Encoding::Utf8 => {
                simdutf8::basic::from_utf8(&self.bytes).map_err(|_| LineError::Utf8)?
            }
            Encoding::Utf16(unit) => self.finish_utf16(unit)?,
        };
        // On any line, since joining two files leaves a mark in the middle.
        Ok(Some(line.trim_start_matches('\u{FEFF}')))
    }

    fn read_past_newline_byte(&mut self) -> Result<usize, LineError> {
        // Nearly every line lies whole in the buffer.
        let buffer = match self.input.fill_buf() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => &[],
            buffer => buffer?,
        };
        if let Some(line) = memchr::memchr(b'\n', buffer).and_then(|end| buffer.get(..=end))
            && self.bytes.len() + line.len() <= MAX_LINE_BYTES
        {
            let count = line.len();
            self.bytes.extend_from_slice(line);
            self.input.consume(count);
            return Ok(count);
        }
        let room = (MAX_LINE_BYTES + 1).saturating_sub(self.bytes.len());
        let count = self.input.by_ref().take(room as u64).read_until(b'\n', &mut self.bytes)?;
        if self.bytes.len() > MAX_LINE_BYTES { Err(LineError::TooLong) } else { Ok(count) }
    }

    /// In UTF-16 the newline byte is only half a unit, and may be half of another character.
    fn finish_utf16(&mut self, unit: fn([u8; 2]) -> u16) -> Result<&str, LineError> {
        loop {
            if self.bytes.len() % 2 == 1 {
                let half = self.input.by_ref().bytes().next().ok_or(LineError::Utf16)??;
                self.bytes.push(half);
            }
            let is_whole = self.bytes.last_chunk().is_some_and(|last| unit(*last) == 0x0A);
            if is_whole || self.read_past_newline_byte()? == 0 {
                break;
            }
        }
        self.transcoded.clear();
        for character in char::decode_utf16(self.bytes.as_chunks().0.iter().copied().map(unit)) {
            self.transcoded.push(character.map_err(|_| LineError::Utf16)?);
        }
        Ok(&self.transcoded)
    }
}
