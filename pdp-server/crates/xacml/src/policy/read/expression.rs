//! Reads expressions and checks their types.

use std::sync::Arc;

use super::Reader;
use crate::category::OwnedCategory;
use crate::function::Type;
use crate::policy::{Apply, Designator, Expression, Literal};
use crate::xml::{Element, Result};
use crate::{AttributeValue, Function, MAX_NESTING, Quoted};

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
                let literal = literal(element)?;
                let returns = Type::One(literal.lexical().data_type);
                leaf(Expression::Literal(literal.into()), returns)
            }
            "AttributeDesignator" => {
                let designator = self.designator(element)?;
                let returns = Type::Bag(designator.data_type);
                leaf(Expression::Designator(designator), returns)
            }
            "Apply" => self.apply(element, depth)?,
            "VariableReference" => self.variable(element, depth + 1)?,
            _ => return Err(element.unexpected()),
        };
        if checked.height > MAX_NESTING { Err(too_deep()) } else { Ok(checked) }
    }

    fn apply(&mut self, element: Element<'a>, depth: usize) -> Result<Checked> {
        let function = function(element, "FunctionId")?;
        let (mut arguments, mut types, mut height) = (Vec::new(), Vec::new(), 0);
        for child in element.children() {
            let argument = self.expression(child?, depth + 1)?;
            arguments.push(argument.expression);
            types.push(argument.returns);
            height = height.max(argument.height);
        }
        let returns = (function.signature.check(&types))
            .map_err(|mismatch| element.error(format_args!("{} {mismatch}", function.name())))?;
        let apply =
            Apply { function, arguments: arguments.into(), position: self.position(element) };
        Ok(Checked { expression: Expression::Apply(apply.into()), returns, height: height + 1 })
    }

    fn designator(&mut self, element: Element<'_>) -> Result<Arc<Designator>> {
        // SubjectCategory is left over from XACML 2.0 in converted policies, and says nothing.
        element.only_attributes(&[
            "Category",
            "AttributeId",
            "DataType",
            "Issuer",
            "MustBePresent",
            "SubjectCategory",
        ])?;
        if let Some(child) = element.children().next() {
            return Err(child?.unexpected());
        }
        let designator = Designator {
            category: OwnedCategory::new(element.required("Category")?),
            id: element.required("AttributeId")?.into(),
            data_type: element.data_type()?,
            issuer: element.optional("Issuer").map(Box::from),
            must_be_present: element
                .required("MustBePresent")
                .and(element.flag("MustBePresent"))?,
        };
        if let Some(known) = self.interned.get(&designator) {
            return Ok(known.clone());
        }
        let designator = Arc::new(designator);
        self.interned.insert(designator.clone());
        self.designators.push(designator.clone());
        Ok(designator)
    }
}

pub(super) fn literal(element: Element<'_>) -> Result<Literal> {
    let text = element.text()?;
    Literal::new(AttributeValue::new(element.data_type()?, &text)).map_err(|e| element.error(e))
}

pub(super) fn function(element: Element<'_>, attribute: &str) -> Result<&'static Function> {
    let id = element.required(attribute)?;
    Function::find(id).ok_or_else(|| element.error(format_args!("unknown function {}", Quoted(id))))
}
