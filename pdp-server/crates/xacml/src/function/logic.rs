//! Logical functions (A.3.5).

use super::{Body, Failure, Operand, Registry, Signature, Type, V1};
use crate::value::Value;

/// A function that counts true arguments, and reads no more of them than it needs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Logic {
    Or,
    And,
    NOf,
}

/// How far a [`Logic`] function has come through its arguments.
pub(crate) struct Tally {
    /// How many more must be true. `n-of` learns this from its first argument.
    wanted: Option<usize>,
    unread: usize,
    /// The arguments that were Indeterminate, each of which might have been true.
    indeterminate: usize,
}

impl Tally {
    pub(crate) fn new(logic: Logic, arguments: usize) -> Self {
        let wanted = match logic {
            Logic::Or => Some(1),
            Logic::And => Some(arguments),
            Logic::NOf => None,
        };
        Self { wanted, unread: arguments, indeterminate: 0 }
    }

    /// The result, once it is the same whatever the unread and the Indeterminate arguments are.
    pub(crate) fn result(&self) -> Option<bool> {
        match self.wanted? {
            0 => Some(true),
            wanted => (wanted > self.unread + self.indeterminate).then_some(false),
        }
    }

    /// Takes in an Indeterminate argument, and tells whether later ones can still decide. They
    /// cannot if it is the count of `n-of`.
    pub(crate) fn count_indeterminate(&mut self) -> bool {
        self.unread = self.unread.saturating_sub(1);
        self.indeterminate += 1;
        self.wanted.is_some()
    }

    /// Takes in the next argument.
    pub(crate) fn count(&mut self, argument: Operand<'_>) -> Result<(), Failure<'static>> {
        self.unread = self.unread.saturating_sub(1);
        self.wanted = Some(match (self.wanted, argument) {
            (Some(wanted), _) => wanted.saturating_sub(argument.is_true().into()),
            (None, Operand::One(Value::Integer(wanted))) => usize::try_from(wanted)
                .ok()
                .filter(|&wanted| wanted <= self.unread)
                .ok_or(Failure::Quorum { wanted, given: self.unread })?,
            (None, _) => return Err(Failure::IllTyped),
        });
        Ok(())
    }
}

pub(super) fn register(registry: &mut Registry) {
    for (name, logic, first) in [
        ("or", Logic::Or, &[][..]),
        ("and", Logic::And, &[]),
        ("n-of", Logic::NOf, &[Type::INTEGER]),
    ] {
        let signature = Signature::new(first, Type::BOOLEAN).and_more(Type::BOOLEAN);
        registry.add(format!("{V1}{name}"), signature, Body::Logic(logic));
    }
    let signature = Signature::new([Type::BOOLEAN], Type::BOOLEAN);
    registry.strict(format!("{V1}not"), signature, |arguments, _| match arguments {
        [value] => Ok((!value.is_true()).into()),
        _ => Err(Failure::IllTyped),
    });
}
