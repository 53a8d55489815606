//! From tokens to an expression, by recursive descent (XPath 1.0, sections 2 and 3).
//!
//! Prefixes, functions and types are checked here, so evaluation fails only at the limit on work.

use super::axis::{Axis, NodeTest};
use super::functions::Function;
use super::lexer::Token::{self, Literal, Name, Number, Symbol};
use super::lexer::tokenize;
use super::node::Kind;
use super::syntax::{Comparison, Expression, NodeSet, Operator, Step, SyntaxError};
use crate::XPathScope;

type Result<T> = std::result::Result<T, SyntaxError>;

/// The binary operators but `|`, from the loosest to the tightest.
const PRECEDENCE: &[&[(&str, Operator)]] = {
    use {Comparison::*, Operator::*};
    &[
        &[("or", Or)],
        &[("and", And)],
        &[("=", Compare(Equal)), ("!=", Compare(NotEqual))],
        &[
            ("<", Compare(Less)),
            ("<=", Compare(LessOrEqual)),
            (">", Compare(Greater)),
            (">=", Compare(GreaterOrEqual)),
        ],
        &[("+", Add), ("-", Subtract)],
        &[("*", Multiply), ("div", Divide), ("mod", Modulo)],
    ]
};

pub(super) fn parse<'e>(text: &'e str, scope: XPathScope<'e>) -> Result<Expression<'e>> {
    let tokens = tokenize(text)?;
    let mut parser = Parser { rest: &tokens, namespaces: scope.namespaces().collect() };
    let expression = parser.expression()?;
    if parser.rest.is_empty() { Ok(expression) } else { Err(parser.unexpected()) }
}

struct Parser<'t, 'e> {
    rest: &'t [Token<'e>],
    namespaces: Vec<(&'e str, &'e str)>,
}

impl<'e> Parser<'_, 'e> {
    fn skip(&mut self, count: usize) {
        self.rest = self.rest.get(count..).unwrap_or_default();
    }

    fn eat(&mut self, symbol: &str) -> bool {
        let is_next = self.rest.first() == Some(&Symbol(symbol));
        self.skip(is_next.into());
        is_next
    }

    fn require(&mut self, symbol: &str) -> Result<()> {
        if self.eat(symbol) { Ok(()) } else { Err(self.unexpected()) }
    }

    fn unexpected(&self) -> SyntaxError {
        let next = self.rest.first();
        next.map_or(SyntaxError::UnexpectedEnd, |it| SyntaxError::Unexpected(it.text().into()))
    }

    fn expression(&mut self) -> Result<Expression<'e>> {
        self.chain(PRECEDENCE)
    }

    fn chain(&mut self, levels: &[&[(&str, Operator)]]) -> Result<Expression<'e>> {
        let Some((operators, tighter)) = levels.split_first() else { return self.unary() };
        let first = self.chain(tighter)?;
        let mut rest = Vec::new();
        while let Some(&(_, operator)) = operators.iter().find(|(symbol, _)| self.eat(symbol)) {
            rest.push((operator, self.chain(tighter)?));
        }
        Ok(if rest.is_empty() { first } else { Expression::Chain(first.into(), rest) })
    }

    fn unary(&mut self) -> Result<Expression<'e>> {
        let signs = self.rest.iter().take_while(|&&token| token == Symbol("-")).count();
        self.skip(signs);
        let operand = self.union()?;
        Ok(match signs {
            0 => operand,
            _ if signs % 2 == 1 => Expression::Negation(operand.into()),
            _ => Expression::Call(Function::Number, vec![operand]),
        })
    }

    fn union(&mut self) -> Result<Expression<'e>> {
        let first = self.path()?;
        if self.rest.first() != Some(&Symbol("|")) {
            return Ok(first);
        }
        let mut members = vec![node_set(first, "'|'")?];
        while self.eat("|") {
            members.push(node_set(self.path()?, "'|'")?);
        }
        Ok(Expression::Nodes(NodeSet::Union(members)))
    }

    fn path(&mut self) -> Result<Expression<'e>> {
        let mut steps = Vec::new();
        let start = match self.rest {
            [Symbol("/"), Name(_) | Symbol("." | ".." | "@"), ..] | [Symbol("//"), ..] => {
                NodeSet::Root
            }
            [Symbol("/"), ..] => {
                self.skip(1);
                return Ok(Expression::Nodes(NodeSet::Root));
            }
            _ => match self.filter()? {
                Some(filter) if matches!(self.rest, [Symbol("/" | "//"), ..]) => {
                    node_set(filter, "'/'")?
                }
                Some(filter) => return Ok(filter),
                None => {
                    steps.push(self.step()?);
                    NodeSet::ContextNode
                }
            },
        };
        loop {
            if self.eat("//") {
                steps.push(any_node(Axis::DescendantOrSelf));
            } else if !self.eat("/") {
                return Ok(Expression::Nodes(NodeSet::Path(start.into(), steps)));
            }
            steps.push(self.step()?);
        }
    }

    /// A primary expression with its predicates, if one comes next.
    fn filter(&mut self) -> Result<Option<Expression<'e>>> {
        let primary = match *self.rest {
            [Literal(text), ..] => {
                self.skip(1);
                Expression::Literal(text)
            }
            [Number(text), ..] => {
                self.skip(1);
                Expression::Number(text.parse().unwrap_or(f64::NAN))
            }
            [Symbol("("), ..] => {
                self.skip(1);
                let inner = self.expression()?;
                self.require(")")?;
                inner
            }
            [Name(name), Symbol("("), ..] if node_type(name).is_none() => {
                self.skip(2);
                self.call(name)?
            }
            _ => return Ok(None),
        };
        let predicates = self.predicates()?;
        if predicates.is_empty() {
            return Ok(Some(primary));
        }
        let nodes = node_set(primary, "a predicate")?;
        Ok(Some(Expression::Nodes(NodeSet::Filter(nodes.into(), predicates))))
    }

    /// Reads what follows the `(` of a call.
    fn call(&mut self, name: &str) -> Result<Expression<'e>> {
        let mut arguments = Vec::new();
        while !self.eat(")") {
            if !arguments.is_empty() {
                self.require(",")?;
            }
            arguments.push(self.expression()?);
        }
        let wrong_count = || SyntaxError::ArgumentCount(name.into());
        if name == "id" {
            let [ids] = <[_; 1]>::try_from(arguments).map_err(|_| wrong_count())?;
            return Ok(Expression::Nodes(NodeSet::Id(ids.into())));
        }
        let (function, counts) =
            Function::from_name(name).ok_or_else(|| SyntaxError::UnknownFunction(name.into()))?;
        if !counts.contains(&arguments.len()) {
            return Err(wrong_count());
        }
        // Wherever a lone argument is optional, it defaults to the context node.
        if arguments.is_empty() && counts.contains(&1) {
            arguments.push(Expression::Nodes(NodeSet::ContextNode));
        }
        if function.takes_nodes() && !matches!(arguments.as_slice(), [Expression::Nodes(_)]) {
            return Err(SyntaxError::NeedsNodes(format!("{name}()")));
        }
        Ok(Expression::Call(function, arguments))
    }

    fn step(&mut self) -> Result<Step<'e>> {
        let axis = if self.eat(".") {
            return Ok(any_node(Axis::Itself));
        } else if self.eat("..") {
            return Ok(any_node(Axis::Parent));
        } else if self.eat("@") {
            Axis::Attribute
        } else if let [Name(name), Symbol("::"), ..] = *self.rest {
            self.skip(2);
            Axis::from_name(name).ok_or_else(|| SyntaxError::UnknownAxis(name.into()))?
        } else {
            Axis::Child
        };
        Ok(Step { axis, test: self.node_test(axis)?, predicates: self.predicates()? })
    }

    fn node_test(&mut self, axis: Axis) -> Result<NodeTest<'e>> {
        let [Name(name), ..] = *self.rest else { return Err(self.unexpected()) };
        self.skip(1);
        if let Some(mut test) = node_type(name)
            && self.eat("(")
        {
            if let (Some(Kind::Instruction), &[Literal(target), ..]) = (test.kind, self.rest) {
                self.skip(1);
                test.local_name = Some(target);
            }
            self.require(")")?;
            return Ok(test);
        }
        let (namespace_uri, local_name) = match name.split_once(':') {
            Some((prefix, local_name)) => (Some(self.namespace_of(prefix)?), local_name),
            None => ((name != "*").then_some(""), name),
        };
        let local_name = (local_name != "*").then_some(local_name);
        Ok(NodeTest { kind: Some(axis.principal_kind()), namespace_uri, local_name })
    }

    fn namespace_of(&self, prefix: &str) -> Result<&'e str> {
        // A JSON request can declare a prefix twice, and then the last counts.
        match self.namespaces.iter().rfind(|(bound, _)| *bound == prefix) {
            Some(&(_, uri)) => Ok(uri),
            None if prefix == "xml" => Ok(roxmltree::NS_XML_URI),
            None => Err(SyntaxError::UnboundPrefix(prefix.into())),
        }
    }

    fn predicates(&mut self) -> Result<Vec<Expression<'e>>> {
        let mut predicates = Vec::new();
        while self.eat("[") {
            predicates.push(self.expression()?);
            self.require("]")?;
        }
        Ok(predicates)
    }
}

fn node_set<'e>(expression: Expression<'e>, user: &str) -> Result<NodeSet<'e>> {
    match expression {
        Expression::Nodes(nodes) => Ok(nodes),
        _ => Err(SyntaxError::NeedsNodes(user.into())),
    }
}

/// The test that `name()` stands for, unless that is a call.
fn node_type(name: &str) -> Option<NodeTest<'static>> {
    let kind = match name {
        "node" => None,
        "text" => Some(Kind::Text),
        "comment" => Some(Kind::Comment),
        "processing-instruction" => Some(Kind::Instruction),
        _ => return None,
    };
    Some(NodeTest { kind, ..NodeTest::default() })
}

fn any_node<'e>(axis: Axis) -> Step<'e> {
    Step { axis, test: NodeTest::default(), predicates: Vec::new() }
}
