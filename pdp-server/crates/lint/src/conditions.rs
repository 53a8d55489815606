//! What can be known of a condition without a request.

use pdp_xacml::Category;
use pdp_xacml::policy::{Expression, Literal, Variable};

#[derive(Clone, Copy, Default)]
pub(crate) struct Known {
    /// Its value whenever it has one, if that is always the same boolean.
    pub(crate) constant: Option<bool>,
    pub(crate) may_read_subject: bool,
}

/// What is known of the variables of one policy.
pub(crate) struct Conditions(Vec<Known>);

/// Any category of the policy's own making may describe who asks.
fn may_be_subject(category: Category<'_>) -> bool {
    !matches!(category, Category::Resource | Category::Action | Category::Environment)
}

impl Conditions {
    pub(crate) fn new(variables: &[Variable]) -> Self {
        let mut known = Self(Vec::new());
        // Each comes after those that it refers to.
        for variable in variables {
            known.0.push(known.of(&variable.expression));
        }
        known
    }

    pub(crate) fn of(&self, expression: &Expression) -> Known {
        let unknown = Known { constant: None, may_read_subject: true };
        match expression {
            Expression::Literal(it) => Known { constant: boolean(it), may_read_subject: false },
            Expression::Designator(it) => {
                Known { constant: None, may_read_subject: may_be_subject(it.category()) }
            }
            Expression::Selector(it) => {
                Known { constant: None, may_read_subject: may_be_subject(it.category()) }
            }
            Expression::Variable(place) => self.0.get(*place).copied().unwrap_or(unknown),
            Expression::Apply(apply) => {
                let arguments: Vec<_> = apply.arguments.iter().map(|it| self.of(it)).collect();
                let constant = match (apply.function.name(), &*apply.arguments) {
                    ("and", _) => connect(&arguments, false),
                    ("or", _) => connect(&arguments, true),
                    ("not", _) => arguments.first().and_then(|it| it.constant).map(|it| !it),
                    (name, [Expression::Literal(a), Expression::Literal(b)]) => compare(name, a, b),
                    _ => None,
                };
                let reads = arguments.iter().any(|it| it.may_read_subject);
                Known { constant, may_read_subject: reads && constant.is_none() }
            }
            _ => unknown,
        }
    }
}

fn boolean(literal: &Literal) -> Option<bool> {
    let value = literal.lexical();
    (value.data_type == pdp_xacml::DataType::Boolean).then_some(matches!(value.text, "true" | "1"))
}

/// `and` or `or`, by the value that settles it.
fn connect(arguments: &[Known], settling: bool) -> Option<bool> {
    if arguments.iter().any(|it| it.constant == Some(settling)) {
        return Some(settling);
    }
    arguments.iter().all(|it| it.constant.is_some()).then_some(!settling)
}

fn compare(function: &str, a: &Literal, b: &Literal) -> Option<bool> {
    let (left, right) = (a.lexical().text, b.lexical().text);
    let integers = || Some(left.parse::<i128>().ok()?.cmp(&right.parse().ok()?));
    Some(match function {
        "string-equal" | "anyURI-equal" => left == right,
        "string-equal-ignore-case" => left.to_lowercase() == right.to_lowercase(),
        "boolean-equal" => boolean(a)? == boolean(b)?,
        "integer-equal" => integers()?.is_eq(),
        "integer-less-than" => integers()?.is_lt(),
        "integer-less-than-or-equal" => integers()?.is_le(),
        "integer-greater-than" => integers()?.is_gt(),
        "integer-greater-than-or-equal" => integers()?.is_ge(),
        _ => return None,
    })
}
