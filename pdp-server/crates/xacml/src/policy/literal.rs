//! Values written in a policy.

use std::sync::Arc;

use crate::pattern::Pattern;
use crate::value::{InvalidValue, Value};
use crate::xpath::Path;
use crate::{Arena, AttributeValue, DataType, XPathScope};

/// A value written in a policy.
#[derive(Debug)]
pub struct Literal {
    data_type: DataType,
    text: Box<str>,
    /// The parsed form, if there is one. It is boxed because most literals have none, which keeps
    /// them small.
    prepared: Option<Box<Prepared>>,
}

/// What loading has worked out about a literal.
#[derive(Debug)]
enum Prepared {
    Parsed(Value<'static>),
    Pattern(Arc<Pattern>),
    /// The packed [`XPathScope`] of an `xpathExpression`.
    Scope(Arc<str>),
}

impl Literal {
    /// A literal of any type but `xpathExpression`.
    pub(crate) fn new(value: AttributeValue<'_>) -> Result<Self, InvalidValue<'_>> {
        let prepared = Value::parse(value)?.detached().map(|value| Prepared::Parsed(value).into());
        Ok(Self { data_type: value.data_type, text: value.text.into(), prepared })
    }

    /// A literal whose text a function reads as the type `expected`. Text that is no integer is
    /// kept, and equals none.
    pub(super) fn read_as(
        value: AttributeValue<'_>,
        expected: DataType,
    ) -> Result<Self, InvalidValue<'_>> {
        let prepared = match Self::new(AttributeValue::new(expected, value.text)) {
            Ok(literal) => literal.prepared,
            Err(_) if expected == DataType::Integer => None,
            Err(invalid) => return Err(invalid),
        };
        Ok(Self { data_type: value.data_type, text: value.text.into(), prepared })
    }

    pub(super) fn xpath(text: &str, scope: Arc<str>) -> Self {
        let prepared = Some(Prepared::Scope(scope).into());
        Self { data_type: DataType::XPathExpression, text: text.into(), prepared }
    }

    /// Keeps the compiled form of a string that is used as a regular expression.
    pub(super) fn keep_compiled(&mut self, pattern: Arc<Pattern>) {
        self.prepared = Some(Prepared::Pattern(pattern).into());
    }

    /// The value as it is written.
    pub fn lexical(&self) -> AttributeValue<'_> {
        match self.prepared.as_deref() {
            Some(Prepared::Scope(scope)) => AttributeValue::xpath(&self.text, XPathScope(scope)),
            _ => AttributeValue::new(self.data_type, &self.text),
        }
    }

    /// The value of a literal that [`Literal::read_as`] made for the type `expected`.
    pub(crate) fn value_as<'a>(&'a self, expected: DataType, arena: &'a Arena) -> Value<'a> {
        match self.value(arena) {
            Value::Text(_, text) => Value::Text(expected, text),
            prepared => prepared,
        }
    }

    pub(crate) fn value<'a>(&'a self, arena: &'a Arena) -> Value<'a> {
        match self.prepared.as_deref() {
            None => Value::Text(self.data_type, &self.text),
            Some(Prepared::Parsed(value)) => *value,
            Some(Prepared::Pattern(pattern)) => Value::Pattern(pattern),
            Some(Prepared::Scope(scope)) => {
                let path = Path { text: &self.text, scope: XPathScope(scope) };
                Value::XPath(arena.bump().alloc(path))
            }
        }
    }
}
