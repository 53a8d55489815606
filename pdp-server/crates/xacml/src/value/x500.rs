//! `x500Name`: a distinguished name of RFC 2253, with the older spellings of its section 4.

use super::binary::{hex, hex_pair};

/// Attribute types by name, so that a name equals its object identifier.
const TYPES: [(&str, &str); 15] = [
    ("cn", "2.5.4.3"),
    ("sn", "2.5.4.4"),
    ("serialnumber", "2.5.4.5"),
    ("c", "2.5.4.6"),
    ("l", "2.5.4.7"),
    ("st", "2.5.4.8"),
    ("street", "2.5.4.9"),
    ("o", "2.5.4.10"),
    ("ou", "2.5.4.11"),
    ("title", "2.5.4.12"),
    ("givenname", "2.5.4.42"),
    ("organizationidentifier", "2.5.4.97"),
    ("uid", "0.9.2342.19200300.100.1.1"),
    ("dc", "0.9.2342.19200300.100.1.25"),
    ("emailaddress", "1.2.840.113549.1.9.1"),
];

const SEPARATORS: [char; 3] = [',', ';', '+'];
const SPACE: [char; 4] = [' ', '\t', '\n', '\r'];

/// The text that equal names share, if `name` is valid. A comma in it always begins an RDN.
pub(super) fn normalize(name: &str) -> Option<String> {
    let mut normal = String::new();
    if name.is_empty() {
        return Some(normal);
    }
    let (mut rest, mut pairs) = (name, Vec::new());
    loop {
        let (kind, after) = rest.split_once('=')?;
        let (value, after) = value(after.trim_start_matches(SPACE))?;
        pairs.push(format!("{}={value}", attribute_type(kind.trim_matches(SPACE))?));
        let after = after.trim_start_matches(SPACE);
        if !after.starts_with('+') {
            pairs.sort_unstable();
            normal.push(',');
            normal.push_str(&pairs.join("+"));
            pairs.clear();
        }
        if after.is_empty() {
            return Some(normal);
        }
        rest = after.strip_prefix(SEPARATORS)?;
    }
}

/// `x500Name-match`: whether `name` ends in the RDNs of `tail`. An empty tail is no wildcard.
pub(crate) fn ends_with(name: &str, tail: &str) -> bool {
    normalize(name).zip(normalize(tail)).is_some_and(|(name, tail)| {
        if tail.is_empty() { name.is_empty() } else { name.ends_with(&tail) }
    })
}

fn attribute_type(text: &str) -> Option<String> {
    let text = text.to_ascii_lowercase();
    let oid = text.strip_prefix("oid.").unwrap_or(&text);
    if oid.split('.').all(|arc| !arc.is_empty() && arc.bytes().all(|b| b.is_ascii_digit())) {
        let known = TYPES.iter().find(|known| known.1 == oid);
        return Some(known.map_or(oid, |known| known.0).to_owned());
    }
    let is_name = text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
    is_name.then_some(text)
}

/// The normal form of the value that `text` begins with, and what follows it.
fn value(text: &str) -> Option<(String, &str)> {
    if let Some(text) = text.strip_prefix('#') {
        let end = text.find(|c: char| !c.is_ascii_hexdigit()).unwrap_or(text.len());
        let (digits, rest) = text.split_at_checked(end)?;
        let normal = match hex(digits)?.as_slice() {
            [] => return None,
            // A UTF8String, a PrintableString or an IA5String.
            [0x0c | 0x13 | 0x16, length @ ..0x80, bytes @ ..]
                if usize::from(*length) == bytes.len() =>
            {
                fold(str::from_utf8(bytes).ok()?)
            }
            _ => format!("#{}", digits.to_ascii_lowercase()),
        };
        return Some((normal, rest));
    }
    let (value, rest) = match text.strip_prefix('"') {
        Some(text) => {
            let (value, rest) = unescape(text, b"\"")?;
            (value, rest.strip_prefix('"')?)
        }
        None => unescape(text, b",;+\"<>")?,
    };
    Some((fold(&value), rest))
}

/// The text up to the first of `ends` that is not escaped, and the rest.
fn unescape<'t>(text: &'t str, ends: &[u8]) -> Option<(String, &'t str)> {
    let (mut bytes, mut rest) = (Vec::new(), text.as_bytes());
    loop {
        let (byte, after) = match rest {
            [b'\\', byte, after @ ..] if b",;+\"<>=#\\ ".contains(byte) => (*byte, after),
            [b'\\', high, low, after @ ..] => (hex_pair(*high, *low)?, after),
            [b'\\', ..] => return None,
            [byte, after @ ..] if !ends.contains(byte) => (*byte, after),
            _ => return String::from_utf8(bytes).ok().zip(text.get(text.len() - rest.len()..)),
        };
        bytes.push(byte);
        rest = after;
    }
}

/// A value in lower case and with single spaces, with no character that has a meaning around it.
fn fold(value: &str) -> String {
    let mut folded = String::with_capacity(value.len());
    for word in value.to_lowercase().split(SPACE).filter(|word| !word.is_empty()) {
        if !folded.is_empty() {
            folded.push(' ');
        }
        for character in word.chars() {
            match character {
                ',' => folded.push_str("\\2c"),
                '+' => folded.push_str("\\2b"),
                '#' => folded.push_str("\\23"),
                '\\' => folded.push_str("\\5c"),
                _ => folded.push(character),
            }
        }
    }
    folded
}
