//! Calls of functions on values and bags.

use super::expression::Evaluated;
use super::{Evaluator, Fault};
use crate::function::{
    Body, Failure, Kind, Logic, NodeFunction, Operand, Tally, from_string, regexp_match,
};
use crate::pattern::Pattern;
use crate::value::Value;
use crate::{Function, Position, xpath};

/// A place in a policy that calls a function, once or on each value of a bag.
pub(super) struct Call {
    function: &'static Function,
    position: Position,
    /// The regular expression last compiled here, which the next value is likely to need too.
    pattern: Option<Pattern>,
}

impl Call {
    pub(super) fn new(function: &'static Function, position: Position) -> Self {
        Self { function, position, pattern: None }
    }
}

impl<'a> Evaluator<'a, '_> {
    /// Calls a function on arguments that have been evaluated.
    pub(super) fn call(&mut self, call: &mut Call, arguments: &[Operand<'a>]) -> Evaluated<'a> {
        self.spend(arguments.iter().flat_map(Operand::values).map(Value::weight).sum())?;
        let Kind::FirstOrder(_, body) = call.function.kind else {
            return Err(self.failed(call, Failure::IllTyped));
        };
        match body {
            Body::Strict(body) => body(arguments, self.arena),
            Body::FromString(data_type) => from_string(data_type, arguments, self.arena),
            Body::Regexp => regexp_match(arguments, &mut call.pattern, self.arena),
            Body::Unsupported => Err(Failure::Unsupported),
            Body::Logic(logic) => return self.logic(call, logic, arguments, |_, &value| Ok(value)),
            Body::Nodes(function) => return self.nodes(call, function, arguments),
        }
        .map_err(|failure| self.failed(call, failure))
    }

    /// Evaluates arguments in order until the result is known. The first error is the result
    /// only if the other arguments do not decide.
    pub(super) fn logic<'s, T>(
        &mut self,
        call: &Call,
        logic: Logic,
        arguments: &'s [T],
        evaluate: impl Fn(&mut Self, &'s T) -> Evaluated<'a>,
    ) -> Evaluated<'a> {
        let mut tally = Tally::new(logic, arguments.len());
        let mut first_fault = None;
        for argument in arguments {
            if tally.result().is_some() {
                break;
            }
            match evaluate(self, argument) {
                Ok(value) => tally.count(value).map_err(|failure| self.failed(call, failure))?,
                Err(fault) => {
                    // A fatal fault ends the whole decision, whatever the other arguments are.
                    self.spend(0)?;
                    if !tally.count_indeterminate() {
                        return Err(fault);
                    }
                    first_fault.get_or_insert(fault);
                }
            }
        }
        (tally.result().map(Operand::from))
            .ok_or_else(|| first_fault.unwrap_or_else(|| self.failed(call, Failure::IllTyped)))
    }

    fn nodes(
        &mut self,
        call: &Call,
        function: NodeFunction,
        arguments: &[Operand<'a>],
    ) -> Evaluated<'a> {
        use {Operand::One, Value::XPath};
        match (function, arguments) {
            (NodeFunction::Count, &[One(XPath(path))]) => {
                xpath::count(self.request, *path).map(|count| One(Value::Integer(count as i64)))
            }
            (NodeFunction::Equal, &[One(XPath(a)), One(XPath(b))]) => {
                xpath::node_equal(self.request, *a, *b).map(Operand::from)
            }
            (NodeFunction::Match, &[One(XPath(a)), One(XPath(b))]) => {
                xpath::node_match(self.request, *a, *b).map(Operand::from)
            }
            _ => return Err(self.failed(call, Failure::IllTyped)),
        }
        .map_err(|error| self.xpath_fault(call.function.name(), call.position, &error))
    }

    #[cold]
    fn failed(&mut self, call: &Call, failure: Failure<'_>) -> Fault<'a> {
        if let Err(fatal) = self.spend(0) {
            return fatal;
        }
        let cause = format_args!("{} at {}: {failure}", call.function.name(), call.position);
        match failure {
            Failure::Pattern(error) if error.is_limit() => self.abort(failure.code(), cause),
            _ => self.fault(failure.code(), cause),
        }
    }
}
