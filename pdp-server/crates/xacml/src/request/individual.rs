//! The attributes that one decision is made on.

use std::cell::OnceCell;
use std::time::SystemTime;

use bumpalo::collections::Vec;

use super::RequestErrorKind::TooLarge;
use crate::{
    Arena, Attribute, Attributes, Category, MAX_ATTRIBUTE_BYTES, MAX_ATTRIBUTES, RequestError,
};

/// Room for what a context handler usually adds.
const HEADROOM: usize = 16;

/// An individual request: the attributes that one decision is made on.
#[derive(Debug, Clone)]
pub struct Individual<'a> {
    arena: &'a Arena,
    attributes: Vec<'a, Attribute<'a>>,
    /// The length of the attributes' text.
    bytes: usize,
    contents: Vec<'a, (Category<'a>, &'a str)>,
    now: OnceCell<SystemTime>,
    pub(crate) list_policies: bool,
}

impl<'a> Individual<'a> {
    /// A request without attributes.
    pub fn new(arena: &'a Arena) -> Self {
        Self {
            arena,
            attributes: arena.vec(0),
            bytes: 0,
            contents: arena.vec(0),
            now: OnceCell::new(),
            list_policies: false,
        }
    }

    /// One request of all the attributes in `groups`.
    #[inline]
    pub fn merge(groups: &[Attributes<'a>], arena: &'a Arena) -> Result<Self, RequestError> {
        if let Some(flaw) = groups.iter().find_map(|group| group.flaw) {
            return Err(flaw.into());
        }
        Self::readable_part(groups, arena)
    }

    /// As [`Individual::merge`], but leaves out what could not be read. The result serves to
    /// return attributes with an error; it must not be evaluated.
    #[inline]
    #[doc(hidden)]
    pub fn readable_part(
        groups: &[Attributes<'a>],
        arena: &'a Arena,
    ) -> Result<Self, RequestError> {
        let count: usize = groups.iter().map(|group| group.attributes.len()).sum();
        if count > MAX_ATTRIBUTES {
            return Err(too_large(count, "attribute values", MAX_ATTRIBUTES));
        }
        let (mut attributes, mut contents) = (arena.vec(count + HEADROOM), arena.vec(0));
        for group in groups {
            if let Some(content) = group.content {
                contents.push((group.category, content));
            }
            attributes.extend_from_slice_copy(group.attributes);
        }
        let bytes: usize = groups.iter().flat_map(|g| g.attributes).map(Attribute::bytes).sum();
        // A batch can name one large group again and again, so taking it in counts as work.
        let _ = arena.spend(count * 8 + bytes.min(MAX_ATTRIBUTE_BYTES) / 8);
        if bytes > MAX_ATTRIBUTE_BYTES {
            return Err(too_large(bytes, "bytes of attributes", MAX_ATTRIBUTE_BYTES));
        }
        Ok(Self { arena, attributes, bytes, contents, now: OnceCell::new(), list_policies: false })
    }

    /// A copy without the attributes and the content of `category`.
    #[doc(hidden)]
    pub fn without(&self, category: Category<'_>) -> Self {
        let (mut attributes, mut contents) = (self.attributes.clone(), self.contents.clone());
        attributes.retain(|attribute| attribute.category != category);
        contents.retain(|content| content.0 != category);
        Self { attributes, contents, now: self.now.clone(), ..*self }
    }

    /// Asks for the policies that applied, as `ReturnPolicyIdList` does.
    pub fn list_policies(&mut self, wanted: bool) {
        self.list_policies = wanted;
    }

    /// The arena that the decision lives in.
    pub fn arena(&self) -> &'a Arena {
        self.arena
    }

    /// The time of the decision. The clock is read when this is first asked.
    pub fn now(&self) -> SystemTime {
        *self.now.get_or_init(SystemTime::now)
    }

    /// The `Content` of each group of this category.
    pub(crate) fn contents(&self, category: Category<'_>) -> impl Iterator<Item = &'a str> {
        self.contents.iter().filter(move |entry| entry.0 == category).map(|entry| entry.1)
    }

    /// Every attribute, in the order that they came.
    pub fn attributes(&self) -> &[Attribute<'a>] {
        &self.attributes
    }

    /// Every attribute, to change.
    #[doc(hidden)]
    pub fn attributes_mut(&mut self) -> &mut [Attribute<'a>] {
        &mut self.attributes
    }

    /// Adds an attribute.
    #[inline]
    pub fn push(&mut self, attribute: Attribute<'a>) {
        self.bytes += attribute.bytes();
        self.attributes.push(attribute);
    }

    /// The steps that it takes to look at every attribute once.
    pub(crate) fn weight(&self) -> usize {
        self.attributes.len() + self.bytes / 64
    }

    /// The values of an attribute, whatever their data type and issuer.
    pub fn values(&self, category: Category<'_>, id: &str) -> impl Iterator<Item = &'a str> {
        self.attributes
            .iter()
            .filter(move |attribute| attribute.category == category && attribute.id == id)
            .map(|attribute| attribute.value.text)
    }

    /// The attributes that the result returns, those of one category together.
    pub fn returned(&self) -> &'a mut [Attribute<'a>] {
        let count = self.attributes.iter().filter(|attribute| attribute.include_in_result).count();
        if count == 0 {
            return &mut [];
        }
        let mut returned = self.arena.vec(count);
        returned.extend(self.attributes.iter().filter(|a| a.include_in_result).copied());
        returned.sort_by_key(|attribute| attribute.category);
        returned.into_bump_slice_mut()
    }
}

#[cold]
fn too_large(count: usize, what: &str, limit: usize) -> RequestError {
    TooLarge.because(format_args!("one decision has {count} {what}; the limit is {limit}"))
}
