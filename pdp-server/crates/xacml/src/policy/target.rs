//! Targets.

use super::{Designator, Expression, Literal};
use crate::{DataType, Function, Position};

/// A `Target`: it matches when every `AnyOf` does.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Target {
    /// What must all match.
    pub any_of: Box<[AnyOf]>,
    /// Whether the index of the enclosing policy decides all of it.
    pub(crate) indexed: bool,
}

/// An `AnyOf`: it matches when one `AllOf` does.
#[derive(Debug)]
pub struct AnyOf {
    /// The alternatives. There is at least one.
    pub all_of: Box<[AllOf]>,
    /// Where it is written.
    pub position: Position,
    /// Whether the index of the enclosing policy decides it.
    pub(crate) indexed: bool,
}

/// An `AllOf`: it matches when every `Match` does.
#[derive(Debug)]
#[non_exhaustive]
pub struct AllOf {
    /// What must all match. There is at least one.
    pub matches: Box<[Match]>,
}

/// A `Match`: it matches when its function holds for the literal and one value of the bag.
#[derive(Debug)]
#[non_exhaustive]
pub struct Match {
    /// The predicate.
    pub function: &'static Function,
    /// Its first argument.
    pub literal: Literal,
    /// Where its second arguments come from.
    pub bag: Expression,
    /// Where it is written.
    pub position: Position,
    /// If its types disagree, the type that the function reads the texts of its arguments as.
    pub(crate) reads_texts_as: Option<DataType>,
}

impl Target {
    /// Every match in the target.
    pub fn matches(&self) -> impl Iterator<Item = &Match> {
        self.any_of.iter().flat_map(AnyOf::matches)
    }
}

impl AnyOf {
    /// Every match in the alternatives.
    pub fn matches(&self) -> impl Iterator<Item = &Match> {
        self.all_of.iter().flat_map(|all_of| &all_of.matches)
    }
}

impl Match {
    /// Whether its types disagree as written, so that it selects values by the literal's type. Only
    /// [`Policy::parse_lenient`](super::Policy::parse_lenient) accepts that.
    pub fn is_mistyped(&self) -> bool {
        self.reads_texts_as.is_some()
    }

    /// The designator that it reads, if it reads one.
    pub fn designator(&self) -> Option<&Designator> {
        match &self.bag {
            Expression::Designator(designator) => Some(designator),
            _ => None,
        }
    }
}
