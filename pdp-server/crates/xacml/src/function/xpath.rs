//! The XPath functions (A.3.15) and `access-permitted` (A.3.16).

use super::{Body, Registry, Signature, Type, V1, V3};
use crate::DataType;

/// A function of the nodes that its arguments select.
#[derive(Clone, Copy)]
pub(crate) enum NodeFunction {
    Count,
    Equal,
    Match,
}

pub(super) fn register(registry: &mut Registry) {
    for (name, function, arity, returns) in [
        ("xpath-node-count", NodeFunction::Count, 1, Type::INTEGER),
        ("xpath-node-equal", NodeFunction::Equal, 2, Type::BOOLEAN),
        ("xpath-node-match", NodeFunction::Match, 2, Type::BOOLEAN),
    ] {
        let taking = |data_type| Signature::new(vec![Type::One(data_type); arity], returns);
        let body = Body::Nodes(function);
        registry.add(format!("{V3}{name}"), taking(DataType::XPathExpression), body);
        // These read the request document of XACML 2.0, which a 3.0 request is not.
        registry.add(format!("{V1}{name}"), taking(DataType::String), Body::Unsupported);
    }
    let signature = Signature::new([Type::One(DataType::AnyUri), Type::STRING], Type::BOOLEAN);
    registry.add(format!("{V3}access-permitted"), signature, Body::Unsupported);
}
