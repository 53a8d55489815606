//! One identity: the id that a fact is looked up by is the id that the policy sees.
//!
//! Look-ups read `7`, `"07"` and `" 7"` as one user, but policies compare text and data type. So
//! each id becomes a string in one spelling before anything reads it. A policy that reads an id as
//! another type gets that too, made from the string. How the caller wrote it then decides nothing.

use std::mem;

use pdp_xacml::{Attribute, AttributeValue, Category, DataType, Individual};

use super::{resource, subject};
use crate::ids::Known;

/// The ids that a request gives.
#[derive(Default)]
pub(crate) struct Ids<'a> {
    pub(super) resource: resource::Given<'a>,
    pub(super) subject: subject::Given<'a>,
}

impl<'a> Ids<'a> {
    /// As they are written.
    pub(crate) fn of(request: &Individual<'a>) -> Self {
        let mut ids = Self::default();
        for Attribute { category, id, value, .. } in request.attributes() {
            ids.note(*category, Known::of(id), value.text);
        }
        ids
    }

    #[inline]
    fn note(&mut self, category: Category<'_>, known: Option<Known>, text: &'a str) {
        match category {
            Category::Resource => self.resource.note(known, text),
            Category::AccessSubject => self.subject.note(known, text),
            _ => {}
        }
    }
}

/// The place and the value of each attribute that was changed.
pub(super) struct Originals<'a>(&'a [(usize, AttributeValue<'a>)]);

/// Makes each id a string in its one spelling, and notes it in `ids`.
pub(super) fn normalize<'a>(request: &mut Individual<'a>, ids: &mut Ids<'a>) -> Originals<'a> {
    let arena = request.arena();
    let mut originals = arena.vec(0);
    for (place, attribute) in request.attributes_mut().iter_mut().enumerate() {
        let (known, value) = (Known::of(attribute.id), &mut attribute.value);
        if let Some(form) = known.map(Known::form) {
            let respelt = form.respelt(value.text, arena);
            if respelt.is_some() || value.data_type != DataType::String {
                let normal = AttributeValue::string(respelt.unwrap_or(value.text));
                originals.push((place, mem::replace(value, normal)));
            }
        }
        ids.note(attribute.category, known, value.text);
    }
    Originals(originals.into_bump_slice())
}

impl<'a> Originals<'a> {
    /// Callers pair results with requests by the values that they sent.
    pub(super) fn restore(self, request: &mut Individual<'a>) {
        for &(place, value) in self.0 {
            if let Some(attribute) = request.attributes_mut().get_mut(place) {
                attribute.value = value;
            }
        }
    }
}
