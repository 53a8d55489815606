//! The evaluation of expressions and location paths (XPath 1.0, sections 2 and 3).

use super::Result;
use super::budget::{Budget, OPERATION_STEPS};
use super::functions::elements_by_id;
use super::node::{Node, sort};
use super::syntax::{Expression, NodeSet, Operator, Step};
use super::value::Value;

/// How many nodes a step gathers before it first drops those that it has found twice.
const UNSORTED_NODES: usize = 4096;

/// What an expression is evaluated against.
#[derive(Clone, Copy)]
pub(super) struct Context<'d> {
    pub(super) node: Node<'d>,
    pub(super) position: usize,
    pub(super) size: usize,
    pub(super) budget: Budget<'d>,
}

impl<'d> Context<'d> {
    fn value(self, expression: &Expression<'d>) -> Result<Value<'d>> {
        self.budget.spend(OPERATION_STEPS)?;
        match expression {
            Expression::Number(number) => Ok(Value::Number(*number)),
            Expression::Literal(text) => Ok(Value::String((*text).into())),
            Expression::Negation(operand) => {
                Ok(Value::Number(-self.value(operand)?.number(self.budget)?))
            }
            Expression::Chain(first, rest) => {
                rest.iter().try_fold(self.value(first)?, |left, (operator, right)| {
                    self.operate(left, *operator, right)
                })
            }
            Expression::Call(function, arguments) => {
                let values = arguments.iter().map(|argument| self.value(argument));
                function.call(values.collect::<Result<_>>()?, self)
            }
            Expression::Nodes(nodes) => self.nodes(nodes).map(Value::Nodes),
        }
    }

    fn operate(
        self,
        left: Value<'d>,
        operator: Operator,
        right: &Expression<'d>,
    ) -> Result<Value<'d>> {
        let arithmetic: fn(f64, f64) -> f64 = match operator {
            Operator::Or if left.boolean() => return Ok(Value::Boolean(true)),
            Operator::And if !left.boolean() => return Ok(Value::Boolean(false)),
            Operator::Or | Operator::And => {
                return Ok(Value::Boolean(self.value(right)?.boolean()));
            }
            Operator::Compare(comparison) => {
                return comparison.holds(left, self.value(right)?, self.budget).map(Value::Boolean);
            }
            Operator::Add => |a, b| a + b,
            Operator::Subtract => |a, b| a - b,
            Operator::Multiply => |a, b| a * b,
            Operator::Divide => |a, b| a / b,
            Operator::Modulo => |a, b| a % b,
        };
        let (left, right) = (left.number(self.budget)?, self.value(right)?.number(self.budget)?);
        Ok(Value::Number(arithmetic(left, right)))
    }

    /// The nodes that `set` selects, in document order and each once.
    pub(super) fn nodes(self, set: &NodeSet<'d>) -> Result<Vec<Node<'d>>> {
        self.budget.spend(OPERATION_STEPS)?;
        match set {
            NodeSet::Root => Ok(vec![self.node.root()]),
            NodeSet::ContextNode => Ok(vec![self.node]),
            NodeSet::Id(ids) => elements_by_id(self.value(ids)?, self),
            NodeSet::Union(members) => self.union(members.iter().map(|it| self.nodes(it))),
            NodeSet::Filter(nodes, predicates) => self.filter(self.nodes(nodes)?, predicates),
            NodeSet::Path(start, steps) => {
                steps.iter().try_fold(self.nodes(start)?, |from, step| {
                    self.budget.spend(1)?;
                    self.union(from.into_iter().map(|node| self.step(node, step)))
                })
            }
        }
    }

    fn union(self, sets: impl Iterator<Item = Result<Vec<Node<'d>>>>) -> Result<Vec<Node<'d>>> {
        let (mut all, mut sorted) = (Vec::new(), 0);
        for set in sets {
            all.append(&mut set?);
            // The sets can overlap heavily, and memory must stay in proportion to the result.
            if all.len() > UNSORTED_NODES.max(4 * sorted) {
                sort(&mut all, self.budget)?;
                sorted = all.len();
            }
        }
        sort(&mut all, self.budget)?;
        Ok(all)
    }

    fn step(self, from: Node<'d>, step: &Step<'d>) -> Result<Vec<Node<'d>>> {
        self.budget.spend(OPERATION_STEPS)?;
        // A step such as `following::a[1]` need not look past the position that it asks for.
        let limit = match step.predicates.first() {
            Some(&Expression::Number(position)) => position as usize,
            _ => usize::MAX,
        };
        self.filter(step.axis.select(from, step.test, limit, self.budget)?, &step.predicates)
    }

    fn filter(
        self,
        mut nodes: Vec<Node<'d>>,
        predicates: &[Expression<'d>],
    ) -> Result<Vec<Node<'d>>> {
        for predicate in predicates {
            if nodes.is_empty() {
                break;
            }
            let size = nodes.len();
            for (node, position) in std::mem::take(&mut nodes).into_iter().zip(1..) {
                let holds = match (Self { node, position, size, ..self }).value(predicate)? {
                    Value::Number(wanted) => wanted == position as f64,
                    other => other.boolean(),
                };
                nodes.extend(holds.then_some(node));
            }
        }
        Ok(nodes)
    }
}
