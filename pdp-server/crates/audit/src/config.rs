//! The settings of the decision log.

use std::path::PathBuf;

/// Where results are logged, and how much of them.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct DecisionLogConfig {
    /// The file that lines are appended to.
    pub path: PathBuf,
    /// Whether lines carry whole requests, with any national id numbers in them.
    pub whole_requests: bool,
}

impl DecisionLogConfig {
    /// A log at `path`, without whole requests.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), whole_requests: false }
    }
}
