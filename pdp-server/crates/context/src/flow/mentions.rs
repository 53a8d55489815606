//! What the flow must know of the attributes that a policy reads.

use std::ops::BitOr;

use pdp_xacml::Category::AccessSubject;
use pdp_xacml::Policy;
use pdp_xacml::policy::{Child, Designator, Effect, Expression, Target};

use super::{identity, literals};
use crate::attribute_ids as id;

/// The subject attributes that come from look-ups.
const FACTS: [&str; 6] =
    [id::ROLE, id::ACCESS_PACKAGE, id::ESTATE_ROLE, id::PARTY_TYPE, id::ACCESS_LIST, id::ORG_ROLE];

/// What a policy reads. Each of [`FACTS`] has a bit.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Mentions {
    read: u8,
    /// The facts that can count against a subject: those read outside the targets of Permit rules.
    restricting: u8,
    needs_copies: bool,
    has_respelt_id: bool,
}

impl Mentions {
    pub(crate) fn of(policy: &Policy) -> Self {
        Self {
            read: union(policy.designators().map(bit_of)),
            restricting: restricting(policy),
            needs_copies: policy.designators().any(identity::needs_copy),
            has_respelt_id: literals::has_respelt_id(policy),
        }
    }

    pub(crate) fn or(self, other: Self) -> Self {
        Self {
            read: self.read | other.read,
            restricting: self.restricting | other.restricting,
            needs_copies: self.needs_copies || other.needs_copies,
            has_respelt_id: self.has_respelt_id || other.has_respelt_id,
        }
    }

    #[inline(always)]
    pub(super) fn has(self, fact: &str) -> bool {
        self.read & bit(fact) != 0
    }

    /// Whether a subject could be refused for having `fact`.
    pub(super) fn restricts_by(self, fact: &str) -> bool {
        self.restricting & bit(fact) != 0
    }

    pub(super) fn restricts_by_any(self) -> bool {
        self.restricting != 0
    }

    /// Whether the policy reads an id by another type or name than the flow gives it.
    pub(super) fn needs_copies(self) -> bool {
        self.needs_copies
    }

    /// Whether the policy spells an id in another way than the flow does.
    pub(super) fn has_respelt_id(self) -> bool {
        self.has_respelt_id
    }
}

#[inline(always)]
fn bit(id: &str) -> u8 {
    let id = if id::OTHER_ROLES.contains(&id) { id::ROLE } else { id };
    FACTS.iter().position(|&fact| fact == id).map_or(0, |place| 1 << place)
}

fn bit_of(designator: &Designator) -> u8 {
    if designator.category() == AccessSubject { bit(designator.id()) } else { 0 }
}

fn union(bits: impl Iterator<Item = u8>) -> u8 {
    bits.fold(0, u8::bitor)
}

fn restricting(policy: &Policy) -> u8 {
    let children = policy.children().iter().map(|child| match child {
        Child::Rule(rule) => {
            let target = if rule.effect == Effect::Deny { in_target(&rule.target) } else { 0 };
            target | rule.condition.as_deref().map_or(0, in_expression)
        }
        Child::Policy(nested) => restricting(nested),
        Child::Reference(_) => 0,
    });
    let variables = policy.variables().iter().map(|variable| in_expression(&variable.expression));
    in_target(policy.target()) | union(children.chain(variables))
}

fn in_target(target: &Target) -> u8 {
    union(target.matches().map(|it| in_expression(&it.bag)))
}

fn in_expression(expression: &Expression) -> u8 {
    match expression {
        Expression::Designator(designator) => bit_of(designator),
        Expression::Apply(apply) => union(apply.arguments.iter().map(in_expression)),
        _ => 0,
    }
}
