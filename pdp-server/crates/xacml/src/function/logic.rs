//! Logical functions (A.3.5).

use super::{Body, Failure, Registry, Signature, Type, V1};

pub(super) fn register(registry: &mut Registry) {
    for (name, decisive) in [("or", true), ("and", false)] {
        let signature = Signature::new([], Type::BOOLEAN).and_more(Type::BOOLEAN);
        registry.add(format!("{V1}{name}"), signature, Body::ShortCircuit(decisive));
    }
    let signature = Signature::new([Type::BOOLEAN], Type::BOOLEAN);
    registry.strict(format!("{V1}not"), signature, |arguments, _| match arguments {
        [value] => Ok((!value.is_true()).into()),
        _ => Err(Failure::IllTyped),
    });
}
