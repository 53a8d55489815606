//! How a version of the directory differs from the one that is known.

use std::collections::BTreeSet;

use pdp_flow::LoadError;

use crate::file::Tracked;
use crate::scan::Pins;

#[derive(Default)]
pub(crate) struct Changes {
    pub(crate) updated: Vec<(Box<str>, Tracked)>,
    pub(crate) deleted: Vec<Box<str>>,
    pub(crate) strays: BTreeSet<Box<str>>,
    /// Whether something was left as it was because it could not be read just now.
    pub(crate) is_partial: bool,
    /// Which version of the directory this is.
    pub(crate) pins: Pins,
}

pub(crate) enum Outcome {
    Unsealed(Changes),
    Sealed(Changes),
    /// The directory does not match its manifest, so nothing in it counts.
    Mismatched(Vec<LoadError>),
}
