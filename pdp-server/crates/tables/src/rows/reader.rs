//! Reads a table row by row.

use std::fmt::Display;
use std::io::BufRead;
use std::marker::PhantomData;

use pdp_flow::LoadError;

use super::Row;
use super::lines::Lines;

/// The rows of one table, holding one line in memory at a time. It ends after the first error.
#[derive(Debug)]
pub struct RowReader<R, I> {
    lines: Lines<I>,
    line: u32,
    has_failed: bool,
    row: PhantomData<fn() -> R>,
}

impl<R: Row, I: BufRead> RowReader<R, I> {
    /// Reads `input`, which is UTF-8, or UTF-16 with a byte order mark.
    pub fn new(input: I) -> Self {
        Self { lines: Lines::new(input), line: 0, has_failed: false, row: PhantomData }
    }

    /// An error that points at the row last read.
    pub fn error(&self, cause: impl Display) -> LoadError {
        let (path, cause) = (R::PATH.into(), cause.to_string());
        LoadError { path, line: Some(self.line), column: None, cause }
    }

    /// The row of the next line that is not empty, and that `takes` leaves.
    pub(crate) fn read(
        &mut self,
        mut takes: impl FnMut(&str) -> bool,
    ) -> Result<Option<R>, LoadError> {
        loop {
            self.line = self.line.saturating_add(1);
            let text = match self.lines.next() {
                Ok(Some(text)) => text.trim_end(),
                Ok(None) => return Ok(None),
                Err(error) => return Err(self.error(error)),
            };
            if text.is_empty() || takes(text) {
                continue;
            }
            // Serde would also fill a row from an array, by position.
            let (column, cause) = if text.trim_start().starts_with('{') {
                match serde_json::from_str(text) {
                    Ok(row) => return Ok(Some(row)),
                    Err(error) => describe(text, &error),
                }
            } else {
                (None, "expected one JSON object a line".into())
            };
            let hint = match text {
                _ if text.contains('\0') => "; UTF-16 needs a byte order mark",
                _ if text.contains('\r') => "; end lines with LF or CRLF, not with CR alone",
                _ => "",
            };
            return Err(LoadError { column, ..self.error(cause + hint) });
        }
    }
}

impl<R: Row, I: BufRead> Iterator for RowReader<R, I> {
    type Item = Result<R, LoadError>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.has_failed {
            return None;
        }
        let row = self.read(|_| false);
        self.has_failed = row.is_err();
        row.transpose()
    }
}

/// The column in characters, and the cause without serde's position, which is always line 1.
fn describe(line: &str, error: &serde_json::Error) -> (Option<u32>, String) {
    let column = line.char_indices().take_while(|(offset, _)| *offset < error.column()).count();
    let column = u32::try_from(column).ok().filter(|column| *column > 0);
    if error.is_eof() {
        return (column, "the line ends inside its object; write one JSON object a line".into());
    }
    let message = error.to_string();
    let position = format!(" at line {} column {}", error.line(), error.column());
    (column, message.strip_suffix(&position).unwrap_or(&message).into())
}
