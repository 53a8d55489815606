//! XPath 1.0 over the `Content` of a request.

mod document;
mod not_equal;
mod survey;

use sxd_xpath::nodeset::{Node, Nodeset};
use sxd_xpath::{Context, Factory, Value, XPath};

use crate::{Arena, Individual, MAX_STEPS, MAX_XPATH_BYTES, Quoted, StatusCode, XPathScope};
use document::Content;
use survey::Survey;

/// An expression, with what it is read against.
#[derive(Debug, Clone, Copy)]
pub struct Path<'a> {
    /// The expression.
    pub text: &'a str,
    /// Its category and namespaces.
    pub scope: XPathScope<'a>,
}

/// Why an expression selects no nodes.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum XPathError {
    /// It is not XPath 1.0, or it fails when it runs.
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
    #[error(
        "an XPath expression is over {MAX_XPATH_BYTES} bytes or {} brackets deep",
        survey::MAX_DEPTH
    )]
    TooLong,
    /// It could take more work than the decision has left.
    #[error("an XPath expression on this Content could take over {MAX_STEPS} steps")]
    TooMuchWork,
}

impl XPathError {
    /// The status that it leads to.
    pub fn code(&self) -> StatusCode {
        match self {
            Self::NotNodes(_) | Self::NotOneContext(_) | Self::BadContent(_) => {
                StatusCode::SyntaxError
            }
            Self::Invalid { .. } | Self::TooLong | Self::TooMuchWork => StatusCode::ProcessingError,
        }
    }

    /// Whether it ends the whole decision: a limit, or a fault of the request.
    pub fn is_fatal(&self) -> bool {
        matches!(self, Self::BadContent(_) | Self::TooLong | Self::TooMuchWork)
    }
}

type Result<T> = std::result::Result<T, XPathError>;

/// Checks an expression without running it.
pub fn validate(text: &str, scope: XPathScope<'_>) -> Result<()> {
    Path { text, scope }.compile().map(drop)
}

/// The string values of the nodes that `path` selects, from the root or from the one node that
/// `context` selects.
pub(crate) fn select(
    request: &Individual<'_>,
    path: Path<'_>,
    context: Option<Path<'_>>,
) -> Result<Vec<String>> {
    let Some(content) = Content::of(request, path.scope.category())? else { return Ok(Vec::new()) };
    let arena = request.arena();
    let start = match context {
        None => content.root(),
        Some(context) if context.scope.category() != path.scope.category() => {
            return Err(XPathError::NotOneContext(0));
        }
        Some(context) => match context.nodes(&content, content.root(), arena)? {
            nodes if nodes.size() == 1 => {
                nodes.into_iter().next().ok_or(XPathError::NotOneContext(0))?
            }
            nodes => return Err(XPathError::NotOneContext(nodes.size())),
        },
    };
    let text_of = |node: Node<'_>| {
        let text = node.string_value();
        spend(arena, text.len()).map(|()| text)
    };
    path.nodes(&content, start, arena)?.document_order().into_iter().map(text_of).collect()
}

/// `xpath-node-count`.
pub(crate) fn count(request: &Individual<'_>, path: Path<'_>) -> Result<usize> {
    let Some(content) = Content::of(request, path.scope.category())? else { return Ok(0) };
    Ok(path.nodes(&content, content.root(), request.arena())?.size())
}

/// `xpath-node-equal`: whether the two select one and the same node.
pub(crate) fn node_equal(request: &Individual<'_>, a: Path<'_>, b: Path<'_>) -> Result<bool> {
    any_of_second(request, a, b, |first, node| first.contains(node))
}

/// `xpath-node-match`: as [`node_equal`], or `b` selects an element or attribute below a node of `a`.
pub(crate) fn node_match(request: &Individual<'_>, a: Path<'_>, b: Path<'_>) -> Result<bool> {
    any_of_second(request, a, b, |first, node| {
        let generations =
            if matches!(node, Node::Element(_) | Node::Attribute(_)) { usize::MAX } else { 1 };
        std::iter::successors(Some(node), Node::parent)
            .take(generations)
            .any(|up| first.contains(up))
    })
}

fn any_of_second(
    request: &Individual<'_>,
    a: Path<'_>,
    b: Path<'_>,
    holds: impl for<'d> Fn(&Nodeset<'d>, Node<'d>) -> bool,
) -> Result<bool> {
    let category = a.scope.category();
    let Some(content) = Content::of(request, category)?.filter(|_| category == b.scope.category())
    else {
        return Ok(false);
    };
    let first = a.nodes(&content, content.root(), request.arena())?;
    Ok(b.nodes(&content, content.root(), request.arena())?
        .into_iter()
        .any(|node| holds(&first, node)))
}

/// For each node that `path` selects in `content`, an expression that selects it alone.
pub(crate) fn split(content: &str, path: Path<'_>, arena: &Arena) -> Result<Vec<String>> {
    let content = Content::parse(content, arena)?;
    let nodes = path.nodes(&content, content.root(), arena)?.document_order();
    let text = path.text;
    // A bare predicate counts among siblings, which is the same when the last step finds siblings.
    let are_siblings = !text.contains(['|', '(', ')'])
        && !text.contains("::")
        && !text.ends_with('.')
        && nodes.iter().all(|node| matches!(node, Node::Element(_)))
        && nodes.windows(2).all(|pair| matches!(pair, [a, b] if a.parent() == b.parent()));
    spend(arena, nodes.len() * text.len())?;
    let spell = |n| if are_siblings { format!("{text}[{n}]") } else { format!("({text})[{n}]") };
    Ok((1..=nodes.len()).map(spell).collect())
}

impl Path<'_> {
    fn invalid(self, cause: impl ToString) -> XPathError {
        XPathError::Invalid { text: self.text.into(), cause: cause.to_string() }
    }

    fn compile(&self) -> Result<(XPath, Survey<'_>)> {
        let survey = Survey::of(self.text).ok_or(XPathError::TooLong)?;
        let is_bound =
            |prefix| prefix == "xml" || self.scope.namespaces().any(|(p, _)| p == prefix);
        if let Some(prefix) = survey.prefixes.iter().find(|&&prefix| !is_bound(prefix)) {
            return Err(self.invalid(format_args!("the prefix {} is not bound", Quoted(prefix))));
        }
        let xpath = Factory::new()
            .build(not_equal::rewrite(self.text).trim_ascii())
            .map_err(|error| self.invalid(error))?;
        Ok((xpath, survey))
    }

    fn nodes<'d>(
        self,
        content: &'d Content,
        start: Node<'d>,
        arena: &Arena,
    ) -> Result<Nodeset<'d>> {
        spend(arena, 512 + self.text.len() * 16 + self.scope.0.len())?;
        let (xpath, survey) = self.compile()?;
        spend(arena, survey.steps(content.size))?;
        let mut context = Context::new();
        context.set_function(not_equal::NAME, not_equal::NotEqual);
        // The crate panics on an unbound prefix, and may read `orx:a` as `or x:a`.
        for prefix in &survey.prefixes {
            spend(arena, prefix.len() * prefix.len() / 8)?;
            for tail in prefix.char_indices().filter_map(|(at, _)| prefix.get(at..)) {
                context.set_namespace(tail, "\0");
            }
        }
        context.set_namespace("xml", roxmltree::NS_XML_URI);
        self.scope.namespaces().for_each(|(prefix, uri)| context.set_namespace(prefix, uri));
        match xpath.evaluate(&context, start).map_err(|error| self.invalid(error))? {
            Value::Nodeset(nodes) => Ok(nodes),
            _ => Err(XPathError::NotNodes(self.text.into())),
        }
    }
}

fn spend(arena: &Arena, steps: usize) -> Result<()> {
    arena.spend(steps).then_some(()).ok_or(XPathError::TooMuchWork)
}
