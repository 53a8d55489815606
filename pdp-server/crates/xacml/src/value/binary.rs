//! `hexBinary` and `base64Binary`.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

pub(super) fn hex(text: &str) -> Option<Vec<u8>> {
    let (pairs, []) = text.as_bytes().as_chunks::<2>() else { return None };
    pairs.iter().map(|&[high, low]| hex_pair(high, low)).collect()
}

pub(super) fn hex_pair(high: u8, low: u8) -> Option<u8> {
    let digit = |byte| char::from(byte).to_digit(16);
    u8::try_from(digit(high)? * 16 + digit(low)?).ok()
}

/// XML Schema allows white space anywhere, and insists on padding and on zero spare bits.
pub(super) fn base64(text: &str) -> Option<Vec<u8>> {
    let symbols: Vec<u8> = text.bytes().filter(|byte| !b" \t\n\r".contains(byte)).collect();
    STANDARD.decode(symbols).ok()
}
