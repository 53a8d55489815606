//! The roles that a user has, and the roles that a policy names.

use indexmap::IndexSet;
use pdp_xacml::{Library, Policy};
use serde::Serialize;

use super::rules;
use crate::pip::{Lookup, Pip};
use crate::{Holder, PartyId, UserId};

/// A role, as Altinn writes it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(tag = "type", rename = "altinn")]
pub struct Role<'a> {
    /// Its code.
    pub value: &'a str,
}

/// The roles that `user` has for exactly `party`.
pub fn roles_for(pip: &impl Pip, user: UserId, party: PartyId) -> Lookup<Vec<Role<'_>>> {
    let grants = pip.grants(Holder::User(user), party)?;
    Ok(grants.iter().flat_map(|grants| &grants.roles).map(|value| Role { value }).collect())
}

/// The distinct role codes in the targets of Permit rules, as they are written.
pub fn roles_with_access<'a>(policy: &'a Policy, library: &'a Library) -> Vec<&'a str> {
    let rules = rules::policies(policy, library).into_iter().flat_map(rules::permit_rules);
    rules.flat_map(rules::roles).collect::<IndexSet<_>>().into_iter().collect()
}
