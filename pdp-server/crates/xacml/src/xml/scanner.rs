//! A place in XML that has no entities. Each step gives `None` at anything that it does not expect.

use crate::words::{each, is_same, under};

const DECLARATIONS: [&str; 4] = [
    r#"<?xml version="1.0" encoding="utf-8"?>"#,
    r#"<?xml version="1.0" encoding="UTF-8"?>"#,
    // .NET declares this on text that is then sent as UTF-8.
    r#"<?xml version="1.0" encoding="utf-16"?>"#,
    r#"<?xml version="1.0"?>"#,
];
pub(crate) const SCHEMA: &str = "http://www.w3.org/2001/XMLSchema";
pub(crate) const SCHEMA_INSTANCE: &str = "http://www.w3.org/2001/XMLSchema-instance";

pub(crate) struct Scanner<'a> {
    pub(crate) rest: &'a str,
}

impl<'a> Scanner<'a> {
    /// The place in `text` past its declaration.
    #[inline(always)]
    pub(crate) fn new(text: &'a str) -> Option<Self> {
        // The second begins U+FFFE and U+FFFF, which XML forbids.
        if memchr::memchr2(b'&', 0xEF, text.as_bytes()).is_some() {
            return None;
        }
        let rest = DECLARATIONS.iter().find_map(|it| text.strip_prefix(it)).unwrap_or(text);
        Some(Self { rest })
    }

    /// Passes `token`, if it comes next.
    #[inline(always)]
    pub(crate) fn take(&mut self, token: &str) -> bool {
        after(self.rest, token).map(|rest| self.rest = rest).is_some()
    }

    /// Passes `name="`, if it comes next.
    #[inline(always)]
    pub(crate) fn take_attribute(&mut self, name: &str) -> bool {
        let rest = after(self.rest, name).and_then(|rest| after(rest, "=\""));
        rest.map(|rest| self.rest = rest).is_some()
    }

    /// `is_wanted` must hold for ASCII only.
    #[inline(always)]
    pub(crate) fn take_while(&mut self, is_wanted: impl Fn(&u8) -> bool) -> &'a str {
        let length = self.rest.bytes().take_while(is_wanted).count();
        let (taken, rest) = self.rest.split_at_checked(length).unwrap_or(("", self.rest));
        self.rest = rest;
        taken
    }

    /// Tells whether there was any white space.
    #[inline(always)]
    pub(crate) fn skip_blank(&mut self) -> bool {
        !self.take_while(is_blank).is_empty()
    }

    /// Passes the prefix of the root's name. Gives it with its colon, or empty.
    #[inline(always)]
    pub(crate) fn prefix(&mut self) -> Option<&'a str> {
        let start = self.rest;
        let bare = self.take_while(|it| matches!(it, b'a'..=b'z' | b'-'));
        if bare.is_empty() {
            return Some("");
        }
        // It must be free to bind to any namespace, beside the other prefixes of a root.
        let is_free = !["-", "xml", "xs"].iter().any(|start| bare.starts_with(start));
        start.get(..=bare.len()).filter(|_| is_free && self.take(":"))
    }

    /// Passes the text up to the first quote, angle bracket or control character.
    #[inline(always)]
    pub(crate) fn plain_text(&mut self) -> Option<&'a str> {
        let (text, rest) = self.rest.split_at_checked(plain_length(self.rest.as_bytes())?)?;
        self.rest = rest;
        Some(text)
    }
}

#[inline(always)]
pub(crate) fn is_blank(byte: &u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

#[inline(always)]
fn after<'a>(text: &'a str, token: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(token.len())?;
    is_same(start, token).then_some(rest)
}

/// It reads whole words, so it finds nothing in the last few bytes. An end tag is longer than that.
#[inline(always)]
fn plain_length(bytes: &[u8]) -> Option<usize> {
    bytes.as_chunks().0.iter().enumerate().find_map(|(place, word)| {
        let word = u64::from_le_bytes(*word);
        // The quote and the space differ in this one bit, and so do the two angle brackets.
        let stops = under(word ^ each(0x02), 0x21) | under((word | each(0x02)) ^ each(b'>'), 1);
        (stops != 0).then(|| place * 8 + stops.trailing_zeros() as usize / 8)
    })
}
