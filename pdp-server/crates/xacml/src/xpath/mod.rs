//! XPath 1.0 over the `Content` of a request.
//!
//! `lexer` and `parser` turn an expression into `syntax`, and `evaluate` runs that on the `node`s
//! of a `document`, within the decision's `budget`. The rest of the engine uses only this file.

#[cfg(feature = "xpath")]
mod axis;
#[cfg(feature = "xpath")]
mod budget;
#[cfg(feature = "xpath")]
mod comparison;
#[cfg(feature = "xpath")]
mod document;
#[cfg(feature = "xpath")]
mod evaluate;
#[cfg(feature = "xpath")]
mod functions;
#[cfg(feature = "xpath")]
mod lexer;
#[cfg(feature = "xpath")]
mod node;
#[cfg(feature = "xpath")]
mod parser;
#[cfg(feature = "xpath")]
mod syntax;
#[cfg(not(feature = "xpath"))]
mod unavailable;
#[cfg(feature = "xpath")]
mod value;

pub use crate::attribute_value::Path;
#[cfg(feature = "xpath")]
use crate::{Arena, Individual, XPathScope};
use crate::{MAX_STEPS, MAX_XPATH_BYTES, Quoted, StatusCode};
#[cfg(feature = "xpath")]
use budget::Budget;
#[cfg(feature = "xpath")]
use evaluate::Context;
#[cfg(feature = "xpath")]
use node::{Kind, Node};
#[cfg(feature = "xpath")]
use syntax::{Expression, SyntaxError};
#[cfg(not(feature = "xpath"))]
pub use unavailable::validate;
#[cfg(not(feature = "xpath"))]
pub(crate) use unavailable::{count, node_equal, node_match, select, split};

/// How deeply brackets and parentheses may nest.
const MAX_DEPTH: usize = 16;

/// Why an expression selects no nodes.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum XPathError {
    /// It is not XPath 1.0, or it has a prefix that is not bound.
    #[error("the XPath expression {} is not valid: {cause}", Quoted(.text))]
    Invalid {
        /// The expression.
        text: String,
        /// What is wrong with it.
        cause: String,
    },
    /// It gives a number, a string or a boolean.
    #[error("the XPath expression {} does not select nodes", Quoted(.0))]
    NotNodes(String),
    /// A context selector selects no node, or several.
    #[error("the context selector selects {0} nodes, not one")]
    NotOneContext(usize),
    /// The request's content is not one XML element.
    #[error("the Content is not usable: {0}")]
    BadContent(String),
    /// It is longer, or more deeply bracketed, than the limit.
    #[error("an XPath expression is over {MAX_XPATH_BYTES} bytes or {MAX_DEPTH} brackets deep")]
    TooLong,
    /// It takes more work than the decision has left.
    #[error("an XPath expression on this Content could take over {MAX_STEPS} steps")]
    TooMuchWork,
    /// The crate was built without its feature `xpath`.
    #[error("XPath is not available, because this build lacks the cargo feature `xpath`")]
    Unavailable,
}

impl XPathError {
    /// The status that it leads to.
    pub fn code(&self) -> StatusCode {
        match self {
            Self::NotNodes(_) | Self::NotOneContext(_) | Self::BadContent(_) => {
                StatusCode::SyntaxError
            }
            Self::Invalid { .. } | Self::TooLong | Self::TooMuchWork | Self::Unavailable => {
                StatusCode::ProcessingError
            }
        }
    }

    /// Whether it ends the whole decision: a limit, or a fault of the request.
    pub fn is_fatal(&self) -> bool {
        matches!(self, Self::BadContent(_) | Self::TooLong | Self::TooMuchWork | Self::Unavailable)
    }
}

type Result<T> = std::result::Result<T, XPathError>;

/// Checks an expression without running it.
#[cfg(feature = "xpath")]
pub fn validate(text: &str, scope: XPathScope<'_>) -> Result<()> {
    Path { text, scope }.compile().map(drop)
}

/// The string values of the nodes that `path` selects, from the root or from the one node that
/// `context` selects.
#[cfg(feature = "xpath")]
pub(crate) fn select(
    request: &Individual<'_>,
    path: Path<'_>,
    context: Option<Path<'_>>,
) -> Result<Vec<String>> {
    let budget = Budget(request.arena());
    with_content(request, path, |root| {
        let start = match context {
            None => root,
            Some(context) if context.scope.category() != path.scope.category() => {
                return Err(XPathError::NotOneContext(0));
            }
            Some(context) => match context.nodes(root, budget)?.as_slice() {
                [only] => *only,
                nodes => return Err(XPathError::NotOneContext(nodes.len())),
            },
        };
        let text_of = |node: Node<'_>| {
            let text = node.string_value(budget)?;
            budget.spend(text.len()).map(|()| text.into_owned())
        };
        path.nodes(start, budget)?.into_iter().map(text_of).collect()
    })
}

/// `xpath-node-count`.
#[cfg(feature = "xpath")]
pub(crate) fn count(request: &Individual<'_>, path: Path<'_>) -> Result<usize> {
    with_content(request, path, |root| Ok(path.nodes(root, Budget(request.arena()))?.len()))
}

/// `xpath-node-equal`: whether the two select one and the same node.
#[cfg(feature = "xpath")]
pub(crate) fn node_equal(request: &Individual<'_>, a: Path<'_>, b: Path<'_>) -> Result<bool> {
    overlap(request, a, b, |_| 1)
}

/// `xpath-node-match`: as [`node_equal`], or `b` selects an element or attribute below a node of `a`.
#[cfg(feature = "xpath")]
pub(crate) fn node_match(request: &Individual<'_>, a: Path<'_>, b: Path<'_>) -> Result<bool> {
    overlap(request, a, b, |kind| match kind {
        Kind::Element | Kind::Attribute => usize::MAX,
        _ => 1,
    })
}

/// Whether `a` selects a node of `b` or an ancestor of one, within so many `generations`, of which
/// the node itself is the first.
#[cfg(feature = "xpath")]
fn overlap(
    request: &Individual<'_>,
    a: Path<'_>,
    b: Path<'_>,
    generations: fn(Kind) -> usize,
) -> Result<bool> {
    let budget = Budget(request.arena());
    with_content(request, a, |root| {
        if a.scope.category() != b.scope.category() {
            return Ok(false);
        }
        let (first, second) = (a.nodes(root, budget)?, b.nodes(root, budget)?);
        let lineages = second.iter().map(|it| it.ancestors_or_self().take(generations(it.kind())));
        for node in lineages.flatten() {
            budget.spend(first.len().max(2).ilog2() as usize)?;
            if first.binary_search(&node).is_ok() {
                return Ok(true);
            }
        }
        Ok(false)
    })
}

/// For each node that `path` selects in `content`, an expression that selects it alone.
#[cfg(feature = "xpath")]
pub(crate) fn split(content: &str, path: Path<'_>, arena: &Arena) -> Result<Vec<String>> {
    let (text, budget) = (path.text, Budget(arena));
    document::with_root(content, budget, |root| {
        let nodes = path.nodes(root, budget)?;
        // A bare predicate counts among siblings, which is the same when the last step finds siblings.
        let are_siblings = !text.contains(['|', '(', ')'])
            && !text.contains("::")
            && !text.ends_with('.')
            && nodes.iter().all(|node| node.kind() == Kind::Element)
            && nodes.windows(2).all(|pair| matches!(pair, [a, b] if a.parent() == b.parent()));
        budget.spend(nodes.len() * text.len())?;
        let spell =
            |n| if are_siblings { format!("{text}[{n}]") } else { format!("({text})[{n}]") };
        Ok((1..=nodes.len()).map(spell).collect())
    })
}

/// Gives `read` the root of the content that `path` is about. Without content, the result is the
/// default: no nodes, 0 or false.
#[cfg(feature = "xpath")]
fn with_content<T: Default>(
    request: &Individual<'_>,
    path: Path<'_>,
    read: impl FnOnce(Node<'_>) -> Result<T>,
) -> Result<T> {
    match document::content(request, path.scope.category())? {
        Some(content) => document::with_root(content, Budget(request.arena()), read),
        None => Ok(T::default()),
    }
}

#[cfg(feature = "xpath")]
impl<'a> Path<'a> {
    fn compile(self) -> Result<Expression<'a>> {
        parser::parse(self.text, self.scope).map_err(|error| match error {
            SyntaxError::OverLimit => XPathError::TooLong,
            _ => XPathError::Invalid { text: self.text.into(), cause: error.to_string() },
        })
    }

    /// The nodes that it selects from `node`, in document order.
    fn nodes(self, node: Node<'a>, budget: Budget<'a>) -> Result<Vec<Node<'a>>> {
        budget.spend(64 + self.text.len() * 16 + self.scope.0.len())?;
        match self.compile()? {
            Expression::Nodes(set) => Context { node, position: 1, size: 1, budget }.nodes(&set),
            _ => Err(XPathError::NotNodes(self.text.into())),
        }
    }
}
