//! Expressions (7.3, 7.4).

use super::{Evaluator, Fault};
use crate::function::{Body, Failure, Operand};
use crate::policy::{Apply, Designator, Expression};
use crate::value::Value;
use crate::{Function, Position, Quoted, Status, StatusCode};

pub(super) type Evaluated<'a> = Result<Operand<'a>, Fault<'a>>;

impl<'a> Evaluator<'a, '_> {
    pub(super) fn expression(&mut self, expression: &'a Expression) -> Evaluated<'a> {
        self.spend(1)?;
        match expression {
            Expression::Literal(literal) => Ok(Operand::One(literal.value())),
            Expression::Designator(designator) => self.designator(designator),
            Expression::Apply(apply) => self.apply(apply),
            Expression::Variable(place) => self.variable(*place),
        }
    }

    fn designator(&mut self, designator: &'a Designator) -> Evaluated<'a> {
        let attributes = self.request.attributes();
        self.spend(self.request.weight() / 4)?;
        let id = Quoted(designator.id());
        let mut bag = self.arena.vec(0);
        for attribute in attributes.iter().filter(|attribute| designator.selects(attribute)) {
            self.spend(1 + attribute.value.text.len() / 64)?;
            // The request is at fault, not the policy, so no algorithm may pass over it.
            bag.push(Value::parse(attribute.value).map_err(|invalid| {
                self.abort(StatusCode::SyntaxError, format_args!("attribute {id}: {invalid}"))
            })?);
        }
        if bag.is_empty() && designator.must_be_present() {
            let cause =
                format_args!("the request lacks the {} attribute {id}", designator.data_type());
            let fault = *self.fault(StatusCode::MissingAttribute, cause);
            return Err(self.arena.bump().alloc(Status { missing: Some(designator), ..fault }));
        }
        Ok(Operand::Bag(bag.into_bump_slice()))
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
        if let Some(slot) = self.values.get_mut(place) {
            *slot = Some(value);
        }
        value
    }

    fn apply(&mut self, apply: &'a Apply) -> Evaluated<'a> {
        if let Body::ShortCircuit(decisive) = apply.function.body {
            for argument in &apply.arguments {
                if self.expression(argument)?.is_true() == decisive {
                    return Ok(decisive.into());
                }
            }
            return Ok((!decisive).into());
        }
        let mut arguments = self.arena.vec(apply.arguments.len());
        for argument in &apply.arguments {
            arguments.push(self.expression(argument)?);
        }
        self.call(apply.function, &arguments, apply.position)
    }

    /// Calls a function on arguments that have been evaluated.
    pub(super) fn call(
        &mut self,
        function: &Function,
        arguments: &[Operand<'a>],
        position: Position,
    ) -> Evaluated<'a> {
        self.spend(arguments.iter().flat_map(Operand::values).map(Value::weight).sum())?;
        let result = match function.body {
            Body::Strict(body) => body(arguments, self.arena),
            Body::ShortCircuit(_) => Err(Failure::IllTyped),
        };
        result.map_err(|failure| {
            let cause = format_args!("{} at {position}: {failure}", function.name());
            self.fault(StatusCode::ProcessingError, cause)
        })
    }
}
