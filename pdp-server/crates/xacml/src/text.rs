//! Files and bodies as text: their encoding, and positions in them.

use std::borrow::Cow;
use std::fmt::{self, Write};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// A place in a text. Both numbers count from 1; columns count characters.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    /// The line.
    pub line: u32,
    /// The column.
    pub column: u32,
}

impl Position {
    /// The start of a text.
    #[doc(hidden)]
    pub const START: Self = Self { line: 1, column: 1 };

    /// The position after `bytes` of UTF-8 that begin at this one.
    #[doc(hidden)]
    pub fn after(self, bytes: &[u8]) -> Self {
        let breaks = memchr::memchr_iter(b'\n', bytes).count() as u32;
        let (column, last_line) = match memchr::memrchr(b'\n', bytes) {
            None => (self.column, bytes),
            Some(at) => (1, bytes.get(at + 1..).unwrap_or_default()),
        };
        let characters = last_line.iter().filter(|&&byte| byte & 0xC0 != 0x80).count() as u32;
        Self { line: self.line.saturating_add(breaks), column: column.saturating_add(characters) }
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.line, self.column)
    }
}

/// Turns byte offsets into positions in constant time, whatever the length of the lines.
pub(crate) struct Positions<'a> {
    text: &'a [u8],
    checkpoints: Vec<Position>,
}

impl<'a> Positions<'a> {
    const STRIDE: usize = 512;

    pub(crate) fn new(text: &'a str) -> Self {
        let text = text.as_bytes();
        let ends = text.chunks(Self::STRIDE).scan(Position::START, |position, chunk| {
            *position = position.after(chunk);
            Some(*position)
        });
        Self { text, checkpoints: std::iter::once(Position::START).chain(ends).collect() }
    }

    pub(crate) fn at(&self, offset: usize) -> Position {
        let chunk = offset / Self::STRIDE;
        let start = self.checkpoints.get(chunk).unwrap_or(&Position::START);
        start.after(self.text.get(chunk * Self::STRIDE..offset).unwrap_or_default())
    }
}

/// Bytes that are not text in the encoding that they claim.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{position}: {cause}")]
pub struct DecodeError {
    /// Where the text breaks off.
    pub position: Position,
    /// What is wrong.
    pub cause: String,
}

/// The text of a JSON or XML document: UTF-8, UTF-16, or the encoding that its XML declaration
/// names. A byte-order mark wins over a declaration, and is dropped. Blank space before a
/// declaration, which XML forbids, is moved behind it.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, DecodeError> {
    let (encoding, mark) = match (Encoding::for_bom(bytes), bytes) {
        (_, [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..]) => {
            let cause = "the text is UTF-32; save it as UTF-8".to_owned();
            return Err(DecodeError { position: Position::START, cause });
        }
        (Some(marked), _) => marked,
        (None, [1..=255, 0, ..]) => (UTF_16LE, 0),
        (None, [0, 1..=255, ..]) => (UTF_16BE, 0),
        (None, _) => (declared_encoding(bytes)?, 0),
    };
    let bytes = bytes.get(mark..).unwrap_or_default();
    let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
    text.map(declaration_first).ok_or_else(|| {
        let (lossy, _) = encoding.decode_without_bom_handling(bytes);
        let good = lossy.split(char::REPLACEMENT_CHARACTER).next().unwrap_or_default();
        DecodeError {
            position: Position::START.after(good.as_bytes()),
            cause: format!("the text is not valid {}; save it as UTF-8", encoding.name()),
        }
    })
}

/// Moves leading white space behind the XML declaration, so that the rest keeps its line numbers.
fn declaration_first(text: Cow<'_, str>) -> Cow<'_, str> {
    let (blank, rest) = text.split_at(text.len() - text.trim_ascii_start().len());
    if blank.is_empty() || !rest.starts_with("<?xml") {
        return text;
    }
    match rest.split_once("?>") {
        Some((declaration, document)) => [declaration, "?>", blank, document].concat().into(),
        None => text,
    }
}

fn declared_encoding(bytes: &[u8]) -> Result<&'static Encoding, DecodeError> {
    let label = bytes
        .trim_ascii_start()
        .strip_prefix(b"<?xml")
        .and_then(|rest| rest.split(|&byte| byte == b'>').next())
        .and_then(|declaration| std::str::from_utf8(declaration).ok())
        .and_then(|declaration| declaration.split_once("encoding"))
        .and_then(|(_, rest)| rest.split(['"', '\'']).nth(1));
    let Some(label) = label else { return Ok(UTF_8) };
    let named = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    // Python writes `latin-1` and `utf_8`.
    match named(label).or_else(|| named(&label.replace(['-', '_'], ""))) {
        // .NET declares UTF-16 on text that is then saved as UTF-8. We just read it as bytes.
        Some(encoding) if encoding == UTF_16LE || encoding == UTF_16BE => Ok(UTF_8),
        // Editors save as UTF-8 and leave the declaration. Text in a code page is not valid UTF-8
        // unless it reads like `Ã¥`, and a misread value would slip past a rule that denies it.
        Some(encoding) if encoding.is_single_byte() && str::from_utf8(bytes).is_ok() => Ok(UTF_8),
        Some(encoding) => Ok(encoding),
        None => Err(DecodeError {
            position: Position::START,
            cause: format!("unknown encoding {}", Quoted(label)),
        }),
    }
}

/// `text` without the white space that XML knows, at either end.
pub(crate) fn trim(text: &str) -> &str {
    // Nearly every text has none, and this is told without decoding a character.
    if let [0x21..=0xFF, .., 0x21..=0xFF] = text.as_bytes() {
        return text;
    }
    text.trim_matches([' ', '\t', '\n', '\r'])
}

/// Reads a boolean as XML Schema spells it.
pub(crate) fn parse_boolean(text: &str) -> Option<bool> {
    match text {
        "true" | "1" => Some(true),
        "false" | "0" => Some(false),
        _ => None,
    }
}

/// Untrusted text for use in a message: quoted, escaped and truncated.
#[derive(Debug, Clone, Copy)]
pub struct Quoted<'a>(pub &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.char_indices().nth(160).and_then(|(end, _)| self.0.get(..end)) {
            Some(head) => write!(f, "'{}…'", head.escape_debug()),
            None => write!(f, "'{}'", self.0.escape_debug()),
        }
    }
}

/// Untrusted text with each control character escaped, so that it cannot forge a line or control a
/// terminal. It is not truncated.
#[derive(Debug, Clone, Copy)]
pub struct Printable<'a>(pub &'a str);

impl fmt::Display for Printable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| {
            if character.is_control() || matches!(character, '\u{2028}' | '\u{2029}') {
                write!(f, "{}", character.escape_default())
            } else {
                f.write_char(character)
            }
        })
    }
}
