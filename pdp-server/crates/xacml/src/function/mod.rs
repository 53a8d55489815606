//! The function library. Each module registers one family.

mod arithmetic;
mod bag;
mod calendar;
mod comparison;
mod conversion;
mod equality;
mod higher_order;
mod logic;
mod matching;
mod operand;
mod set;
mod signature;
mod string;
mod xpath;

use std::fmt;
use std::sync::LazyLock;

use hashbrown::HashMap;

use crate::{Arena, DataType};
pub(crate) use conversion::from_string;
pub(crate) use higher_order::HigherOrder;
pub(crate) use logic::{Logic, Tally};
pub(crate) use matching::regexp_match;
pub(crate) use operand::{Computed, Failure, Operand, VALUE_STEPS};
pub(crate) use signature::{Signature, Type};
pub(crate) use xpath::NodeFunction;

const V1: &str = "urn:oasis:names:tc:xacml:1.0:function:";
const V2: &str = "urn:oasis:names:tc:xacml:2.0:function:";
const V3: &str = "urn:oasis:names:tc:xacml:3.0:function:";

/// Each type that has equality, with the prefix of its equality, bag and set functions.
fn comparable() -> impl Iterator<Item = (&'static str, DataType)> {
    DataType::ALL.iter().flat_map(|&data_type| {
        let prefixes: &[&str] = match data_type {
            DataType::IpAddress | DataType::DnsName | DataType::XPathExpression => &[],
            DataType::DayTimeDuration | DataType::YearMonthDuration => &[V3, V1],
            _ => &[V1],
        };
        prefixes.iter().map(move |&prefix| (prefix, data_type))
    })
}

/// A function of the standard.
pub struct Function {
    id: String,
    name: Box<str>,
    pub(crate) kind: Kind,
}

pub(crate) enum Kind {
    /// It takes values and bags.
    FirstOrder(Signature, Body),
    /// It takes a function, and the values and bags to call it on.
    HigherOrder(HigherOrder),
}

/// How a function of values and bags is computed.
#[derive(Clone, Copy)]
pub(crate) enum Body {
    /// From all of its arguments.
    Strict(Strict),
    /// From its arguments in order, as far as they are needed.
    Logic(Logic),
    /// By reading a string as a value of this type.
    FromString(DataType),
    /// By its first argument as a regular expression.
    Regexp,
    /// From the request's content.
    Nodes(NodeFunction),
    /// It is optional in the standard, and always fails.
    Unsupported,
}

pub(crate) type Strict = for<'a> fn(&[Operand<'a>], &'a Arena) -> Computed<'a>;

static FUNCTIONS: LazyLock<Registry> = LazyLock::new(|| {
    let mut registry = Registry::default();
    arithmetic::register(&mut registry);
    bag::register(&mut registry);
    calendar::register(&mut registry);
    comparison::register(&mut registry);
    conversion::register(&mut registry);
    equality::register(&mut registry);
    higher_order::register(&mut registry);
    logic::register(&mut registry);
    matching::register(&mut registry);
    set::register(&mut registry);
    string::register(&mut registry);
    xpath::register(&mut registry);
    registry
});

impl Function {
    /// The function with this id.
    pub fn find(id: &str) -> Option<&'static Self> {
        FUNCTIONS.0.get(id)
    }

    /// The function's id.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The last part of the id, such as `string-equal`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether calling it can succeed. A few optional functions load, but are always Indeterminate.
    pub fn is_supported(&self) -> bool {
        !matches!(self.kind, Kind::FirstOrder(_, Body::Unsupported))
    }

    /// Whether its first argument is a regular expression.
    pub(crate) fn takes_pattern(&self) -> bool {
        matches!(self.kind, Kind::FirstOrder(_, Body::Regexp))
    }

    /// The type of a call with these arguments, after the function `applied` if there is one.
    pub(crate) fn check(
        &self,
        applied: Option<&'static Self>,
        arguments: &[Type],
    ) -> Result<Type, signature::Mismatch> {
        match (&self.kind, applied) {
            (Kind::FirstOrder(signature, _), None) => signature.check(arguments),
            (Kind::FirstOrder(..), Some(_)) => Err(signature::Mismatch::UnwantedFunction),
            (Kind::HigherOrder(form), Some(applied)) => form.check(applied, arguments),
            (Kind::HigherOrder(_), None) => Err(signature::Mismatch::NoFunction),
        }
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.id)
    }
}

#[derive(Default)]
struct Registry(HashMap<String, Function>);

impl Registry {
    fn insert(&mut self, id: String, kind: Kind) {
        let name = id.rsplit(':').next().unwrap_or(&id).into();
        self.0.insert(id.clone(), Function { id, name, kind });
    }

    fn add(&mut self, id: String, signature: Signature, body: Body) {
        self.insert(id, Kind::FirstOrder(signature, body));
    }

    fn strict(&mut self, id: String, signature: Signature, body: Strict) {
        self.add(id, signature, Body::Strict(body));
    }
}
