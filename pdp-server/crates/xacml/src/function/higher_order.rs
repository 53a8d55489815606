//! The types of the higher-order bag functions (A.3.12). The evaluator computes them.

use super::signature::Mismatch;
use super::{Function, Kind, Registry, Type, V1, V3};

/// A function that calls another on the values of bags.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum HigherOrder {
    AnyOf,
    AllOf,
    AnyOfAny,
    AllOfAny,
    AnyOfAll,
    AllOfAll,
    Map,
}

pub(super) fn register(registry: &mut Registry) {
    for (name, form) in [
        ("any-of", HigherOrder::AnyOf),
        ("all-of", HigherOrder::AllOf),
        ("any-of-any", HigherOrder::AnyOfAny),
        ("all-of-any", HigherOrder::AllOfAny),
        ("any-of-all", HigherOrder::AnyOfAll),
        ("all-of-all", HigherOrder::AllOfAll),
        ("map", HigherOrder::Map),
    ] {
        for prefix in [V3, V1] {
            registry.insert(format!("{prefix}{name}"), Kind::HigherOrder(form));
        }
    }
}

impl HigherOrder {
    /// The type of a call that applies `applied` to these arguments.
    pub(super) fn check(
        self,
        applied: &'static Function,
        arguments: &[Type],
    ) -> Result<Type, Mismatch> {
        let bags = arguments.iter().filter(|argument| matches!(argument, Type::Bag(_))).count();
        let (fits, shape) = match self {
            Self::AnyOf | Self::AllOf | Self::Map => (bags == 1, "exactly one bag"),
            Self::AnyOfAny => (!arguments.is_empty(), "at least one argument"),
            Self::AllOfAny | Self::AnyOfAll | Self::AllOfAll => {
                (bags == 2 && arguments.len() == 2, "two bags and nothing else")
            }
        };
        if !fits {
            return Err(Mismatch::Shape(shape));
        }
        let name = applied.name();
        let members: Vec<_> = arguments.iter().map(|argument| argument.member()).collect();
        let returns = (applied.check(None, &members))
            .map_err(|mismatch| Mismatch::Applied { name, mismatch: mismatch.into() })?;
        match returns {
            Type::One(member) if self == Self::Map => Ok(Type::Bag(member)),
            Type::BOOLEAN => Ok(returns),
            _ => Err(Mismatch::Returns { name, returns }),
        }
    }
}
