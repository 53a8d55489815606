//! Comparisons (XPath 1.0, 3.4). One that has a node set holds if it holds for some node of it.

use hashbrown::HashSet;

use super::Result;
use super::budget::{Budget, NODE_STEPS};
use super::syntax::Comparison::{
    self, Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual,
};
use super::value::Value::{self, Boolean, Nodes, Number};

impl Comparison {
    /// Takes time in proportion to the nodes of both sides, not to their pairs.
    pub(super) fn holds(
        self,
        left: Value<'_>,
        right: Value<'_>,
        budget: Budget<'_>,
    ) -> Result<bool> {
        let is_equality = matches!(self, Equal | NotEqual);
        let as_booleans = match (&left, &right) {
            (Boolean(_), Nodes(_)) | (Nodes(_), Boolean(_)) => true,
            (Boolean(_), _) | (_, Boolean(_)) => is_equality,
            _ => false,
        };
        if as_booleans {
            let number = |value: Value<'_>| f64::from(u8::from(value.boolean()));
            return Ok(self.holds_for_numbers(&[number(left)], &[number(right)]));
        }
        if !is_equality || matches!(left, Number(_)) || matches!(right, Number(_)) {
            return Ok(self.holds_for_numbers(&left.numbers(budget)?, &right.numbers(budget)?));
        }
        let (left, right) = (left.strings(budget)?, right.strings(budget)?);
        Ok(match (left.as_slice(), right.as_slice()) {
            ([], _) | (_, []) => false,
            // Some pair differs unless all the strings are the same.
            ([first, ..], _) if self == NotEqual => left.iter().chain(&right).any(|it| it != first),
            ([one], many) | (many, [one]) => many.contains(one),
            _ => {
                budget.spend((left.len() + right.len()) * NODE_STEPS)?;
                let known: HashSet<_> = left.iter().collect();
                right.iter().any(|text| known.contains(&text))
            }
        })
    }

    /// For `=` and `!=`, one side is a single number.
    fn holds_for_numbers(self, left: &[f64], right: &[f64]) -> bool {
        // These pass over NaN, and give it only if there is no other number.
        let least = |numbers: &[f64]| numbers.iter().copied().fold(f64::NAN, f64::min);
        let greatest = |numbers: &[f64]| numbers.iter().copied().fold(f64::NAN, f64::max);
        match self {
            Equal => left.iter().any(|a| right.contains(a)),
            NotEqual => left.iter().any(|a| right.iter().any(|b| a != b)),
            Less => least(left) < greatest(right),
            LessOrEqual => least(left) <= greatest(right),
            Greater => greatest(left) > least(right),
            GreaterOrEqual => greatest(left) >= least(right),
        }
    }
}
