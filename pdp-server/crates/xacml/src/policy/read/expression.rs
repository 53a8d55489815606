//! Reads expressions and checks their types.

use super::leaf::{function, function_argument};
use super::{Reader, pattern};
use crate::MAX_NESTING;
use crate::function::Type;
use crate::policy::{Apply, Expression};
use crate::xml::{Element, Result};

pub(super) struct Checked {
    pub(super) expression: Expression,
    pub(super) returns: Type,
    /// How deeply evaluating it recurses, through variables too.
    pub(super) height: usize,
}

impl<'a> Reader<'a> {
    pub(super) fn condition(&mut self, element: Element<'a>) -> Result<Expression> {
        match self.sole_expression(element, 0)? {
            Checked { expression, returns: Type::BOOLEAN, .. } => Ok(expression),
            Checked { returns, .. } => {
                Err(element.error(format_args!("a Condition must be boolean, not {returns}")))
            }
        }
    }

    /// The one expression inside `parent`.
    pub(super) fn sole_expression(&mut self, parent: Element<'a>, depth: usize) -> Result<Checked> {
        let mut children = parent.children();
        match (children.next().transpose()?, children.next().transpose()?) {
            (Some(child), None) => self.expression(child, depth),
            _ => Err(parent.error(format_args!("<{}> needs one expression", parent.name()))),
        }
    }

    /// Reads an expression that stands `depth` levels inside another.
    pub(super) fn expression(&mut self, element: Element<'a>, depth: usize) -> Result<Checked> {
        let too_deep = || element.error(format_args!("expressions nest over {MAX_NESTING} deep"));
        if depth >= MAX_NESTING {
            return Err(too_deep());
        }
        let leaf = |expression, returns| Checked { expression, returns, height: 1 };
        let checked = match element.name() {
            "AttributeValue" => {
                let literal = self.literal(element)?;
                let returns = Type::One(literal.lexical().data_type);
                leaf(Expression::Literal(literal.into()), returns)
            }
            "AttributeDesignator" => {
                let designator = self.designator(element)?;
                let returns = Type::Bag(designator.data_type);
                leaf(Expression::Designator(designator), returns)
            }
            "AttributeSelector" => {
                let selector = self.selector(element)?;
                let returns = Type::Bag(selector.data_type);
                leaf(Expression::Selector(selector.into()), returns)
            }
            "Function" => {
                return Err(
                    element.error("<Function> can only be the first argument of an <Apply>")
                );
            }
            "Apply" => self.apply(element, depth)?,
            "VariableReference" => self.variable(element, depth + 1)?,
            _ => return Err(element.unexpected()),
        };
        if checked.height > MAX_NESTING { Err(too_deep()) } else { Ok(checked) }
    }

    fn apply(&mut self, element: Element<'a>, depth: usize) -> Result<Checked> {
        let function = function(element, "FunctionId")?;
        let mut applied = None;
        let (mut arguments, mut types, mut height) = (Vec::new(), Vec::new(), 0);
        for (place, child) in element.children().enumerate() {
            let child = child?;
            if place == 0 && child.name() == "Function" {
                applied = Some(function_argument(child)?);
                continue;
            }
            let argument = self.expression(child, depth + 1)?;
            arguments.push(argument.expression);
            types.push(argument.returns);
            height = height.max(argument.height);
        }
        let returns = (function.check(applied, &types))
            .map_err(|mismatch| element.error(format_args!("{} {mismatch}", function.name())))?;
        if applied.unwrap_or(function).takes_pattern()
            && let Some(first) = arguments.first_mut()
        {
            let (variables, seen) = (&mut self.variables.defined, &mut self.variables.compiled);
            pattern::compile_within(first, variables, seen, &mut self.shared.patterns)
                .map_err(|error| element.error(error))?;
        }
        let position = self.position(element);
        let apply = Apply { function, applied, arguments: arguments.into(), position };
        Ok(Checked { expression: Expression::Apply(apply.into()), returns, height: height + 1 })
    }
}
