//! What a run measured beyond the fields of [`Run`], which programs construct and so cannot grow.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Run;

/// A run with its notes.
#[derive(Debug, Clone)]
pub(crate) struct Measurement {
    pub(crate) run: Run,
    pub(crate) notes: Notes,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Notes {
    /// Requests that had no expected answer, and got a well-formed one.
    pub(crate) checked_for_form_only: u64,
    /// One answer of the server for each cause of error.
    pub(crate) error_examples: BTreeMap<String, String>,
}

impl Notes {
    pub(crate) fn add(&mut self, other: &Self) {
        self.checked_for_form_only =
            self.checked_for_form_only.saturating_add(other.checked_for_form_only);
        for (cause, answer) in &other.error_examples {
            self.error_examples.entry(cause.clone()).or_insert_with(|| answer.clone());
        }
    }
}
