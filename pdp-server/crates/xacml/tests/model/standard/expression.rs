//! Expressions (7.3 to 7.5, 7.8) and the functions of appendix A that the generators use.

use super::Errors;
use crate::tree::{DataType, Designator, Expression, Function, Request, Value};

/// What an expression is evaluated against.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub(super) request: &'a Request,
    pub(super) variables: &'a [(&'static str, Expression)],
}

impl Context<'_> {
    /// 7.3.4 and 7.3.5.
    pub(super) fn bag(self, designator: &Designator) -> Result<Vec<Value>, Errors> {
        let bag: Vec<_> = (self.request.attributes.iter())
            .filter(|it| it.name == designator.name)
            .filter(|it| it.value.data_type == designator.data_type)
            .filter(|it| designator.issuer.is_none() || it.issuer == designator.issuer)
            .map(|it| it.value.clone())
            .collect();
        if bag.is_empty() && designator.must_be_present { Err(Errors::MISSING) } else { Ok(bag) }
    }

    pub(super) fn is_true(self, expression: &Expression) -> Result<bool, Errors> {
        Ok(self.evaluate(expression)?[0].text == "true")
    }

    /// Generated expressions are well typed, so a single value can be a list of one.
    pub(super) fn evaluate(self, expression: &Expression) -> Result<Vec<Value>, Errors> {
        match expression {
            Expression::Value(value) => Ok(vec![value.clone()]),
            Expression::Designator(designator) => self.bag(designator),
            // 7.8: as if the definition stood in its place.
            Expression::Variable(id) => {
                self.evaluate(&self.variables.iter().find(|(name, _)| name == id).unwrap().1)
            }
            Expression::Apply(function, arguments) => Ok(vec![self.apply(*function, arguments)?]),
        }
    }

    /// A.3.5: whether `wanted` arguments are true. Errors count only if the answer hangs on them.
    fn at_least(self, wanted: usize, arguments: &[Expression]) -> Result<bool, Errors> {
        let results: Vec<_> = arguments.iter().map(|it| self.is_true(it)).collect();
        let certain = results.iter().filter(|it| **it == Ok(true)).count();
        let possible = results.iter().filter(|it| **it != Ok(false)).count();
        if (certain >= wanted) == (possible >= wanted) {
            Ok(certain >= wanted)
        } else {
            Err(results.into_iter().filter_map(Result::err).collect())
        }
    }

    /// A.3: apart from `and`, `or` and `n-of`, a function with an Indeterminate argument is
    /// Indeterminate.
    fn apply(self, function: Function, arguments: &[Expression]) -> Result<Value, Errors> {
        let boolean = |value: bool| Ok(Value::new(DataType::Boolean, value));
        let argument = |place: usize| self.evaluate(&arguments[place]);
        match function {
            Function::And => boolean(self.at_least(arguments.len(), arguments)?),
            Function::Or => boolean(self.at_least(1, arguments)?),
            Function::NOf => match argument(0)?[0].text.parse::<usize>() {
                Ok(wanted) if wanted < arguments.len() => {
                    boolean(self.at_least(wanted, &arguments[1..])?)
                }
                _ => Err(Errors::PROCESSING),
            },
            Function::Not => boolean(!self.is_true(&arguments[0])?),
            // A.3.10.
            Function::OneAndOnly(_) => match argument(0)?.as_slice() {
                [only] => Ok(only.clone()),
                _ => Err(Errors::PROCESSING),
            },
            Function::BagSize(_) => Ok(Value::new(DataType::Integer, argument(0)?.len())),
            Function::IsIn(data_type) => {
                let (value, bag) = (argument(0)?, argument(1)?);
                boolean(bag.iter().any(|it| holds(Function::Equal(data_type), &value[0], it)))
            }
            Function::Equal(_) | Function::EqualIgnoreCase | Function::IntegerLessThan => {
                boolean(holds(function, &argument(0)?[0], &argument(1)?[0]))
            }
        }
    }
}

/// A.3.1 and A.3.6.
pub(super) fn holds(predicate: Function, a: &Value, b: &Value) -> bool {
    let integer = |value: &Value| value.text.parse::<i128>().unwrap();
    match predicate {
        Function::Equal(DataType::Integer) => integer(a) == integer(b),
        Function::Equal(_) => a.text == b.text,
        Function::EqualIgnoreCase => lower_case(&a.text) == lower_case(&b.text),
        Function::IntegerLessThan => integer(a) < integer(b),
        _ => panic!("{predicate:?} does not compare two values"),
    }
}

/// A.3.3: Unicode's full lower-casing with no tailoring. It is spelt out for the generators'
/// alphabet, so that the model does not share the standard library's tables with the engine.
fn lower_case(text: &str) -> String {
    let letters: Vec<char> = text.chars().collect();
    let mut lower = String::new();
    for (place, &letter) in letters.iter().enumerate() {
        match letter {
            'İ' => lower.push_str("i\u{307}"),
            '\u{212A}' => lower.push('k'),
            'ẞ' => lower.push('ß'),
            'Å' => lower.push('å'),
            'Ο' => lower.push('ο'),
            'Σ' if place > 0 && place + 1 == letters.len() => lower.push('ς'),
            'Σ' => lower.push('σ'),
            _ => lower.push(letter.to_ascii_lowercase()),
        }
    }
    lower
}
