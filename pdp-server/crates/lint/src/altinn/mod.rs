//! Where Altinn's engine departs from the standard, and so would decide a policy differently.

mod constructs;
pub(super) mod forms;
mod targets;

use pdp_xacml::Policy;
use pdp_xacml::policy::PolicyKind;

use crate::Code;
use crate::diagnostic::Finding;
use crate::markup::Element;

pub(crate) fn check(policy: &Policy, elements: &[Element<'_>], findings: &mut Vec<Finding>) {
    if policy.kind() == PolicyKind::PolicySet {
        // It reads nothing of the file, so there is no more to say.
        let message = "Altinn's engine reads no PolicySet and follows no references";
        let finding = Finding::new(Code::AltinnUnsupported, policy.position(), message);
        findings.push(finding.fix("put the rules in one Policy"));
        return;
    }
    targets::check(policy, findings);
    constructs::check(policy, elements, findings);
}
