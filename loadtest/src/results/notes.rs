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
    /// The generator's limit on connections, if it opened that many as the rate needed them.
    pub(crate) connection_limit: Option<ConnectionLimit>,
    /// The shape of the load in words, unless the rate was steady.
    pub(crate) shape: Option<String>,
    /// Each stage that began, if there are several.
    pub(crate) stages: Vec<StageRun>,
    /// Sentences on the requests, such as which were skipped.
    pub(crate) remarks: Vec<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct StageRun {
    pub(crate) name: String,
    pub(crate) run: Run,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct ConnectionLimit {
    pub(crate) connections: usize,
    /// The median service time of the run's first answers, which came before a queue could grow.
    pub(crate) first_service_us: u64,
}

impl Notes {
    /// Adds the counts and examples of `other`.
    pub(crate) fn add(&mut self, other: &Self) {
        self.checked_for_form_only =
            self.checked_for_form_only.saturating_add(other.checked_for_form_only);
        for (cause, answer) in &other.error_examples {
            self.error_examples.entry(cause.clone()).or_insert_with(|| answer.clone());
        }
        self.connection_limit = [self.connection_limit, other.connection_limit]
            .into_iter()
            .flatten()
            .reduce(|one, other| ConnectionLimit {
                connections: one.connections.saturating_add(other.connections),
                first_service_us: one.first_service_us.max(other.first_service_us),
            });
    }
}
