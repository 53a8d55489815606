//! The function library. Each module registers one family.

mod bag;
mod equality;
mod logic;
mod signature;

use std::fmt;
use std::sync::LazyLock;

use hashbrown::HashMap;

use crate::value::Value;
use crate::{Arena, DataType};
pub(crate) use signature::{Signature, Type};

const V1: &str = "urn:oasis:names:tc:xacml:1.0:function:";
const V3: &str = "urn:oasis:names:tc:xacml:3.0:function:";

/// The types that have equality and bag functions.
const COMPARABLE: [DataType; 5] =
    [DataType::String, DataType::Boolean, DataType::Integer, DataType::Double, DataType::AnyUri];

/// A function of the standard.
pub struct Function {
    id: String,
    pub(crate) signature: Signature,
    pub(crate) body: Body,
}

/// How a function is computed.
#[derive(Clone, Copy)]
pub(crate) enum Body {
    /// From all of its arguments.
    Strict(Strict),
    /// From its arguments in order, up to the first with this value: `or` and `and`.
    ShortCircuit(bool),
}

pub(crate) type Strict = for<'a> fn(&[Operand<'a>], &'a Arena) -> Result<Operand<'a>, Failure>;

/// An argument or a result.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Operand<'a> {
    One(Value<'a>),
    Bag(&'a [Value<'a>]),
}

impl<'a> Operand<'a> {
    pub(crate) fn values(&self) -> &[Value<'a>] {
        match self {
            Self::One(value) => std::slice::from_ref(value),
            Self::Bag(values) => values,
        }
    }

    pub(crate) fn is_true(&self) -> bool {
        matches!(self, Self::One(Value::Boolean(true)))
    }
}

impl From<bool> for Operand<'_> {
    fn from(value: bool) -> Self {
        Self::One(Value::Boolean(value))
    }
}

/// Why a function has no result.
#[derive(Debug, Clone, Copy, thiserror::Error)]
pub(crate) enum Failure {
    #[error("the bag holds {0} values, not one")]
    NotOneValue(usize),
    /// Loading checks types, so no policy gets here.
    #[error("an argument has the wrong type")]
    IllTyped,
}

impl Function {
    /// The function with this id.
    pub fn find(id: &str) -> Option<&'static Self> {
        static FUNCTIONS: LazyLock<Registry> = LazyLock::new(|| {
            let mut registry = Registry::default();
            equality::register(&mut registry);
            logic::register(&mut registry);
            bag::register(&mut registry);
            registry
        });
        FUNCTIONS.0.get(id)
    }

    /// The function's id.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The last part of the id, such as `string-equal`.
    pub fn name(&self) -> &str {
        self.id.rsplit(':').next().unwrap_or(&self.id)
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
    fn add(&mut self, id: String, signature: Signature, body: Body) {
        self.0.insert(id.clone(), Function { id, signature, body });
    }

    fn strict(&mut self, id: String, signature: Signature, body: Strict) {
        self.add(id, signature, Body::Strict(body));
    }
}
