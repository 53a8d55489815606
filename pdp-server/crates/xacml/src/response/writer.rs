//! A response, written one result at a time.

use super::Outcome;

/// A way to write responses.
#[derive(Debug, Clone, Copy)]
pub struct Syntax {
    /// What comes before the first result.
    pub open: &'static [u8],
    /// What comes between two results.
    pub separator: &'static [u8],
    /// What comes after the last result.
    pub close: &'static [u8],
    /// Writes one result.
    pub result: fn(&Outcome<'_>, &mut Vec<u8>),
}

/// Appends a response to a buffer as its results are made, so that a batch keeps none of them.
#[derive(Debug)]
pub struct Writer<'o> {
    syntax: &'static Syntax,
    out: &'o mut Vec<u8>,
    results: usize,
}

impl<'o> Writer<'o> {
    /// Begins a response.
    pub fn new(syntax: &'static Syntax, out: &'o mut Vec<u8>) -> Self {
        out.extend_from_slice(syntax.open);
        Self { syntax, out, results: 0 }
    }

    /// Adds a result.
    pub fn push(&mut self, outcome: &Outcome<'_>) {
        if self.results > 0 {
            self.out.extend_from_slice(self.syntax.separator);
        }
        self.results += 1;
        (self.syntax.result)(outcome, self.out);
    }

    /// The size of the buffer so far.
    pub fn bytes(&self) -> usize {
        self.out.len()
    }

    /// Ends the response.
    pub fn finish(self) {
        self.out.extend_from_slice(self.syntax.close);
    }
}
