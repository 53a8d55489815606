//! Escapes text from servers and users, so that no report format reads it as markup.

/// One line, with nothing that steers a terminal or that XML forbids.
pub(super) fn plain(text: &str) -> String {
    text.replace(|it: char| it.is_control() || matches!(it, '\u{fffe}' | '\u{ffff}'), " ")
}

/// For the content and the double-quoted attributes of XML and HTML.
pub(crate) fn xml(text: &str) -> String {
    plain(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// For a line or a table cell of Markdown.
pub(super) fn markdown(text: &str) -> String {
    let text = plain(text);
    let mut escaped = String::new();
    let mut rest = text.chars().peekable();
    while let Some(it) = rest.next() {
        // `p99<2ms` opens no tag, and reads better as it is.
        let is_comparison =
            it == '<' && rest.peek().is_some_and(|next| next.is_ascii_digit() || *next == '=');
        if "\\`*_[]<|&~$#".contains(it) && !is_comparison {
            escaped.push('\\');
        }
        escaped.push(it);
    }
    escaped
}
