//! The combining algorithms of appendix C, each written out on its own. `decisions` evaluates a
//! child only when it is asked for the next one.

use super::Decision::{self, *};
use super::target::Matched;
use crate::tree::Effect;

/// C.1: what an algorithm that does not track the extended values gives to one that does.
const INDETERMINATE: Decision = IndeterminateDP;

/// C.2 and C.3.
pub(super) fn deny_overrides(decisions: impl Iterator<Item = Decision>) -> Decision {
    let (mut error_d, mut error_p, mut error_dp, mut permit) = (false, false, false, false);
    for decision in decisions {
        match decision {
            Deny => return Deny,
            Permit => permit = true,
            NotApplicable => {}
            IndeterminateD => error_d = true,
            IndeterminateP => error_p = true,
            IndeterminateDP => error_dp = true,
        }
    }
    if error_dp {
        return IndeterminateDP;
    }
    if error_d && (error_p || permit) {
        return IndeterminateDP;
    }
    if error_d {
        return IndeterminateD;
    }
    if permit {
        return Permit;
    }
    if error_p {
        return IndeterminateP;
    }
    NotApplicable
}

/// C.4 and C.5.
pub(super) fn permit_overrides(decisions: impl Iterator<Item = Decision>) -> Decision {
    let (mut error_d, mut error_p, mut error_dp, mut deny) = (false, false, false, false);
    for decision in decisions {
        match decision {
            Deny => deny = true,
            Permit => return Permit,
            NotApplicable => {}
            IndeterminateD => error_d = true,
            IndeterminateP => error_p = true,
            IndeterminateDP => error_dp = true,
        }
    }
    if error_dp {
        return IndeterminateDP;
    }
    if error_p && (error_d || deny) {
        return IndeterminateDP;
    }
    if error_p {
        return IndeterminateP;
    }
    if deny {
        return Deny;
    }
    if error_d {
        return IndeterminateD;
    }
    NotApplicable
}

/// C.6.
pub(super) fn deny_unless_permit(mut decisions: impl Iterator<Item = Decision>) -> Decision {
    if decisions.any(|decision| decision == Permit) { Permit } else { Deny }
}

/// C.7.
pub(super) fn permit_unless_deny(mut decisions: impl Iterator<Item = Decision>) -> Decision {
    if decisions.any(|decision| decision == Deny) { Deny } else { Permit }
}

/// C.8.
pub(super) fn first_applicable(decisions: impl Iterator<Item = Decision>) -> Decision {
    for decision in decisions {
        match decision {
            Deny => return Deny,
            Permit => return Permit,
            NotApplicable => {}
            IndeterminateD | IndeterminateP | IndeterminateDP => return INDETERMINATE,
        }
    }
    NotApplicable
}

/// C.9, up to where it evaluates the policy that it has selected.
pub(super) fn only_one_applicable(
    targets: impl Iterator<Item = Matched>,
) -> Result<Option<usize>, super::Errors> {
    let mut selected = None;
    for (place, is_applicable) in targets.enumerate() {
        if is_applicable? {
            if selected.is_some() {
                return Err(super::Errors::PROCESSING);
            }
            selected = Some(place);
        }
    }
    Ok(selected)
}

/// C.10 and C.11, for rules.
pub(super) fn legacy_deny_overrides_rules(
    rules: impl Iterator<Item = (Decision, Effect)>,
) -> Decision {
    let (mut error, mut potential_deny, mut permit) = (false, false, false);
    for (decision, effect) in rules {
        match decision {
            Deny => return Deny,
            Permit => permit = true,
            NotApplicable => {}
            IndeterminateD | IndeterminateP | IndeterminateDP => {
                error = true;
                potential_deny |= effect == Effect::Deny;
            }
        }
    }
    if potential_deny {
        return IndeterminateDP;
    }
    if permit {
        return Permit;
    }
    if error {
        return IndeterminateP;
    }
    NotApplicable
}

/// C.10 and C.11, for policies.
pub(super) fn legacy_deny_overrides_policies(
    decisions: impl Iterator<Item = Decision>,
) -> Decision {
    let mut permit = false;
    for decision in decisions {
        match decision {
            Deny => return Deny,
            Permit => permit = true,
            NotApplicable => {}
            IndeterminateD | IndeterminateP | IndeterminateDP => return Deny,
        }
    }
    if permit { Permit } else { NotApplicable }
}

/// C.12 and C.13, for rules.
pub(super) fn legacy_permit_overrides_rules(
    rules: impl Iterator<Item = (Decision, Effect)>,
) -> Decision {
    let (mut error, mut potential_permit, mut deny) = (false, false, false);
    for (decision, effect) in rules {
        match decision {
            Deny => deny = true,
            Permit => return Permit,
            NotApplicable => {}
            IndeterminateD | IndeterminateP | IndeterminateDP => {
                error = true;
                potential_permit |= effect == Effect::Permit;
            }
        }
    }
    if potential_permit {
        return IndeterminateDP;
    }
    if deny {
        return Deny;
    }
    if error {
        return IndeterminateD;
    }
    NotApplicable
}

/// C.12 and C.13, for policies.
pub(super) fn legacy_permit_overrides_policies(
    decisions: impl Iterator<Item = Decision>,
) -> Decision {
    let (mut error, mut deny) = (false, false);
    for decision in decisions {
        match decision {
            Deny => deny = true,
            Permit => return Permit,
            NotApplicable => {}
            IndeterminateD | IndeterminateP | IndeterminateDP => error = true,
        }
    }
    if deny {
        return Deny;
    }
    if error {
        return INDETERMINATE;
    }
    NotApplicable
}
