//! Matching by regular expression (A.3.13) and by name (A.3.14).

use super::operand::{spend, texts};
use super::{Body, Computed, Failure, Operand, Registry, Signature, Type, V1, V2};
use crate::Arena;
use crate::DataType::{AnyUri, DnsName, IpAddress, Rfc822Name, String, X500Name};
use crate::pattern::Pattern;
use crate::value::{Value, rfc822, x500};

pub(super) fn register(registry: &mut Registry) {
    let predicate = |a, b| Signature::new([Type::One(a), Type::One(b)], Type::BOOLEAN);
    for data_type in [String, AnyUri, IpAddress, DnsName, Rfc822Name, X500Name] {
        let prefix = if data_type == String { V1 } else { V2 };
        let id = format!("{prefix}{data_type}-regexp-match");
        registry.add(id, predicate(String, data_type), Body::Regexp);
    }
    let id = format!("{V1}x500Name-match");
    registry.strict(id, predicate(X500Name, X500Name), |arguments, _| {
        texts(arguments).map(|[tail, name]| x500::ends_with(name, tail).into())
    });
    let id = format!("{V1}rfc822Name-match");
    registry.strict(id, predicate(String, Rfc822Name), |arguments, _| {
        texts(arguments).map(|[wanted, name]| rfc822::matches(wanted, name).into())
    });
}

/// A pattern that was not compiled with the policy is compiled now, unless it is the `latest`.
pub(crate) fn regexp_match<'a>(
    arguments: &[Operand<'a>],
    latest: &mut Option<Pattern>,
    arena: &Arena,
) -> Computed<'a> {
    let [source, text] = texts(arguments)?;
    let pattern = match (arguments.first(), latest) {
        (Some(Operand::One(Value::Pattern(pattern))), _) => *pattern,
        (_, Some(pattern)) if pattern.source() == source => pattern,
        (_, latest) => {
            let compiled = Pattern::compile(source, |steps| arena.spend(steps));
            latest.insert(compiled.map_err(Failure::Pattern)?)
        }
    };
    spend(arena, pattern.steps(text))?;
    Ok(pattern.is_match(text).into())
}
