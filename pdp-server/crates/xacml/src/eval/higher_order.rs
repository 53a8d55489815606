//! The higher-order bag functions (A.3.12).

use super::call::Call;
use super::expression::Evaluated;
use super::target::{Matched, first_decisive};
use super::{Evaluator, Fault};
use crate::function::Operand::{self, Bag, One};
use crate::function::{HigherOrder, VALUE_STEPS};
use crate::{Arena, StatusCode};

/// The result that ends a search.
const ANY: bool = true;
const ALL: bool = false;

impl<'a> Evaluator<'a, '_> {
    /// Computes `form`, where `call` is of the function that it applies.
    pub(super) fn higher_order(
        &mut self,
        form: HigherOrder,
        call: &mut Call,
        arguments: &[Operand<'a>],
    ) -> Evaluated<'a> {
        match (form, arguments) {
            (HigherOrder::Map, _) => return self.map(call, arguments),
            (HigherOrder::AnyOf | HigherOrder::AnyOfAny, _) => self.search(ANY, call, arguments),
            (HigherOrder::AllOf | HigherOrder::AllOfAll, _) => self.search(ALL, call, arguments),
            (HigherOrder::AllOfAny, &[Bag(first), second]) => first_decisive(
                ALL,
                first.iter().map(|&a| self.search(ANY, call, &[One(a), second])),
            ),
            // As XACML 3.0 words it: each value of the second bag, with some value of the first.
            (HigherOrder::AnyOfAll, &[first, Bag(second)]) => first_decisive(
                ALL,
                second.iter().map(|&b| self.search(ANY, call, &[first, One(b)])),
            ),
            _ => Err(self.abort(StatusCode::ProcessingError, "a function lacks its two bags")),
        }
        .map(Operand::from)
    }

    /// Whether the predicate holds for any, or for all, choices of one value from each argument.
    /// A bag has no order, so an error counts only if no choice is decisive.
    fn search(&mut self, decisive: bool, call: &mut Call, bags: &[Operand<'a>]) -> Matched<'a> {
        let mut choices = self.choices(bags)?;
        let results = std::iter::from_fn(|| {
            // Stop at a fatal fault, because even skipping the remaining choices could take too
            // long.
            if let Some(fatal) = self.fatal {
                return choices.end().then_some(Err(fatal));
            }
            Some(self.call(call, choices.next()?).map(|result| result.is_true()))
        });
        first_decisive(decisive, results)
    }

    fn map(&mut self, call: &mut Call, arguments: &[Operand<'a>]) -> Evaluated<'a> {
        let count = arguments.iter().map(|argument| argument.values().len()).max().unwrap_or(0);
        self.spend(count * VALUE_STEPS)?;
        let mut results = self.arena.vec(count);
        let mut choices = self.choices(arguments)?;
        while let Some(choice) = choices.next() {
            results.extend_from_slice_copy(self.call(call, choice)?.values());
        }
        Ok(Bag(results.into_bump_slice()))
    }

    fn choices<'s>(&mut self, bags: &'s [Operand<'a>]) -> Result<Choices<'s, 'a>, Fault<'a>> {
        self.spend(bags.len() * VALUE_STEPS)?;
        Ok(Choices::new(bags, self.arena))
    }
}

/// Each way to choose one value from every argument. The first argument changes least often.
struct Choices<'s, 'a> {
    bags: &'s [Operand<'a>],
    /// The places of the next choice, while there is one.
    places: Option<&'a mut [usize]>,
    chosen: &'a mut [Operand<'a>],
}

impl<'s, 'a> Choices<'s, 'a> {
    fn new(bags: &'s [Operand<'a>], arena: &'a Arena) -> Self {
        let places = Some(arena.bump().alloc_slice_fill_copy(bags.len(), 0));
        Self { bags, places, chosen: arena.bump().alloc_slice_copy(bags) }
    }

    /// Drops the remaining choices, and tells whether there were any.
    fn end(&mut self) -> bool {
        self.places.take().is_some()
    }

    fn next(&mut self) -> Option<&[Operand<'a>]> {
        let places = self.places.take()?;
        for ((chosen, bag), &place) in self.chosen.iter_mut().zip(self.bags).zip(&*places) {
            *chosen = One(*bag.values().get(place)?);
        }
        let advanced = places.iter_mut().zip(self.bags).rev().any(|(place, bag)| {
            *place = (*place + 1) % bag.values().len();
            *place != 0
        });
        self.places = advanced.then_some(places);
        Some(self.chosen)
    }
}
