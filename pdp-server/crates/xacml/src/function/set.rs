//! Set functions (A.3.11). They hash their values, so each takes linear time.

use bumpalo::Bump;
use hashbrown::{DefaultHashBuilder, HashSet};

use super::Operand::Bag;
use super::operand::spend;
use super::{Computed, Failure, Operand, Registry, Signature, Type, VALUE_STEPS, comparable};
use crate::Arena;
use crate::value::{Key, Value};

/// The steps that a value's place in a table costs.
const ENTRY_STEPS: usize = 4 * VALUE_STEPS;

type Keys<'a> = HashSet<Key<'a>, DefaultHashBuilder, &'a Bump>;

pub(super) fn register(registry: &mut Registry) {
    for (prefix, data_type) in comparable() {
        let id = |name| format!("{prefix}{data_type}-{name}");
        let bag = Type::Bag(data_type);
        let returning = |returns| Signature::new([bag; 2], returns);
        registry.strict(id("intersection"), returning(bag), intersection);
        registry.strict(id("union"), returning(bag).and_more(bag), union);
        registry.strict(id("at-least-one-member-of"), returning(Type::BOOLEAN), overlap);
        registry.strict(id("subset"), returning(Type::BOOLEAN), subset);
        registry.strict(id("set-equals"), returning(Type::BOOLEAN), set_equals);
    }
}

fn empty(capacity: usize, arena: &Arena) -> Result<Keys<'_>, Failure<'_>> {
    spend(arena, capacity * ENTRY_STEPS)?;
    Ok(Keys::with_capacity_in(capacity, arena.bump()))
}

fn keys<'a>(values: &[Value<'a>], arena: &'a Arena) -> Result<Keys<'a>, Failure<'a>> {
    let mut keys = empty(values.len(), arena)?;
    keys.extend(values.iter().map(Value::key));
    Ok(keys)
}

fn intersection<'a>(arguments: &[Operand<'a>], arena: &'a Arena) -> Computed<'a> {
    let [Bag(a), Bag(b)] = arguments else { return Err(Failure::IllTyped) };
    let mut unmet = keys(b, arena)?;
    let mut both = arena.vec(a.len().min(b.len()));
    both.extend(a.iter().filter(|value| unmet.remove(&value.key())).copied());
    Ok(Bag(both.into_bump_slice()))
}

fn union<'a>(arguments: &[Operand<'a>], arena: &'a Arena) -> Computed<'a> {
    let count = arguments.iter().map(|bag| bag.values().len()).sum();
    let mut seen = empty(count, arena)?;
    let mut all = arena.vec(count);
    let values = arguments.iter().flat_map(Operand::values);
    all.extend(values.filter(|value| seen.insert(value.key())).copied());
    Ok(Bag(all.into_bump_slice()))
}

fn overlap<'a>(arguments: &[Operand<'a>], arena: &'a Arena) -> Computed<'a> {
    let [Bag(a), Bag(b)] = arguments else { return Err(Failure::IllTyped) };
    let (fewer, more) = if a.len() < b.len() { (a, b) } else { (b, a) };
    let fewer = keys(fewer, arena)?;
    Ok(more.iter().any(|value| fewer.contains(&value.key())).into())
}

fn subset<'a>(arguments: &[Operand<'a>], arena: &'a Arena) -> Computed<'a> {
    let [Bag(a), Bag(b)] = arguments else { return Err(Failure::IllTyped) };
    let b = keys(b, arena)?;
    Ok(a.iter().all(|value| b.contains(&value.key())).into())
}

fn set_equals<'a>(arguments: &[Operand<'a>], arena: &'a Arena) -> Computed<'a> {
    let [Bag(a), Bag(b)] = arguments else { return Err(Failure::IllTyped) };
    Ok((keys(a, arena)? == keys(b, arena)?).into())
}
