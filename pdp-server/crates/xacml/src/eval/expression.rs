//! Expressions (7.3, 7.4).

use super::call::Call;
use super::{Evaluator, Fault};
use crate::StatusCode;
use crate::function::{Body, Kind, Operand};
use crate::policy::{Apply, Expression};

pub(super) type Evaluated<'a> = Result<Operand<'a>, Fault<'a>>;

impl<'a> Evaluator<'a, '_> {
    pub(super) fn expression(&mut self, expression: &'a Expression) -> Evaluated<'a> {
        self.spend(1)?;
        match expression {
            Expression::Literal(literal) => Ok(Operand::One(literal.value(self.arena))),
            Expression::Designator(designator) => self.designator(designator),
            Expression::Selector(selector) => self.selector(selector),
            Expression::Apply(apply) => self.apply(apply),
            Expression::Variable(place) => self.variable(*place),
        }
    }

    /// A variable is evaluated once, or a chain of them could take exponential time.
    fn variable(&mut self, place: usize) -> Evaluated<'a> {
        if let Some(&Some(known)) = self.values.get(place) {
            return known;
        }
        let value = match self.variables.get(place) {
            Some(variable) => self.expression(&variable.expression),
            None => Err(self.abort(StatusCode::ProcessingError, "a variable is out of scope")),
        };
        // An explanation goes on after a fatal fault. If that were remembered here, the next rule
        // would take it for an ordinary error, which `or` can outweigh.
        if let Some(slot) = self.values.get_mut(place).filter(|_| self.fatal.is_none()) {
            *slot = Some(value);
        }
        value
    }

    fn apply(&mut self, apply: &'a Apply) -> Evaluated<'a> {
        let mut call = Call::new(apply.applied.unwrap_or(apply.function), apply.position);
        if let Kind::FirstOrder(_, Body::Logic(logic)) = apply.function.kind {
            return self.logic(&call, logic, &apply.arguments, Self::expression);
        }
        let mut arguments = self.arena.vec(apply.arguments.len());
        for argument in &apply.arguments {
            arguments.push(self.expression(argument)?);
        }
        match apply.function.kind {
            Kind::HigherOrder(form) => self.higher_order(form, &mut call, &arguments),
            Kind::FirstOrder(..) => self.call(&mut call, &arguments),
        }
    }
}
