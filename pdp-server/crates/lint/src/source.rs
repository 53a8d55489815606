//! A file as it is written, and the way back to it from the text that was checked.

use std::borrow::Cow;
use std::path::Path;

use pdp_flow::replace_placeholders;
use pdp_xacml::Position;

use crate::diagnostic::{Diagnostic, Excerpt, Finding};

/// What is replaced in an app's policy.
pub(crate) const APP_PLACEHOLDERS: [&str; 4] = ["[ORG]", "[org]", "[APP]", "[app]"];

/// How many characters of a line are shown before and after a position.
const SHOWN: (usize, usize) = (40, 110);

pub(crate) struct Source<'a> {
    pub(crate) path: &'a Path,
    pub(crate) written: &'a str,
    /// The org and the app that replace the placeholders.
    pub(crate) app: Option<(&'a str, &'a str)>,
}

impl<'a> Source<'a> {
    /// The text that the server would load.
    pub(crate) fn loaded(&self) -> Cow<'a, str> {
        self.replaced(self.written)
    }

    fn replaced(&self, text: &'a str) -> Cow<'a, str> {
        match self.app {
            Some((org, app)) => replace_placeholders(text.into(), org, app),
            None => text.into(),
        }
    }

    /// Turns findings in the loaded text into diagnostics in the written one, in one pass.
    pub(crate) fn locate(&self, mut findings: Vec<Finding>) -> Vec<Diagnostic> {
        findings.sort_by_key(|finding| finding.position);
        let (mut rest, mut written, mut loaded) = (self.written, Position::START, Position::START);
        let locate = |Finding { code, position, message, fix }| {
            while loaded < position
                && let Some(first) = rest.chars().next()
            {
                let placeholder = APP_PLACEHOLDERS.into_iter().find(|it| rest.starts_with(it));
                let length = placeholder.map_or(first.len_utf8(), str::len);
                let (piece, after) = rest.split_at_checked(length).unwrap_or_default();
                let becomes =
                    if placeholder.is_some() { self.replaced(piece) } else { piece.into() };
                written = written.after(piece.as_bytes());
                loaded = loaded.after(becomes.as_bytes());
                rest = after;
            }
            let passed = self.written.get(..self.written.len() - rest.len()).unwrap_or_default();
            let (path, excerpt) = (self.path.to_owned(), Some(excerpt(passed, rest)));
            Diagnostic { path, position: Some(written), code, message, fix, excerpt }
        };
        findings.into_iter().map(locate).collect()
    }
}

fn excerpt(passed: &str, rest: &str) -> Excerpt {
    let before: String = clipped(passed.chars().rev(), SHOWN.0).chars().rev().collect();
    Excerpt { before: before.trim_start().to_owned(), after: clipped(rest.chars(), SHOWN.1) }
}

/// Up to the end of the line, or to the limit.
fn clipped(characters: impl Iterator<Item = char>, limit: usize) -> String {
    let mut line = characters.take_while(|character| !matches!(character, '\n' | '\r'));
    let mut shown: String = line.by_ref().take(limit).collect();
    if shown.chars().count() == limit && line.next().is_some() {
        shown.push('…');
    }
    shown
}
