//! A parsed expression.

use super::axis::{Axis, NodeTest};
use super::functions::Function;

pub(super) enum Expression<'e> {
    Number(f64),
    Literal(&'e str),
    Negation(Box<Self>),
    /// Operators of one precedence, applied from the left. A list keeps a long chain from
    /// deepening the recursion.
    Chain(Box<Self>, Vec<(Operator, Self)>),
    Call(Function, Vec<Self>),
    Nodes(NodeSet<'e>),
}

/// An expression that gives nodes. Without variables, the syntax tells which do.
pub(super) enum NodeSet<'e> {
    Root,
    ContextNode,
    /// A call of `id`, the one function that gives nodes.
    Id(Box<Expression<'e>>),
    Union(Vec<Self>),
    /// Predicates that count positions in document order.
    Filter(Box<Self>, Vec<Expression<'e>>),
    Path(Box<Self>, Vec<Step<'e>>),
}

pub(super) struct Step<'e> {
    pub(super) axis: Axis,
    pub(super) test: NodeTest<'e>,
    pub(super) predicates: Vec<Expression<'e>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operator {
    Or,
    And,
    Compare(Comparison),
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

/// Why a text is not an expression.
#[derive(Debug, thiserror::Error)]
pub(super) enum SyntaxError {
    #[error("it is too long or too deep")]
    OverLimit,
    #[error("it ends too early")]
    UnexpectedEnd,
    #[error("{} is not expected", crate::Quoted(.0))]
    Unexpected(String),
    #[error("a string lacks its closing quote")]
    UnclosedLiteral,
    #[error("XACML gives it no variables")]
    Variable,
    #[error("the prefix {} is not bound", crate::Quoted(.0))]
    UnboundPrefix(String),
    #[error("XPath 1.0 has no axis {}", crate::Quoted(.0))]
    UnknownAxis(String),
    #[error("XPath 1.0 has no function {}", crate::Quoted(.0))]
    UnknownFunction(String),
    #[error("{0}() has the wrong number of arguments")]
    ArgumentCount(String),
    #[error("{0} needs a node set")]
    NeedsNodes(String),
}
