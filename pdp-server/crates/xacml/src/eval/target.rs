//! Targets (7.6, 7.7).

use super::call::Call;
use super::{Evaluator, Fault};
use crate::Category;
use crate::function::Operand;
use crate::policy::{AllOf, AnyOf, Expression, Match, Target};

/// How much of a target is already known to match.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Checked {
    Nothing,
    /// Each `AnyOf` that the parent's index decides.
    Indexed,
    Everything,
}

/// Match, no match or Indeterminate.
pub(super) type Matched<'a> = Result<bool, Fault<'a>>;

/// Returns `decisive` if any result equals it, or else the first error, or else `!decisive`. An
/// error does not end the search, because a later result can still decide.
pub(super) fn first_decisive<'a>(
    decisive: bool,
    results: impl Iterator<Item = Matched<'a>>,
) -> Matched<'a> {
    let mut settled = Ok(!decisive);
    for result in results {
        match result {
            Ok(value) if value == decisive => return Ok(decisive),
            Ok(_) => {}
            Err(_) => settled = settled.and(result),
        }
    }
    settled
}

impl<'a> Evaluator<'a, '_> {
    #[inline]
    pub(super) fn target(&mut self, target: &'a Target, checked: Checked) -> Matched<'a> {
        self.spend(1)?;
        let is_known = match checked {
            Checked::Nothing => target.any_of.is_empty(),
            Checked::Indexed => target.indexed,
            Checked::Everything => true,
        };
        if is_known { Ok(true) } else { self.rest_of(target, checked) }
    }

    #[inline(never)]
    fn rest_of(&mut self, target: &'a Target, checked: Checked) -> Matched<'a> {
        let open = target.any_of.iter().filter(|it| checked == Checked::Nothing || !it.indexed);
        first_decisive(false, open.map(|any_of| self.any_of(any_of)))
    }

    pub(super) fn any_of(&mut self, any_of: &'a AnyOf) -> Matched<'a> {
        first_decisive(true, any_of.all_of.iter().map(|all_of| self.all_of(all_of)))
    }

    pub(super) fn all_of(&mut self, all_of: &'a AllOf) -> Matched<'a> {
        first_decisive(false, all_of.matches.iter().map(|one| self.one_match(one)))
    }

    pub(super) fn one_match(&mut self, one: &'a Match) -> Matched<'a> {
        if self.any_subject && category(one) == Some(Category::AccessSubject) {
            return Ok(true);
        }
        let (literal, bag) = match (one.reads_texts_as, one.designator()) {
            (Some(data_type), Some(designator)) => {
                (one.literal.value_as(data_type, self.arena), self.texts_as(designator, data_type)?)
            }
            _ => (one.literal.value(self.arena), self.expression(&one.bag)?),
        };
        let literal = Operand::One(literal);
        let mut call = Call::new(one.function, one.position);
        let results = (bag.values().iter())
            .map(|&value| Ok(self.call(&mut call, &[literal, Operand::One(value)])?.is_true()));
        first_decisive(true, results)
    }
}

/// The category that a match reads.
fn category(one: &Match) -> Option<Category<'_>> {
    match &one.bag {
        Expression::Selector(selector) => Some(selector.category()),
        _ => one.designator().map(|designator| designator.category()),
    }
}
