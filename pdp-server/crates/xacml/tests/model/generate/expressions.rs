//! Well-typed expressions, and the variables, obligations and advice made of them.

use proptest::collection::vec;
use proptest::prelude::*;

use super::attributes::{any_value, designator, value};
use crate::tree::Function::*;
use crate::tree::{DataType, Directive, Effect, Expression, Function, Value};

type Expressions = BoxedStrategy<Expression>;

const WORDS: &str = "words";
const NUMBER: &str = "number";
const FLAG: &str = "flag";

/// The variables that an expression may refer to.
#[derive(Clone, Copy)]
pub(super) struct Scope(&'static [&'static str]);

pub(super) fn effect() -> impl Strategy<Value = Effect> {
    prop_oneof![Just(Effect::Permit), Just(Effect::Deny)]
}

fn apply(function: Function, arguments: Vec<Expressions>) -> Expressions {
    arguments.prop_map(move |arguments| Expression::Apply(function, arguments)).boxed()
}

fn literal(data_type: DataType) -> Expressions {
    value(data_type).prop_map(Expression::Value).boxed()
}

fn bag(data_type: DataType) -> Expressions {
    designator(data_type).prop_map(Expression::Designator).boxed()
}

impl Scope {
    pub(super) const EMPTY: Self = Self(&[]);
    /// What [`Scope::definitions`] defines.
    pub(super) const FULL: Self = Self(&[FLAG, NUMBER, WORDS]);

    /// Each refers to those that are defined after it.
    pub(super) fn definitions() -> impl Strategy<Value = Vec<(&'static str, Expression)>> {
        (Self(&[NUMBER, WORDS]).boolean(), Self(&[WORDS]).integer(), Self::EMPTY.strings())
            .prop_map(|(flag, number, words)| vec![(FLAG, flag), (NUMBER, number), (WORDS, words)])
    }

    fn or_variable(self, id: &'static str, other: Expressions) -> Expressions {
        if !self.0.contains(&id) {
            return other;
        }
        prop_oneof![other, Just(Expression::Variable(id))].boxed()
    }

    fn strings(self) -> Expressions {
        self.or_variable(WORDS, bag(DataType::String))
    }

    fn string(self) -> Expressions {
        apply(OneAndOnly(DataType::String), vec![self.strings()])
    }

    fn integer(self) -> Expressions {
        let size = apply(BagSize(DataType::String), vec![self.strings()]);
        let only = apply(OneAndOnly(DataType::Integer), vec![bag(DataType::Integer)]);
        self.or_variable(NUMBER, prop_oneof![3 => size, 1 => only].boxed())
    }

    pub(super) fn boolean(self) -> Expressions {
        use DataType::*;
        let leaf = prop_oneof![
            1 => literal(Boolean),
            3 => apply(IsIn(String), vec![literal(String), self.strings()]),
            1 => apply(IsIn(AnyUri), vec![literal(AnyUri), bag(AnyUri)]),
            1 => apply(EqualIgnoreCase, vec![self.string(), literal(String)]),
            1 => apply(Equal(Integer), vec![self.integer(), literal(Integer)]),
            2 => apply(IntegerLessThan, vec![literal(Integer), self.integer()]),
        ];
        let nested = self.or_variable(FLAG, leaf.boxed()).prop_recursive(2, 6, 2, move |inner| {
            let small = (0..4).prop_map(|count| Expression::Value(Value::new(Integer, count)));
            let count = prop_oneof![3 => small, 1 => self.integer()];
            prop_oneof![
                apply(Not, vec![inner.clone()]),
                vec(inner.clone(), 0..4).prop_map(|all| Expression::Apply(And, all)),
                vec(inner.clone(), 0..4).prop_map(|any| Expression::Apply(Or, any)),
                (count, vec(inner, 1..5)).prop_map(|(count, rest)| {
                    Expression::Apply(NOf, [vec![count], rest].concat())
                }),
            ]
        });
        nested.boxed()
    }

    pub(super) fn directives(self) -> BoxedStrategy<Vec<Directive>> {
        let assignment = prop_oneof![
            6 => any_value().prop_map(Expression::Value),
            3 => self.strings(),
            1 => self.string(),
            1 => self.integer(),
        ];
        let directive = (any::<bool>(), effect(), vec(assignment, 0..3)).prop_map(
            |(is_advice, effect, assignments)| {
                let id = String::new();
                Directive { is_advice, id, effect, assignments }
            },
        );
        prop_oneof![Just(Vec::new()), vec(directive, 0..4)].boxed()
    }
}
