//! How much of the directory a reload must look at.

use std::collections::BTreeSet;

/// What may have changed.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Extent {
    /// Only the policy files at these paths, relative to the data directory.
    Policies(BTreeSet<String>),
    /// Anything.
    Whole,
}

impl Extent {
    /// No file at all.
    pub const NOTHING: Self = Self::Policies(BTreeSet::new());

    /// One policy file.
    pub fn policy(path: impl Into<String>) -> Self {
        Self::Policies([path.into()].into())
    }

    /// Makes it cover `other` too.
    pub fn widen(&mut self, other: Self) {
        match (&mut *self, other) {
            (Self::Policies(ours), Self::Policies(theirs)) => ours.extend(theirs),
            _ => *self = Self::Whole,
        }
    }
}
