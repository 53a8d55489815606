//! Tells a misspelt name from one that means something else.

/// Real words that are one letter away from a name of the standard, and are not misspellings.
const OTHER_WORDS: [&str; 3] = ["context", "consent", "issued"];
/// A key that is longer than this resembles no name.
const MAX_KEY_BYTES: usize = 24;

/// Whether `key` is `name` but for letter case, punctuation, and one letter that is added, dropped,
/// replaced or swapped with the next.
pub(super) fn resembles(key: &str, name: &str) -> bool {
    if key.len() > MAX_KEY_BYTES || key.len() + 1 < name.len() {
        return false;
    }
    let (mut letters, mut count) = ([0; MAX_KEY_BYTES], 0);
    let kept = key.bytes().filter(|byte| !byte.is_ascii_punctuation() && *byte != b' ');
    for (slot, byte) in letters.iter_mut().zip(kept) {
        (*slot, count) = (byte, count + 1);
    }
    let letters = letters.get(..count).unwrap_or_default();
    is_within_one_edit(letters, name.as_bytes())
        && !OTHER_WORDS.iter().any(|word| letters.eq_ignore_ascii_case(word.as_bytes()))
}

fn is_within_one_edit(a: &[u8], b: &[u8]) -> bool {
    let same = <[u8]>::eq_ignore_ascii_case;
    let common = a.iter().zip(b).take_while(|(x, y)| x.eq_ignore_ascii_case(y)).count();
    let (a, b) = (a.get(common..).unwrap_or_default(), b.get(common..).unwrap_or_default());
    let [a_rest, b_rest] = [a, b].map(|text| text.get(1..).unwrap_or_default());
    let is_swap = matches!((a, b), ([p, q, a @ ..], [r, s, b @ ..])
        if same(&[*p, *q], &[*s, *r]) && same(a, b));
    same(a_rest, b_rest) || same(a_rest, b) || same(a, b_rest) || is_swap
}
