//! Attribute selectors.

use std::sync::Arc;

use super::Designator;
use crate::{Category, DataType, Position, XPathScope};

/// An `AttributeSelector`: it selects a bag of values from the request's `Content`.
#[derive(Debug)]
pub struct Selector {
    pub(super) path: Box<str>,
    /// A packed [`XPathScope`].
    pub(super) scope: Arc<str>,
    pub(super) data_type: DataType,
    pub(super) context: Option<Arc<Designator>>,
    pub(super) must_be_present: bool,
    pub(super) position: Position,
}

impl Selector {
    /// Its XPath expression, which is not checked until it is evaluated.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// What the path is read against.
    pub fn scope(&self) -> XPathScope<'_> {
        XPathScope(&self.scope)
    }

    /// The category whose content it reads.
    pub fn category(&self) -> Category<'_> {
        self.scope().category()
    }

    /// The data type that it converts nodes to.
    pub fn data_type(&self) -> DataType {
        self.data_type
    }

    /// The attribute that `ContextSelectorId` names, which selects the node that the path starts at.
    pub fn context(&self) -> Option<&Designator> {
        self.context.as_deref()
    }

    /// Whether an empty bag is an error.
    pub fn must_be_present(&self) -> bool {
        self.must_be_present
    }

    /// Where it is written.
    pub fn position(&self) -> Position {
        self.position
    }
}
