//! What evaluation costs. An expression may come from the request, so all work is charged as it is
//! done, and the charges bound the memory too.

use super::{Result, XPathError};
use crate::Arena;

/// The steps of one operator, call or location step, apart from the nodes and text that it reads.
pub(super) const OPERATION_STEPS: usize = 2;
/// The steps of looking at one node.
pub(super) const NODE_STEPS: usize = 4;

/// The work that the decision has left.
#[derive(Clone, Copy)]
pub(super) struct Budget<'a>(pub(super) &'a Arena);

impl Budget<'_> {
    pub(super) fn spend(self, steps: usize) -> Result<()> {
        if self.0.spend(steps) { Ok(()) } else { Err(XPathError::TooMuchWork) }
    }

    /// Charges for copying, searching or parsing `text`.
    pub(super) fn read(self, text: &str) -> Result<()> {
        self.spend(1 + text.len() / 4)
    }
}
