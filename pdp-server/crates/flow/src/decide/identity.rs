//! One identity: the id that a fact is looked up by is the id that the policy sees.
//!
//! Look-ups read `7`, `"07"` and `" 7"` as one user, but policies compare text and data type. So
//! each id becomes a string in one spelling before anything reads it. A policy that reads an id as
//! another type gets that too, made from the string. How the caller wrote it then decides nothing.

use std::mem;

use pdp_xacml::{Attribute, AttributeValue, DataType, Individual};

use crate::ids::Form;

/// The place and the value of each attribute that was changed.
pub(super) struct Originals<'a>(&'a [(usize, AttributeValue<'a>)]);

/// Makes each id a string in its one spelling.
pub(super) fn normalize<'a>(request: &mut Individual<'a>) -> Originals<'a> {
    let arena = request.arena();
    let mut originals = arena.vec(0);
    for (place, Attribute { id, value, .. }) in request.attributes_mut().iter_mut().enumerate() {
        let Some(form) = Form::of(id) else { continue };
        let respelt = form.respelt(value.text, arena);
        if respelt.is_some() || value.data_type != DataType::String {
            let normal = AttributeValue::string(respelt.unwrap_or(value.text));
            originals.push((place, mem::replace(value, normal)));
        }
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
