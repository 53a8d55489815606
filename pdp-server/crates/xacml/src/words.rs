//! Short texts, read eight bytes at a time.

/// The bit of each byte by which an ASCII capital differs from its small letter.
pub(crate) const CASE_BITS: u64 = u64::from_ne_bytes([0x20; 8]);
/// The bit of each byte that ASCII leaves clear.
pub(crate) const HIGH_BITS: u64 = u64::from_ne_bytes([0x80; 8]);

/// A word of eight times `byte`.
#[inline(always)]
pub(crate) fn each(byte: u8) -> u64 {
    u64::from_ne_bytes([byte; 8])
}

/// Sets the high bit of the first byte that is under `limit`. Later bytes may be marked wrongly.
#[inline(always)]
pub(crate) fn under(word: u64, limit: u8) -> u64 {
    word.wrapping_sub(each(limit)) & !word & HIGH_BITS
}

/// Splits `text` into 8-byte words, and returns the last word separately because it may overlap the
/// others. Every byte is in at least one word, at a position that depends only on the length.
#[inline(always)]
pub(crate) fn words(text: &str) -> (impl Iterator<Item = u64>, u64) {
    let bytes = text.as_bytes();
    let last = if let Some(last) = bytes.last_chunk() {
        u64::from_le_bytes(*last)
    } else if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        u64::from(u32::from_le_bytes(*first)) | u64::from(u32::from_le_bytes(*last)) << 32
    } else {
        let at = |place: usize| bytes.get(place).map_or(0, |&byte| u64::from(byte));
        at(0) | at(1) << 8 | at(2) << 16
    };
    let (whole, _) = bytes.split_last().map_or(bytes, |(_, before)| before).as_chunks();
    (whole.iter().map(|word| u64::from_le_bytes(*word)), last)
}

/// The bits in which two texts of one length differ, of all their words together.
#[inline(always)]
fn difference(a: &str, b: &str) -> u64 {
    let ((a_first, a_last), (b_first, b_last)) = (words(a), words(b));
    a_first.zip(b_first).fold(a_last ^ b_last, |bits, (a, b)| bits | (a ^ b))
}

/// The same as `==`, but it avoids the call to `memcmp`, which costs more than comparing a short
/// text.
#[inline(always)]
pub(crate) fn is_same(a: &str, b: &str) -> bool {
    a.len() == b.len() && difference(a, b) == 0
}

/// Whether `key` is `name` in any letter case. `name` holds ASCII letters only.
#[inline(always)]
pub(crate) fn is_named(key: &str, name: &str) -> bool {
    key.len() == name.len() && difference(key, name) & !CASE_BITS == 0
}

#[cfg(test)]
mod tests {
    use super::{is_named, is_same};

    #[test]
    fn a_name_is_told_from_every_text_that_differs_in_one_byte() {
        for length in 0..=26 {
            let name: String = ('a'..='z').take(length).collect();
            assert!(is_named(&name.to_uppercase(), &name));
            assert!(!is_named(&format!("{name}a"), &name));
            for (place, other) in (0..length).flat_map(|at| (0..128).map(move |byte| (at, byte))) {
                let mut key = name.clone().into_bytes();
                key[place] = other;
                let key = String::from_utf8(key).unwrap();
                assert_eq!(is_named(&key, &name), key.eq_ignore_ascii_case(&name), "{key:?}");
                assert_eq!(is_same(&key, &name), key == name, "{key:?}");
            }
        }
    }
}
