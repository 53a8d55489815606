//! Obligations and advice, as a result carries them.

use crate::AttributeValue;

/// An obligation or an advice.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Directive<'a> {
    /// Its id.
    pub id: &'a str,
    /// Its arguments.
    pub assignments: &'a [Assignment<'a>],
    /// For a constant directive, what the serializer given to [`Policy::parse`](crate::Policy::parse)
    /// made of it.
    pub serialized: Option<&'a [u8]>,
}

/// An argument of an obligation or an advice.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Assignment<'a> {
    /// Its attribute id.
    pub id: &'a str,
    /// Its category.
    pub category: Option<&'a str>,
    /// Its issuer.
    pub issuer: Option<&'a str>,
    /// Its value.
    pub value: AttributeValue<'a>,
}

impl Assignment<'_> {
    /// The length of its text.
    pub(crate) fn bytes(&self) -> usize {
        let optional: usize =
            [self.category, self.issuer].into_iter().flatten().map(str::len).sum();
        self.id.len() + optional + self.value.bytes()
    }
}
