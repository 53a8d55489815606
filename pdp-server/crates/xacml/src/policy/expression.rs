//! Expressions, and the obligations and advice that are made of them.

use std::sync::Arc;

use super::{Effect, Literal, Selector};
use crate::category::OwnedCategory;
use crate::directive::Assignment;
use crate::words::is_same;
use crate::{Attribute, AttributeValue, Category, DataType, Function, Position};

/// An expression whose types have been checked.
#[derive(Debug)]
#[non_exhaustive]
pub enum Expression {
    /// An `AttributeValue`.
    Literal(Box<Literal>),
    /// An `AttributeDesignator`.
    Designator(Arc<Designator>),
    /// An `AttributeSelector`.
    Selector(Box<Selector>),
    /// An `Apply`.
    Apply(Box<Apply>),
    /// A `VariableReference`, by its place in [`Policy::variables`](super::Policy::variables).
    Variable(usize),
}

/// An `AttributeDesignator`: it selects a bag of the request's values.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Designator {
    pub(super) category: OwnedCategory,
    pub(super) id: Box<str>,
    pub(super) data_type: DataType,
    pub(super) issuer: Option<Box<str>>,
    pub(super) must_be_present: bool,
}

impl Designator {
    /// The category that it reads.
    pub fn category(&self) -> Category<'_> {
        self.category.get()
    }

    /// The attribute id that it reads.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The data type that it reads.
    pub fn data_type(&self) -> DataType {
        self.data_type
    }

    /// The issuer that it insists on.
    pub fn issuer(&self) -> Option<&str> {
        self.issuer.as_deref()
    }

    /// Whether an empty bag is an error.
    pub fn must_be_present(&self) -> bool {
        self.must_be_present
    }

    /// The rest of its id, if it asks the environment for `current-time` or the like.
    pub(crate) fn clock_name(&self) -> Option<&str> {
        const CURRENT: &str = "urn:oasis:names:tc:xacml:1.0:environment:current-";
        self.id.strip_prefix(CURRENT).filter(|_| self.category() == Category::Environment)
    }

    /// Whether `attribute` belongs in its bag.
    #[inline]
    pub fn selects(&self, attribute: &Attribute<'_>) -> bool {
        is_same(&self.id, attribute.id)
            && self.data_type == attribute.value.data_type
            && self.category() == attribute.category
            && (self.issuer.is_none() || self.issuer() == attribute.issuer)
    }
}

/// A call of a function.
#[derive(Debug)]
#[non_exhaustive]
pub struct Apply {
    /// The function.
    pub function: &'static Function,
    /// For a higher-order function, the one that its `Function` element names.
    pub applied: Option<&'static Function>,
    /// Its arguments, after any `Function`.
    pub arguments: Box<[Expression]>,
    /// Where it is written.
    pub position: Position,
}

/// A `VariableDefinition`.
#[derive(Debug)]
#[non_exhaustive]
pub struct Variable {
    /// Its id.
    pub id: Box<str>,
    /// What it stands for.
    pub expression: Expression,
}

/// Obligation or advice.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DirectiveKind {
    /// The enforcement point must carry it out.
    Obligation,
    /// The enforcement point may ignore it.
    Advice,
}

/// An `ObligationExpression` or an `AdviceExpression`.
#[derive(Debug)]
pub struct DirectiveExpression {
    /// Which of the two it is.
    pub kind: DirectiveKind,
    /// Its id.
    pub id: Box<str>,
    /// The decision that it goes with.
    pub effect: Effect,
    /// Its arguments.
    pub assignments: Box<[AssignmentExpression]>,
    pub(crate) serialized: Option<Box<[u8]>>,
}

/// An `AttributeAssignmentExpression`.
#[derive(Debug)]
#[non_exhaustive]
pub struct AssignmentExpression {
    /// The attribute id that it assigns.
    pub id: Box<str>,
    /// The attribute's category.
    pub category: Option<Box<str>>,
    /// The attribute's issuer.
    pub issuer: Option<Box<str>>,
    /// Its value, or a bag of them.
    pub expression: Expression,
}

impl AssignmentExpression {
    pub(crate) fn assign<'a>(&'a self, value: AttributeValue<'a>) -> Assignment<'a> {
        let (category, issuer) = (self.category.as_deref(), self.issuer.as_deref());
        Assignment { id: &self.id, category, issuer, value }
    }

    /// The assignment, if it is the same for every request.
    pub fn constant(&self) -> Option<Assignment<'_>> {
        match &self.expression {
            Expression::Literal(literal) => Some(self.assign(literal.lexical())),
            _ => None,
        }
    }
}
