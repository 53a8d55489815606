//! Matches and targets (7.6, 7.7). Every part is evaluated, and then the table is read.

use super::Errors;
use super::expression::{Context, holds};
use crate::tree::{AllOf, AnyOf, Match, Request};

/// `Ok(true)` is "Match", `Ok(false)` is "No match", and an error is "Indeterminate".
pub(crate) type Matched = Result<bool, Errors>;

/// 7.6. None of the generated match functions can fail.
pub(crate) fn one_match(it: &Match, request: &Request) -> Matched {
    let bag = Context { request, variables: &[] }.bag(&it.designator)?;
    Ok(bag.iter().any(|member| holds(it.function, &it.value, member)))
}

fn errors(values: &[Matched]) -> Errors {
    values.iter().filter_map(|value| value.err()).collect()
}

/// Table 3.
pub(crate) fn all_of(all_of: &AllOf, request: &Request) -> Matched {
    let values: Vec<_> = all_of.iter().map(|it| one_match(it, request)).collect();
    if values.iter().all(|value| *value == Ok(true)) {
        Ok(true)
    } else if values.contains(&Ok(false)) {
        Ok(false)
    } else {
        Err(errors(&values))
    }
}

/// Table 2.
fn any_of(any_of: &AnyOf, request: &Request) -> Matched {
    let values: Vec<_> = any_of.iter().map(|it| all_of(it, request)).collect();
    if values.contains(&Ok(true)) {
        Ok(true)
    } else if values.iter().all(|value| *value == Ok(false)) {
        Ok(false)
    } else {
        Err(errors(&values))
    }
}

/// Table 1. An empty target matches.
pub(crate) fn target(target: &[AnyOf], request: &Request) -> Matched {
    let values: Vec<_> = target.iter().map(|it| any_of(it, request)).collect();
    if values.iter().all(|value| *value == Ok(true)) {
        Ok(true)
    } else if values.contains(&Ok(false)) {
        Ok(false)
    } else {
        Err(errors(&values))
    }
}
