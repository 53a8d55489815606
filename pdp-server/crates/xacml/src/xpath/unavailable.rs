//! Takes the place of the evaluator in a build without the feature `xpath`. Every use fails with
//! an error that ends the whole decision, so that no combining algorithm can swallow it.

use super::{Path, Result, XPathError};
use crate::{Arena, Individual, XPathScope};

/// Refuses every expression, because this build lacks the feature `xpath`.
pub fn validate(_: &str, _: XPathScope<'_>) -> Result<()> {
    Err(XPathError::Unavailable)
}

pub(crate) fn select(_: &Individual<'_>, _: Path<'_>, _: Option<Path<'_>>) -> Result<Vec<String>> {
    Err(XPathError::Unavailable)
}

pub(crate) fn count(_: &Individual<'_>, _: Path<'_>) -> Result<usize> {
    Err(XPathError::Unavailable)
}

pub(crate) fn node_equal(_: &Individual<'_>, _: Path<'_>, _: Path<'_>) -> Result<bool> {
    Err(XPathError::Unavailable)
}

pub(crate) fn node_match(_: &Individual<'_>, _: Path<'_>, _: Path<'_>) -> Result<bool> {
    Err(XPathError::Unavailable)
}

pub(crate) fn split(_: &str, _: Path<'_>, _: &Arena) -> Result<Vec<String>> {
    Err(XPathError::Unavailable)
}
