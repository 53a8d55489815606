//! A finding, and how it is printed.

use std::fmt::{self, Write};
use std::path::{Path, PathBuf};

use pdp_xacml::Position;

use crate::Code;

/// A finding in a text that does not yet know its file.
#[derive(Debug)]
pub(crate) struct Finding {
    pub(crate) code: Code,
    pub(crate) position: Position,
    pub(crate) message: String,
    pub(crate) fix: Option<String>,
}

impl Finding {
    pub(crate) fn new(code: Code, position: Position, message: impl Into<String>) -> Self {
        Self { code, position, message: message.into(), fix: None }
    }

    pub(crate) fn fix(self, fix: impl Into<String>) -> Self {
        Self { fix: Some(fix.into()), ..self }
    }
}

/// As much of a line as is shown, on either side of a position.
#[derive(Debug, Clone)]
pub(crate) struct Excerpt {
    pub(crate) before: String,
    pub(crate) after: String,
}

/// An error or a warning. It prints as `file:line:column: severity[code]: message`, followed by
/// the source line and the fix.
#[derive(Debug, Clone)]
pub struct Diagnostic {
    /// The file.
    pub path: PathBuf,
    /// The place in it, unless the finding is about the file as a whole.
    pub position: Option<Position>,
    /// The kind of finding.
    pub code: Code,
    /// What is wrong.
    pub message: String,
    /// What to do about it.
    pub fix: Option<String>,
    pub(crate) excerpt: Option<Excerpt>,
}

impl Diagnostic {
    pub(crate) fn whole_file(path: &Path, code: Code, message: impl Into<String>) -> Self {
        let (path, message) = (path.to_owned(), message.into());
        Self { path, position: None, code, message, fix: None, excerpt: None }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", Inert(&self.path.to_string_lossy()))?;
        if let Some(position) = self.position {
            write!(f, ":{position}")?;
        }
        write!(f, ": {}[{}]: {}", self.code.severity(), self.code.name(), Inert(&self.message))?;
        if let (Some(Position { line, .. }), Some(excerpt)) = (self.position, &self.excerpt) {
            let (before, after) = (Inert(&excerpt.before), Inert(&excerpt.after));
            let (margin, indent) = (line.to_string().len().max(5), excerpt.before.chars().count());
            write!(f, "\n{line:margin$} | {before}{after}\n{0:margin$} | {0:indent$}^", "")?;
        }
        self.fix.iter().try_for_each(|fix| write!(f, "\n  fix: {}", Inert(fix)))
    }
}

/// Someone's text, with nothing in it that a terminal would act on. Each character stays one.
struct Inert<'a>(&'a str);

impl fmt::Display for Inert<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| {
            f.write_char(match character {
                '\t' => ' ',
                // These reverse the direction of the text.
                '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
                _ if character.is_control() => char::REPLACEMENT_CHARACTER,
                _ => character,
            })
        })
    }
}
