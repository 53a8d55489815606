//! The error for a sealed directory that does not match its manifest.

use pdp_context::LoadError;

/// How a sealed directory differs from its manifest.
#[derive(Debug, Clone, thiserror::Error)]
#[error("the sealed data directory does not match, so its last good snapshot stays: {0}")]
pub(crate) struct Mismatch(String);

impl Mismatch {
    pub(super) fn of(problems: &[LoadError]) -> Option<Self> {
        let lines: Vec<_> = problems.iter().map(LoadError::to_string).collect();
        (!lines.is_empty()).then(|| Self(lines.join("; ")))
    }
}
