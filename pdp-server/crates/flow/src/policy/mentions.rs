//! What the flow must know of the attributes that a policy reads.

use std::ops::BitOr;

use pdp_xacml::Category::AccessSubject;
use pdp_xacml::Policy;
use pdp_xacml::policy::{Child, Designator, Effect, Expression, Target};

use super::{copies, literals};
use crate::attribute_ids as id;

/// What a policy reads. Each of [`id::FACTS`] has a bit.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Mentions {
    read: u32,
    /// The facts that can count against a subject: those read outside the targets of Permit rules.
    restricting: u32,
    needs_copies: bool,
    has_respelt_id: bool,
}

impl Mentions {
    pub(crate) fn of(policy: &Policy) -> Self {
        Self {
            read: union(policy.designators().map(bit_of)),
            restricting: restricting(policy),
            needs_copies: policy.designators().any(copies::needs_copy),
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
    pub(crate) fn has(self, fact: &str) -> bool {
        self.read & bit(fact) != 0
    }

    /// Whether a subject could be refused for having `fact`.
    pub(crate) fn restricts_by(self, fact: &str) -> bool {
        self.restricting & bit(fact) != 0
    }

    pub(crate) fn restricts_by_any(self) -> bool {
        self.restricting != 0
    }

    /// Whether the policy reads an id by another type or name than the flow gives it.
    pub(crate) fn needs_copies(self) -> bool {
        self.needs_copies
    }

    /// Whether the policy spells an id in another way than the flow does.
    pub(crate) fn has_respelt_id(self) -> bool {
        self.has_respelt_id
    }
}

#[inline(always)]
fn bit(id: &str) -> u32 {
    let id = if id::OTHER_ROLES.contains(&id) { id::ROLE } else { id };
    id::FACTS.iter().position(|&fact| fact == id).map_or(0, |place| 1 << place)
}

fn bit_of(designator: &Designator) -> u32 {
    if designator.category() == AccessSubject { bit(designator.id()) } else { 0 }
}

fn union(bits: impl Iterator<Item = u32>) -> u32 {
    bits.fold(0, u32::bitor)
}

fn restricting(policy: &Policy) -> u32 {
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

fn in_target(target: &Target) -> u32 {
    union(target.matches().map(|it| in_expression(&it.bag)))
}

fn in_expression(expression: &Expression) -> u32 {
    match expression {
        Expression::Designator(designator) => bit_of(designator),
        Expression::Apply(apply) => union(apply.arguments.iter().map(in_expression)),
        _ => 0,
    }
}
