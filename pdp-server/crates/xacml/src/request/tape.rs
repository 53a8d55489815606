//! A JSON document as `simd-json`'s flat tape, with strings that borrow from the arena.

use std::cell::Cell;

use simd_json::{Buffers, ErrorType, INPUT_PADDING, Node, StaticNode, Tape};

use super::RequestErrorKind::{Malformed, TooLarge};
use crate::{Arena, MAX_JSON_TOKENS, MAX_NESTING, Position, RequestError, decode};

/// Buffers that served a larger body than this are dropped, not kept for the thread's next one.
const RETAINED_BYTES: usize = 64 << 10;

struct Scratch {
    buffers: Buffers,
    tape: Tape<'static>,
}

thread_local! {
    static SCRATCH: Cell<Option<Box<Scratch>>> = const { Cell::new(None) };
}

/// Parses `body` and hands its root to `read`.
pub(super) fn parse<'a, T>(
    body: &[u8],
    arena: &'a Arena,
    read: impl FnOnce(Json<'_, 'a>) -> Result<T, RequestError>,
) -> Result<T, RequestError> {
    let decoded;
    let body = match body {
        // Plain UTF-8, which the parser validates by itself.
        [b'{', 1..=255, ..] => body,
        _ => {
            decoded = decode(body).map_err(|error| Malformed.because(error))?;
            decoded.as_bytes()
        }
    };
    if body.len() > MAX_JSON_TOKENS && tokens(body) > MAX_JSON_TOKENS {
        return Err(TooLarge
            .because(format_args!("the JSON has over the limit of {MAX_JSON_TOKENS} tokens")));
    }
    // The parser unescapes strings in place, so it works on a copy.
    let mut input = arena.vec(body.len() + INPUT_PADDING);
    input.extend_from_slice_copy(body);
    input.extend_from_slice_copy(&[b' '; INPUT_PADDING]);

    let mut scratch = SCRATCH.take().unwrap_or_else(|| {
        let buffers = Buffers::with_max_depth(body.len(), MAX_NESTING);
        Box::new(Scratch { buffers, tape: Tape(Vec::new()) })
    });
    let mut tape = std::mem::replace(&mut scratch.tape, Tape(Vec::new())).reset();
    let input = input.into_bump_slice_mut();
    let result = simd_json::fill_tape_padded(input, body.len(), &mut scratch.buffers, &mut tape)
        .map_err(|error| not_json(body, &error))
        .and_then(|()| read(Json(&tape.0)));
    if body.len() <= RETAINED_BYTES {
        scratch.tape = tape.reset();
        SCRATCH.set(Some(scratch));
    }
    result
}

/// Counts the tokens first, because the parser reserves memory for all of them before it validates
/// any.
fn tokens(body: &[u8]) -> usize {
    let (mut count, mut is_in_word, mut bytes) = (0, false, body.iter());
    while let Some(byte) = bytes.next() {
        let was_in_word = std::mem::replace(&mut is_in_word, false);
        match byte {
            b' ' | b'\t' | b'\n' | b'\r' => {}
            b'{' | b'}' | b'[' | b']' | b',' | b':' => count += 1,
            b'"' => {
                count += 1;
                while bytes.find(|byte| matches!(byte, b'"' | b'\\')) == Some(&b'\\') {
                    bytes.next();
                }
            }
            _ => {
                (count, is_in_word) = (count + usize::from(!was_in_word), true);
                // The parser takes an escaped quote for text, also outside a string.
                if *byte == b'\\' && matches!(bytes.as_slice(), [b'"' | b'\\', ..]) {
                    bytes.next();
                }
            }
        }
    }
    count
}

#[cold]
fn not_json(body: &[u8], error: &simd_json::Error) -> RequestError {
    let mut offset = error.index();
    let cause = match error.error() {
        _ if body.trim_ascii().is_empty() => return Malformed.because("the request is empty"),
        ErrorType::DepthLimitExceeded => {
            return Malformed.because(format_args!("the JSON nests over {MAX_NESTING} deep"));
        }
        ErrorType::InvalidUtf8 => {
            return decode(body).map_or_else(
                |error| Malformed.because(error),
                |_| Malformed.because("the text is not valid UTF-8"),
            );
        }
        ErrorType::InvalidEscape
        | ErrorType::InvalidUnicodeEscape
        | ErrorType::InvalidUnicodeCodepoint => {
            // For these the parser counts from the start of the string, on some processors.
            offset = bad_escape(body).unwrap_or(0);
            "a bad escape in a string"
        }
        ErrorType::InvalidNumber | ErrorType::InvalidExponent | ErrorType::Overflow => {
            "a bad or too large number"
        }
        ErrorType::ExpectedObjectKey | ErrorType::KeyMustBeAString => "expected a member name",
        ErrorType::ExpectedObjectColon => "expected ':'",
        ErrorType::ExpectedObjectContent => "expected a member, ',' or '}'",
        ErrorType::ExpectedArrayContent => "expected ',' or ']'",
        ErrorType::TrailingData => "text after the end",
        _ => "unexpected text or end",
    };
    match body.get(..offset).filter(|before| !before.is_empty()) {
        Some(before) => {
            let at = Position::START.after(before);
            Malformed.because(format_args!("not valid JSON at {at}: {cause}"))
        }
        None => Malformed.because(format_args!("not valid JSON: {cause}")),
    }
}

/// The offset of the first backslash that does not begin a whole character.
fn bad_escape(body: &[u8]) -> Option<usize> {
    let unit = |at: usize| {
        let digits = body.get(at..at + 6)?.strip_prefix(br"\u")?;
        digits.iter().try_fold(0, |sum, &digit| Some(sum * 16 + char::from(digit).to_digit(16)?))
    };
    let mut at = 0;
    loop {
        at += body.get(at..)?.iter().position(|&byte| byte == b'\\')?;
        at += match (body.get(at + 1), unit(at), unit(at + 6)) {
            (Some(b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't'), ..) => 2,
            (_, Some(0xD800..0xDC00), Some(0xDC00..0xE000)) => 12,
            (_, Some(..0xD800 | 0xE000..), _) => 6,
            _ => return Some(at),
        };
    }
}

/// One JSON value: its node, followed by the nodes of all that it holds.
#[derive(Clone, Copy)]
pub(super) struct Json<'t, 'a>(&'t [Node<'a>]);

impl<'t, 'a> Json<'t, 'a> {
    pub(super) fn node(self) -> Node<'a> {
        self.0.first().copied().unwrap_or(Node::Static(StaticNode::Null))
    }

    /// The members of an object, but for those that are null.
    #[inline]
    pub(super) fn members(self, name: &str) -> Result<Members<'t, 'a>, RequestError> {
        match self.0 {
            [Node::Object { .. }, inside @ ..] => Ok(Members(inside)),
            _ => Err(wrong_type(name, "an object")),
        }
    }

    /// The items of an array. Any other value counts as an array of one.
    pub(super) fn items(self) -> Values<'t, 'a> {
        match self.0 {
            [Node::Array { .. }, inside @ ..] => Values(inside),
            lone => Values(lone),
        }
    }

    /// How many [`Json::items`] there are.
    pub(super) fn count(self) -> usize {
        match self.node() {
            Node::Array { len, .. } => len,
            _ => 1,
        }
    }

    pub(super) fn string(self, name: &str) -> Result<&'a str, RequestError> {
        match self.node() {
            Node::String(text) => Ok(text),
            _ => Err(wrong_type(name, "a string")),
        }
    }

    pub(super) fn boolean(self, name: &str) -> Result<bool, RequestError> {
        match self.node() {
            Node::Static(StaticNode::Bool(value)) => Ok(value),
            _ => Err(wrong_type(name, "true or false")),
        }
    }
}

#[cold]
pub(super) fn wrong_type(name: &str, expected: &str) -> RequestError {
    Malformed.because(format_args!("{name} must be {expected}"))
}

/// The nodes of the value that begins with `first`.
#[inline(always)]
fn extent(first: &Node<'_>) -> usize {
    match first {
        Node::Object { count, .. } | Node::Array { count, .. } => count + 1,
        Node::String(_) | Node::Static(_) => 1,
    }
}

/// Values that follow one another on the tape.
#[derive(Clone, Default)]
pub(super) struct Values<'t, 'a>(&'t [Node<'a>]);

impl<'t, 'a> Iterator for Values<'t, 'a> {
    type Item = Json<'t, 'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        self.0.split_off(..extent(self.0.first()?)).map(Json)
    }
}

/// Names and values in turn.
pub(super) struct Members<'t, 'a>(&'t [Node<'a>]);

impl<'t, 'a> Iterator for Members<'t, 'a> {
    type Item = (&'a str, Json<'t, 'a>);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let [Node::String(key), first, ..] = self.0 else { return None };
            let member = self.0.split_off(..1 + extent(first))?;
            if !matches!(first, Node::Static(StaticNode::Null)) {
                return Some((key, Json(member.get(1..)?)));
            }
        }
    }
}
