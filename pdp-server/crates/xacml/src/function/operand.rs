//! What functions take and give.

use crate::pattern::PatternError;
use crate::value::{InvalidValue, Value};
use crate::{Arena, StatusCode};

/// The steps charged for each value in a bag, so that the step limit also bounds memory.
pub(crate) const VALUE_STEPS: usize = 4;

/// An argument or a result.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Operand<'a> {
    One(Value<'a>),
    Bag(&'a [Value<'a>]),
}

pub(crate) type Computed<'a> = Result<Operand<'a>, Failure<'a>>;

impl<'a> Operand<'a> {
    pub(crate) fn values(&self) -> &[Value<'a>] {
        match self {
            Self::One(value) => std::slice::from_ref(value),
            Self::Bag(values) => values,
        }
    }

    pub(crate) fn is_true(&self) -> bool {
        matches!(self, Self::One(Value::Boolean(true)))
    }

    pub(crate) fn one(&self) -> Result<Value<'a>, Failure<'a>> {
        match self {
            Self::One(value) => Ok(*value),
            Self::Bag(_) => Err(Failure::IllTyped),
        }
    }

    pub(crate) fn text(&self) -> Result<&'a str, Failure<'a>> {
        self.one()?.text().ok_or(Failure::IllTyped)
    }
}

impl From<bool> for Operand<'_> {
    fn from(value: bool) -> Self {
        Self::One(Value::Boolean(value))
    }
}

/// The texts of exactly `N` arguments.
pub(super) fn texts<'a, const N: usize>(
    arguments: &[Operand<'a>],
) -> Result<[&'a str; N], Failure<'a>> {
    if arguments.len() != N {
        return Err(Failure::IllTyped);
    }
    let mut texts = [""; N];
    for (text, argument) in texts.iter_mut().zip(arguments) {
        *text = argument.text()?;
    }
    Ok(texts)
}

/// Charges extra steps. The caller has already charged for reading each argument once.
pub(super) fn spend<'a>(arena: &Arena, steps: usize) -> Result<(), Failure<'a>> {
    if arena.spend(steps) { Ok(()) } else { Err(Failure::OverLimit) }
}

/// Why a function has no result.
#[derive(Debug, Clone, Copy, thiserror::Error)]
pub(crate) enum Failure<'a> {
    #[error("the bag holds {0} values, not one")]
    NotOneValue(usize),
    #[error("the result is not a 64-bit integer")]
    Overflow,
    #[error("division by zero")]
    DivisionByZero,
    #[error("the result is outside the years -9999 to 9999")]
    YearOutOfRange,
    #[error("positions {start} to {end} are not within the {length} characters of the string")]
    Substring { start: i64, end: i64, length: usize },
    #[error("{wanted} of {given} arguments cannot be true")]
    Quorum { wanted: i64, given: usize },
    #[error("{0}")]
    Invalid(InvalidValue<'a>),
    #[error("{0}")]
    Pattern(PatternError),
    #[error("this optional function is not supported")]
    Unsupported,
    /// The step limit is exceeded. The arena has recorded that, so the evaluator ends the decision.
    #[error("it takes too many steps")]
    OverLimit,
    /// Loading checks types, so no policy gets here.
    #[error("an argument has the wrong type")]
    IllTyped,
}

impl Failure<'_> {
    pub(crate) fn code(&self) -> StatusCode {
        match self {
            Self::Invalid(_) => StatusCode::SyntaxError,
            _ => StatusCode::ProcessingError,
        }
    }
}
