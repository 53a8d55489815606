//! What a lenient load accepts and the standard does not.

use crate::{DataType, Function, Position};

/// A place where [`Policy::parse_lenient`](super::Policy::parse_lenient) accepted what
/// [`Policy::parse`](super::Policy::parse) refuses.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Deviation {
    /// What was accepted.
    pub kind: DeviationKind,
    /// Where it is written.
    pub position: Position,
}

/// The kinds of [`Deviation`].
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum DeviationKind {
    /// A policy or a policy set has no `Version`, and counts as version 1.0.
    MissingVersion,
    /// A `MatchId` names a bag function, which counts as equality.
    BagFunction {
        /// The function that is named.
        written: &'static Function,
        /// The function that is called.
        equality: &'static Function,
    },
    /// A `Match` has a literal of another type than its function takes. The function reads the
    /// texts of the literal and of the request's values as its own type.
    LiteralType {
        /// The function that is called.
        function: &'static Function,
        /// The type that the function takes.
        expected: DataType,
        /// The literal's type, which the request's values must have too.
        literal: DataType,
    },
    /// A `Match` has a designator of another type than its literal, and selects by the literal's.
    DesignatorType {
        /// The literal's type.
        literal: DataType,
    },
}
