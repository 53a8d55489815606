//! What the targets of a policy's Permit rules name.

use pdp_xacml::policy::{Child, Effect, Match, Rule};
use pdp_xacml::{Category, Library, Policy};
use serde::Serialize;

use crate::attribute_ids::ROLE;

/// An attribute id, and the value that a target compares it with.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
pub(super) struct Named<'a> {
    pub(super) id: &'a str,
    pub(super) value: &'a str,
}

impl<'a> Named<'a> {
    /// What `matches` name in `category`.
    pub(super) fn among(
        matches: impl IntoIterator<Item = &'a Match>,
        category: Category<'a>,
    ) -> impl Iterator<Item = Self> {
        matches.into_iter().filter_map(move |it| {
            let designator = it.designator().filter(|it| it.category() == category)?;
            Some(Self { id: designator.id(), value: it.literal.lexical().text })
        })
    }
}

/// `policy`, and all that it holds or refers to.
pub(super) fn policies<'a>(policy: &'a Policy, library: &'a Library) -> Vec<&'a Policy> {
    let mut found = Vec::new();
    let mut waiting: Vec<_> = library.reachable(policy).into_iter().rev().collect();
    while let Some(policy) = waiting.pop() {
        found.push(policy);
        waiting.extend(policy.children().iter().rev().filter_map(|child| match child {
            Child::Policy(nested) => Some(&**nested),
            Child::Rule(_) | Child::Reference(_) => None,
        }));
    }
    found
}

pub(super) fn permit_rules(policy: &Policy) -> impl Iterator<Item = &Rule> {
    policy.children().iter().filter_map(|child| match child {
        Child::Rule(rule) if rule.effect == Effect::Permit => Some(rule),
        _ => None,
    })
}

pub(super) fn roles(rule: &Rule) -> impl Iterator<Item = &str> {
    let named = Named::among(rule.target.matches(), Category::AccessSubject);
    named.filter(|named| named.id == ROLE).map(|named| named.value)
}
