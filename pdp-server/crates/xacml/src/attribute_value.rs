//! Values as requests, policies and responses write them.

use crate::text::trim;
use crate::{Category, DataType};

/// A value as a request or a response carries it: its type and its lexical form.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct AttributeValue<'a> {
    /// Its type.
    pub data_type: DataType,
    /// Its lexical form.
    pub text: &'a str,
    /// What an `xpathExpression` is read against.
    pub scope: Option<XPathScope<'a>>,
}

impl<'a> AttributeValue<'a> {
    /// A value of any type. White space around it counts only in a string.
    #[inline]
    pub fn new(data_type: DataType, text: &'a str) -> Self {
        let text = if data_type == DataType::String { text } else { trim(text) };
        Self { data_type, text, scope: None }
    }

    /// A string.
    #[inline]
    pub fn string(text: &'a str) -> Self {
        Self::new(DataType::String, text)
    }

    /// The length of its text, with that of its scope.
    #[inline]
    pub(crate) fn bytes(&self) -> usize {
        self.text.len() + self.scope.map_or(0, |scope| scope.0.len())
    }

    /// An `xpathExpression`.
    pub fn xpath(text: &'a str, scope: XPathScope<'a>) -> Self {
        Self { scope: Some(scope), ..Self::new(DataType::XPathExpression, text) }
    }
}

/// The category whose content an XPath expression reads, and the namespaces that its prefixes
/// stand for. They are packed in one string, so that a value stays small and `Copy`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct XPathScope<'a>(pub(crate) &'a str);

impl<'a> XPathScope<'a> {
    /// The packed form of a category id and pairs of prefix and namespace, none with a NUL in it.
    pub(crate) fn pack<'n>(
        category: &'n str,
        namespaces: impl IntoIterator<Item = (&'n str, &'n str)>,
    ) -> String {
        let parts = namespaces.into_iter().flat_map(|(prefix, uri)| [prefix, uri]);
        std::iter::once(category).chain(parts).collect::<Vec<_>>().join("\0")
    }

    /// The category whose content is read.
    pub fn category(self) -> Category<'a> {
        Category::from_id(self.0.split('\0').next().unwrap_or_default())
    }

    /// Each prefix, with its namespace.
    pub fn namespaces(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let mut parts = self.0.split('\0').skip(1);
        std::iter::from_fn(move || parts.next().zip(parts.next()))
    }
}

/// An XPath expression, with what it is read against.
#[derive(Debug, Clone, Copy)]
pub struct Path<'a> {
    /// The expression.
    pub text: &'a str,
    /// Its category and namespaces.
    pub scope: XPathScope<'a>,
}
