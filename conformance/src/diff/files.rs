//! Finds the documents in a file, a folder of files, or JSON Lines.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use pdp_context::Format;
use serde_json::Value;

use super::DiffError;

const LINE_EXTENSIONS: [&str; 2] = ["jsonl", "ndjson"];

/// A whole file, or one line of JSON Lines.
#[derive(Debug, Clone, Copy)]
pub struct Document<'a> {
    /// Its text.
    pub text: &'a str,
    /// The format of its file.
    pub format: Format,
    /// Its line, if it is not the whole file.
    pub line: Option<usize>,
}

/// Calls `take` with each document at `path`, in order, and adds the place to its error. Returns how
/// many files were passed over because they are named as responses.
pub fn read_documents(
    path: &Path,
    take: impl FnMut(Document<'_>) -> Result<(), String>,
) -> Result<usize, DiffError> {
    let mut reader = Reader { take, folders: HashSet::new(), responses: 0 };
    if path.is_dir() {
        reader.folder(path)?
    } else {
        reader.file(path)?
    };
    Ok(reader.responses)
}

struct Reader<F> {
    take: F,
    /// The folders already read, so that a loop of symbolic links ends.
    folders: HashSet<PathBuf>,
    responses: usize,
}

impl<F: FnMut(Document<'_>) -> Result<(), String>> Reader<F> {
    fn folder(&mut self, path: &Path) -> Result<(), DiffError> {
        let failed = |cause| DiffError::File { path: path.to_owned(), cause };
        if !self.folders.insert(path.canonicalize().map_err(failed)?) {
            return Ok(());
        }
        let entries = fs::read_dir(path).and_then(Iterator::collect::<Result<Vec<_>, _>>);
        let mut entries = entries.map_err(failed)?;
        entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
        entries.sort_by_key(fs::DirEntry::file_name);
        for path in entries.iter().map(fs::DirEntry::path) {
            if path.is_dir() {
                self.folder(&path)?;
            } else if is_named_as_response(&path) {
                self.responses += 1;
            } else if has_extension(&path, &["json", "xml"])
                || has_extension(&path, &LINE_EXTENSIONS)
            {
                self.file(&path)?;
            }
        }
        Ok(())
    }

    fn file(&mut self, path: &Path) -> Result<(), DiffError> {
        let bytes = fs::read(path).map_err(|cause| DiffError::File { path: path.into(), cause })?;
        let text = pdp_xacml::decode(&bytes)
            .map_err(|error| unusable(path, Some(error.position.line as usize), error.cause))?;
        let format = Format::sniff(text.as_bytes());
        let mut lines = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty());
        let is_whole = |(_, line)| serde_json::from_str::<Value>(line).is_ok();
        if format == Format::Json
            && (has_extension(path, &LINE_EXTENSIONS) || lines.clone().next().is_none_or(is_whole))
        {
            lines.try_for_each(|(at, text)| {
                (self.take)(Document { text, format, line: Some(at) })
                    .map_err(|cause| unusable(path, Some(at), cause.replace(" at line 1 ", " at ")))
            })
        } else {
            (self.take)(Document { text: &text, format, line: None })
                .map_err(|cause| unusable(path, None, cause))
        }
    }
}

/// Suites keep expected answers beside their requests, and some of Altinn's are not strict JSON.
fn is_named_as_response(path: &Path) -> bool {
    path.file_stem().is_some_and(|stem| stem.as_encoded_bytes().ends_with(b"Response"))
}

fn has_extension(path: &Path, wanted: &[&str]) -> bool {
    path.extension().is_some_and(|found| wanted.iter().any(|it| found.eq_ignore_ascii_case(it)))
}

pub(super) fn unusable(path: &Path, line: Option<usize>, cause: impl ToString) -> DiffError {
    let line = line.map(|line| format!(":{line}")).unwrap_or_default();
    DiffError::Requests { place: format!("{}{line}", path.display()), cause: cause.to_string() }
}
