//! One copy of the parts that many policies have in common.
//!
//! Among thousands of policies, the one that a request needs is seldom in the CPU's cache. A part
//! that they all share nearly always is.

use std::hash::{BuildHasher, Hash};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use hashbrown::{DefaultHashBuilder, HashTable};

use super::{Designator, DirectiveExpression};

/// These two limits bound the memory that a pool keeps alive for policies that are no longer
/// loaded.
const MAX_PARTS: usize = 4096;
const MAX_PART_BYTES: usize = 2048;

pub(super) fn designator(designator: Designator) -> Arc<Designator> {
    static POOL: LazyLock<Pool<Designator>> = LazyLock::new(Pool::new);
    let texts = [designator.category().id(), designator.id(), designator.issuer().unwrap_or("")];
    let is_small = texts.map(str::len).iter().sum::<usize>() <= MAX_PART_BYTES;
    let own = Arc::new(designator);
    if is_small { POOL.share(&own, &own, Designator::eq) } else { own }
}

/// Only constants are shared: any other expression has a meaning or a position of its own.
pub(super) fn directives(list: Box<[DirectiveExpression]>) -> Arc<[DirectiveExpression]> {
    static POOL: LazyLock<Pool<[DirectiveExpression]>> = LazyLock::new(Pool::new);
    let own = Arc::<[_]>::from(list);
    if own.iter().map(constant_bytes).sum::<Option<usize>>().is_none_or(|it| it > MAX_PART_BYTES) {
        return own;
    }
    let constants = own.iter().flat_map(|it| &it.assignments).filter_map(|it| it.constant());
    let texts: Vec<_> =
        own.iter().map(|it| &*it.id).chain(constants.map(|it| it.value.text)).collect();
    POOL.share(&own, &texts, |a, b| a.len() == b.len() && a.iter().zip(b).all(is_same))
}

/// Estimates the memory of a directive, if the directive is the same for every request.
fn constant_bytes(directive: &DirectiveExpression) -> Option<usize> {
    let assignments = directive.assignments.iter();
    let assigned: Option<usize> =
        assignments.map(|it| Some(size_of_val(it) + it.constant()?.bytes())).sum();
    Some(size_of_val(directive) + directive.id.len() + assigned?)
}

fn is_same((a, b): (&DirectiveExpression, &DirectiveExpression)) -> bool {
    // Destructure, so that a new field cannot be left out of the comparison.
    let DirectiveExpression { kind, id, effect, assignments, serialized } = a;
    let [ours, theirs] = [assignments, &b.assignments].map(|all| all.iter().map(|a| a.constant()));
    (kind, id, effect, serialized) == (&b.kind, &b.id, &b.effect, &b.serialized) && ours.eq(theirs)
}

struct Pool<T: ?Sized> {
    hasher: DefaultHashBuilder,
    parts: Mutex<HashTable<(u64, Arc<T>)>>,
}

impl<T: ?Sized> Pool<T> {
    fn new() -> Self {
        Self { hasher: DefaultHashBuilder::default(), parts: Mutex::default() }
    }

    /// Returns the pooled part that equals `own`, or else `own`. Equal parts must have equal keys.
    fn share(&self, own: &Arc<T>, key: &impl Hash, is_same: fn(&T, &T) -> bool) -> Arc<T> {
        let hash = self.hasher.hash_one(key);
        let mut parts = self.parts.lock().unwrap_or_else(PoisonError::into_inner);
        // Clearing a full pool is cheap, because the next few policies add the common parts again.
        if parts.len() == MAX_PARTS {
            parts.clear();
        }
        let is_it = |(known, part): &(u64, Arc<T>)| *known == hash && is_same(part, own);
        let entry = parts.entry(hash, is_it, |(hash, _)| *hash);
        Arc::clone(&entry.or_insert_with(|| (hash, Arc::clone(own))).get().1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Policy;

    const STRING: &str = "http://www.w3.org/2001/XMLSchema#string";

    #[test]
    fn directives_that_differ_in_anything_stay_apart() {
        let text = format!(
            r#"<Policy xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicyId="p" Version="1"
            RuleCombiningAlgId="urn:oasis:names:tc:xacml:3.0:rule-combining-algorithm:deny-overrides">
            <Target/><ObligationExpressions><ObligationExpression ObligationId="o1" FulfillOn="Permit">
            <AttributeAssignmentExpression AttributeId="a1" Category="c1" Issuer="i1">
            <AttributeValue DataType="{STRING}">v1</AttributeValue>
            </AttributeAssignmentExpression></ObligationExpression></ObligationExpressions></Policy>"#
        );
        let load = |text: &str| Policy::parse(text, None).unwrap().directives;
        let first = load(&text);
        assert!(Arc::ptr_eq(&first, &load(&text)));

        let changes = [("o1", "o2"), ("a1", "a2"), ("c1", "c2"), ("i1", "i2"), ("v1", "v2")];
        for (old, new) in changes.into_iter().chain([("Permit", "Deny"), ("#string", "#anyURI")]) {
            assert!(!Arc::ptr_eq(&first, &load(&text.replace(old, new))), "{new}");
        }
        let advice = text.replace("Obligation", "Advice").replace("FulfillOn", "AppliesTo");
        assert!(!Arc::ptr_eq(&first, &load(&advice)));
        let serialized = Policy::parse(&text, Some(|_, out| out.push(1))).unwrap().directives;
        assert!(!Arc::ptr_eq(&first, &serialized));

        let variable = text.replace(
            &format!(r#"<AttributeValue DataType="{STRING}">v1</AttributeValue>"#),
            &format!(
                r#"<AttributeDesignator Category="c" AttributeId="a" DataType="{STRING}" MustBePresent="0"/>"#
            ),
        );
        assert!(!Arc::ptr_eq(&load(&variable), &load(&variable)));
    }

    #[test]
    fn a_pool_is_bounded() {
        let pool = Pool::new();
        for number in 0..3 * MAX_PARTS {
            assert_eq!(*pool.share(&Arc::new(number), &number, usize::eq), number);
        }
        assert!(pool.parts.lock().unwrap().len() <= MAX_PARTS);
    }
}
