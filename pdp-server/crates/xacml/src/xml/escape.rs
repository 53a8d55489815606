//! Text as it is written in XML.

/// Appends `text` so that it reads back the same in an element or a quoted attribute. A character
/// that XML cannot hold becomes U+FFFD.
pub fn escape(text: &str, out: &mut Vec<u8>) {
    // The last begins U+FFFE and U+FFFF.
    let is_special =
        |byte: u8| (byte < b' ') | b"&<>\"'\xEF".iter().fold(false, |is, it| is | (byte == *it));
    // Without an early exit, the compiler checks many bytes at a time.
    if !text.bytes().fold(false, |found, byte| found | is_special(byte)) {
        return out.extend_from_slice(text.as_bytes());
    }
    let mut buffer = [0; 4];
    for character in text.chars() {
        let escaped = match character {
            '&' => "&amp;",
            '<' => "&lt;",
            '>' => "&gt;",
            '"' => "&quot;",
            '\'' => "&apos;",
            '\t' => "&#9;",
            '\n' => "&#10;",
            '\r' => "&#13;",
            ..' ' | '\u{FFFE}' | '\u{FFFF}' => "\u{FFFD}",
            _ => character.encode_utf8(&mut buffer),
        };
        out.extend_from_slice(escaped.as_bytes());
    }
}
