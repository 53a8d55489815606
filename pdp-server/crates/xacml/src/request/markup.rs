//! A place in XML that has no entities, and whose elements all have the root's prefix. Each step
//! gives `None` at anything that it does not expect.

use crate::Arena;
use crate::words::{HIGH_BITS, is_same};
use crate::xml::NAMESPACE;

/// The values of the attributes that were asked for, in that order.
type Values<'a, const N: usize> = [Option<&'a str>; N];

const DECLARATIONS: [&str; 4] = [
    r#"<?xml version="1.0" encoding="utf-8"?>"#,
    r#"<?xml version="1.0" encoding="UTF-8"?>"#,
    // .NET declares this on text that is then sent as UTF-8.
    r#"<?xml version="1.0" encoding="utf-16"?>"#,
    r#"<?xml version="1.0"?>"#,
];
const SCHEMA: &str = "http://www.w3.org/2001/XMLSchema";
const SCHEMA_INSTANCE: &str = "http://www.w3.org/2001/XMLSchema-instance";

pub(super) struct Markup<'a> {
    rest: &'a str,
    /// With its colon, or empty.
    prefix: &'a str,
}

impl<'a> Markup<'a> {
    /// A copy of `body`, past its declaration.
    #[inline(always)]
    pub(super) fn new(body: &[u8], arena: &'a Arena) -> Option<Self> {
        let body = body.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(body);
        // The second begins U+FFFE and U+FFFF, which XML forbids. Without an early exit, the
        // compiler checks many bytes at a time.
        if body.iter().fold(false, |found, &byte| found | (byte == b'&') | (byte == 0xEF)) {
            return None;
        }
        let text = arena.copy(simdutf8::basic::from_utf8(body).ok()?);
        let rest = DECLARATIONS.iter().find_map(|it| text.strip_prefix(it)).unwrap_or(text);
        Some(Self { rest, prefix: "" })
    }

    pub(super) fn is_at_end(&mut self) -> bool {
        self.skip_blank();
        self.rest.is_empty()
    }

    /// Passes the start tag of the root, which must declare XACML's namespace.
    #[inline(always)]
    pub(super) fn root(&mut self, name: &str, names: [&str; 2]) -> Option<Values<'a, 2>> {
        self.skip_blank();
        self.take("<").then_some(())?;
        let length = self.rest.bytes().take_while(|it| matches!(it, b'a'..=b'z' | b'-')).count();
        let mut own = [0; 32];
        let own = if length == 0 {
            "xmlns"
        } else {
            let (prefix, rest) = self.rest.split_at_checked(length + 1)?;
            let bare = prefix.strip_suffix(':').filter(|it| is_free_prefix(it))?;
            (self.prefix, self.rest) = (prefix, rest);
            let own = own.get_mut(.."xmlns:".len() + length)?;
            own.iter_mut().zip(b"xmlns:".iter().chain(bare.as_bytes())).for_each(|(a, b)| *a = *b);
            str::from_utf8(own).ok()?
        };
        self.take(name).then_some(())?;
        let [first, second] = names;
        let names = [first, second, "xmlns:xsi", "xmlns:xsd", "xsi:schemaLocation", own];
        let ([first, second, xsi, xsd, location, own], is_empty) = self.attributes(names)?;
        let is_plain = own == Some(NAMESPACE)
            && xsi.map_or(location.is_none(), |it| it == SCHEMA_INSTANCE)
            && xsd.is_none_or(|it| it == SCHEMA);
        (is_plain && !is_empty).then_some([first, second])
    }

    /// Passes the start tag of the next child, and tells whether that element is empty. The inner
    /// `None` means that an end tag comes next.
    #[inline(always)]
    pub(super) fn child<const N: usize>(
        &mut self,
        name: &str,
        names: [&str; N],
    ) -> Option<Option<(Values<'a, N>, bool)>> {
        self.skip_blank();
        if self.rest.starts_with("</") {
            return Some(None);
        }
        (self.take("<") && self.take_name(name)).then_some(())?;
        self.attributes(names).map(Some)
    }

    #[inline(always)]
    pub(super) fn end(&mut self, name: &str) -> Option<()> {
        (self.take("</") && self.take_name(name) && self.take(">")).then_some(())
    }

    #[inline(always)]
    pub(super) fn text_until_end(&mut self, name: &str) -> Option<&'a str> {
        let text = self.plain_text()?;
        self.end(name).map(|()| text)
    }

    #[inline(always)]
    fn attributes<const N: usize>(&mut self, names: [&str; N]) -> Option<(Values<'a, N>, bool)> {
        let mut values = [None; N];
        loop {
            let is_apart = self.skip_blank();
            if self.take(">") {
                return Some((values, false));
            } else if self.take("/>") {
                return Some((values, true));
            }
            let place = names.iter().position(|name| self.take_attribute(name))?;
            let is_new = values.get_mut(place)?.replace(self.plain_text()?).is_none();
            (is_apart && is_new && self.take("\"")).then_some(())?;
        }
    }

    #[inline(always)]
    fn take_attribute(&mut self, name: &str) -> bool {
        let rest = after(self.rest, name).and_then(|rest| after(rest, "=\""));
        rest.map(|rest| self.rest = rest).is_some()
    }

    #[inline(always)]
    fn take_name(&mut self, name: &str) -> bool {
        (self.prefix.is_empty() || self.take(self.prefix)) && self.take(name)
    }

    #[inline(always)]
    fn take(&mut self, token: &str) -> bool {
        after(self.rest, token).map(|rest| self.rest = rest).is_some()
    }

    /// Tells whether there was any white space.
    #[inline(always)]
    fn skip_blank(&mut self) -> bool {
        let is_blank = |byte: &u8| matches!(byte, b' ' | b'\t' | b'\n' | b'\r');
        let length = self.rest.bytes().take_while(is_blank).count();
        self.rest = self.rest.get(length..).unwrap_or_default();
        length > 0
    }

    /// Passes the text up to the first quote, angle bracket or control character.
    #[inline(always)]
    fn plain_text(&mut self) -> Option<&'a str> {
        let (text, rest) = self.rest.split_at_checked(plain_length(self.rest.as_bytes())?)?;
        self.rest = rest;
        Some(text)
    }
}

#[inline(always)]
fn after<'a>(text: &'a str, token: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(token.len())?;
    is_same(start, token).then_some(rest)
}

/// Whether a document may bind it to any namespace, beside the other prefixes of a root.
fn is_free_prefix(prefix: &str) -> bool {
    !["-", "xml", "xs"].iter().any(|start| prefix.starts_with(start))
}

/// It reads whole words, so it finds nothing in the last few bytes. An end tag is longer than that.
#[inline(always)]
fn plain_length(bytes: &[u8]) -> Option<usize> {
    let each = |byte| u64::from_ne_bytes([byte; 8]);
    // The first byte under `limit` gets its high bit set. Later bytes may be marked wrongly.
    let under = |word: u64, limit| word.wrapping_sub(each(limit)) & !word & HIGH_BITS;
    bytes.as_chunks().0.iter().enumerate().find_map(|(place, word)| {
        let word = u64::from_le_bytes(*word);
        // The quote and the space differ in this one bit, and so do the two angle brackets.
        let stops = under(word ^ each(0x02), 0x21) | under((word | each(0x02)) ^ each(b'>'), 1);
        (stops != 0).then(|| place * 8 + stops.trailing_zeros() as usize / 8)
    })
}
