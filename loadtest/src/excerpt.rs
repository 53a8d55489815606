//! Makes what another program said fit for a report: short, printable and without secrets.

const MASK: &str = "***";
const MAX_CHARACTERS: usize = 500;
/// More is read than is kept, because masks and collapsed blanks shorten the text.
const MAX_BYTES_READ: usize = 4096;
/// A shorter secret is masked only as a whole word, or it would riddle the text.
const MIN_SECRET_LENGTH: usize = 4;
/// A word this long that is part of a secret is taken for a shortened or escaped echo of it.
const MIN_PART_LENGTH: usize = 8;

/// The start of `bytes` as one line, or `None` if they hold no text.
pub(crate) fn excerpt(bytes: &[u8], secrets: &[&str]) -> Option<String> {
    let start = bytes.get(..MAX_BYTES_READ).unwrap_or(bytes);
    let mut text = String::from_utf8_lossy(start).replace(is_unprintable, "");
    for secret in secrets.iter().filter(|it| it.len() >= MIN_SECRET_LENGTH) {
        text = text.replace(secret, MASK);
    }
    let is_gap = |c: char| !(c.is_ascii_alphanumeric() || matches!(c, '-' | '_' | '.'));
    let mut masked = String::with_capacity(text.len());
    for piece in text.split_inclusive(is_gap) {
        let word = piece.trim_end_matches(is_gap).trim_matches('.');
        if is_secret(word, secrets) {
            masked += &piece.replacen(word, MASK, 1);
        } else {
            masked += piece;
        }
    }
    let mut line = masked.split_whitespace().collect::<Vec<_>>().join(" ");
    let end = line.char_indices().nth(MAX_CHARACTERS).map(|(end, _)| end);
    if end.is_some() || start.len() < bytes.len() {
        line.truncate(end.unwrap_or(line.len()));
        line.push('…');
    }
    (!line.is_empty()).then_some(line)
}

/// Control characters, those that reorder text, and those that XML forbids.
fn is_unprintable(c: char) -> bool {
    (c.is_control() && !c.is_whitespace())
        || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
        || matches!(c, '\u{feff}' | '\u{fffe}' | '\u{ffff}')
}

fn is_secret(word: &str, secrets: &[&str]) -> bool {
    match word.len() {
        0 => false,
        1..MIN_PART_LENGTH => secrets.contains(&word),
        // Every JWT starts like this, whoever it belongs to.
        _ => word.contains("eyJ") || secrets.iter().any(|secret| secret.contains(word)),
    }
}
