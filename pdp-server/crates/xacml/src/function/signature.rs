//! The static types of expressions and functions.

use std::fmt;

use crate::DataType;

/// The type of an expression.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Type {
    One(DataType),
    Bag(DataType),
}

impl Type {
    pub(crate) const BOOLEAN: Self = Self::One(DataType::Boolean);
    pub(super) const INTEGER: Self = Self::One(DataType::Integer);
    pub(super) const DOUBLE: Self = Self::One(DataType::Double);
    pub(super) const STRING: Self = Self::One(DataType::String);

    /// The type of one of its values.
    pub(crate) fn member(self) -> Self {
        let (Self::One(data_type) | Self::Bag(data_type)) = self;
        Self::One(data_type)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::One(data_type) => write!(f, "{data_type}"),
            Self::Bag(data_type) => write!(f, "bag of {data_type}"),
        }
    }
}

/// What a function takes and gives.
#[derive(Debug, Clone)]
pub(crate) struct Signature {
    parameters: Vec<Type>,
    /// The type of any further arguments.
    rest: Option<Type>,
    returns: Type,
}

/// Arguments that a function does not take.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Mismatch {
    #[error("takes {expected} argument(s), not {found}")]
    Count { expected: usize, found: usize },
    #[error("takes at least {expected} argument(s), not {found}")]
    TooFew { expected: usize, found: usize },
    #[error("takes {expected} as argument {number}, not {found}")]
    Argument { number: usize, expected: Type, found: Type },
    #[error("takes a <Function> as its first argument")]
    NoFunction,
    #[error("takes no <Function>")]
    UnwantedFunction,
    #[error("takes {0} after its <Function>")]
    Shape(&'static str),
    #[error("cannot apply {name}, which {mismatch}")]
    Applied { name: &'static str, mismatch: Box<Mismatch> },
    #[error("cannot apply {name}, which returns {returns}")]
    Returns { name: &'static str, returns: Type },
}

impl Signature {
    pub(crate) fn new(parameters: impl Into<Vec<Type>>, returns: Type) -> Self {
        Self { parameters: parameters.into(), rest: None, returns }
    }

    /// The signature with any number of further arguments.
    pub(crate) fn and_more(self, rest: Type) -> Self {
        Self { rest: Some(rest), ..self }
    }

    /// The type of a call with these arguments.
    pub(crate) fn check(&self, arguments: &[Type]) -> Result<Type, Mismatch> {
        let (expected, found) = (self.parameters.len(), arguments.len());
        match self.rest {
            None if found != expected => return Err(Mismatch::Count { expected, found }),
            Some(_) if found < expected => return Err(Mismatch::TooFew { expected, found }),
            _ => {}
        }
        let parameters = self.parameters.iter().chain(self.rest.iter().cycle());
        for (number, (&expected, &found)) in (1..).zip(parameters.zip(arguments)) {
            if expected != found {
                return Err(Mismatch::Argument { number, expected, found });
            }
        }
        Ok(self.returns)
    }
}
