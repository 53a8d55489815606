//! The command line of `--exec`, and its placeholders.

use std::ffi::OsString;
use std::fmt;
use std::path::Path;
use std::process::Command;
use std::str::FromStr;

pub(super) const POLICY: &str = "{policy}";
pub(super) const DATA: &str = "{data}";
pub(super) const REQUEST: &str = "{request}";

/// A command, split into words before any path is put in, so that no shell ever reads a path.
#[derive(Debug, Clone)]
pub struct CommandLine {
    text: String,
    program: String,
    arguments: Vec<String>,
}

/// Why a text is not a command line.
#[derive(Debug, thiserror::Error)]
pub enum CommandError {
    /// A quote is not closed.
    #[error(transparent)]
    Quoting(#[from] shell_words::ParseError),
    /// There are no words.
    #[error("the command is empty")]
    Empty,
    /// A word looks like a placeholder, and is none.
    #[error("unknown placeholder {0}; use {POLICY}, {DATA} or {REQUEST}")]
    Placeholder(String),
}

impl FromStr for CommandLine {
    type Err = CommandError;

    fn from_str(text: &str) -> Result<Self, CommandError> {
        let mut words = shell_words::split(text)?.into_iter();
        let program = words.next().ok_or(CommandError::Empty)?;
        let arguments: Vec<_> = words.collect();
        let is_misspelt = |word: &&String| {
            let name = word.strip_prefix('{').and_then(|rest| rest.strip_suffix('}'));
            name.is_some_and(|name| !name.is_empty() && name.chars().all(char::is_alphabetic))
                && ![POLICY, DATA, REQUEST].contains(&word.as_str())
        };
        match arguments.iter().find(is_misspelt) {
            Some(word) => Err(CommandError::Placeholder(word.clone())),
            None => Ok(Self { text: text.to_owned(), program, arguments }),
        }
    }
}

impl CommandLine {
    pub(super) fn has(&self, placeholder: &str) -> bool {
        self.arguments.iter().any(|argument| argument.contains(placeholder))
    }

    /// The command, with each placeholder replaced by its path.
    pub(super) fn fill(&self, paths: &[(&str, &Path)]) -> Command {
        let mut command = Command::new(&self.program);
        for argument in &self.arguments {
            let mut filled = OsString::new();
            for piece in argument.split_inclusive('}') {
                let found =
                    paths.iter().find_map(|(name, path)| Some((piece.strip_suffix(name)?, *path)));
                let (text, path) = found.unwrap_or((piece, Path::new("")));
                filled.push(text);
                filled.push(path);
            }
            command.arg(filled);
        }
        command
    }
}

impl fmt::Display for CommandLine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
