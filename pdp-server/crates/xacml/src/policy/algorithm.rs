//! The combining algorithms, by id.

use super::{Effect, PolicyKind};

/// A combining algorithm. Children are always taken in order, so an `ordered-` algorithm is the
/// same as its unordered twin.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Algorithm {
    /// `deny-overrides` or `permit-overrides`.
    Overrides(Effect),
    /// `permit-unless-deny` or `deny-unless-permit`, by the effect that is named last.
    Unless(Effect),
    /// `first-applicable`.
    FirstApplicable,
    /// `only-one-applicable`.
    OnlyOneApplicable,
    /// `deny-overrides` or `permit-overrides` of XACML 1.0 and 1.1.
    LegacyOverrides(Effect),
}

impl Algorithm {
    /// The algorithm that `id` names on an element of this kind. A `Policy` may give a
    /// policy-combining id, which then means the rule-combining algorithm of the same name.
    pub(crate) fn find(id: &str, kind: PolicyKind) -> Option<Self> {
        use Effect::{Deny, Permit};
        let (version, rest) = id.strip_prefix("urn:oasis:names:tc:xacml:")?.split_once(':')?;
        let name = match (rest.split_once("-combining-algorithm:")?, kind) {
            (("policy", name), _) | (("rule", name), PolicyKind::Policy) => name,
            _ => return None,
        };
        Some(match (version, name) {
            ("3.0", "deny-overrides" | "ordered-deny-overrides") => Self::Overrides(Deny),
            ("3.0", "permit-overrides" | "ordered-permit-overrides") => Self::Overrides(Permit),
            ("3.0", "deny-unless-permit") => Self::Unless(Permit),
            ("3.0", "permit-unless-deny") => Self::Unless(Deny),
            ("1.0", "first-applicable") => Self::FirstApplicable,
            ("1.0", "only-one-applicable") if kind == PolicyKind::PolicySet => {
                Self::OnlyOneApplicable
            }
            ("1.0", "deny-overrides") | ("1.1", "ordered-deny-overrides") => {
                Self::LegacyOverrides(Deny)
            }
            ("1.0", "permit-overrides") | ("1.1", "ordered-permit-overrides") => {
                Self::LegacyOverrides(Permit)
            }
            _ => return None,
        })
    }
}
