//! The forms that Altinn's engine accepts and the standard does not.

use pdp_xacml::policy::{Deviation, DeviationKind};
use pdp_xacml::{Policy, PolicyError};

use crate::Code;
use crate::diagnostic::Finding;

pub(crate) fn check(policy: &Policy, findings: &mut Vec<Finding>) {
    findings.extend(policy.deviations().iter().filter_map(finding));
}

/// The fix for a policy that must be standard XACML, if `error` is about one of these forms.
pub(crate) fn strict_fix(text: &str, error: &PolicyError) -> Option<String> {
    let policy = Policy::parse_lenient(text, None).ok()?;
    let deviation = policy.deviations().iter().find(|it| it.position == error.position)?;
    let fix = finding(deviation)?.fix?;
    Some(format!("{fix}; only app, resource and delegation policies may have this form"))
}

fn finding(deviation: &Deviation) -> Option<Finding> {
    let (code, cause, fix) = match deviation.kind {
        DeviationKind::MissingVersion => (
            Code::MissingVersion,
            "there is no Version, which counts as 1.0".to_owned(),
            r#"write Version="1.0""#.to_owned(),
        ),
        DeviationKind::BagFunction { written, equality } => (
            Code::MatchFunction,
            format!(
                "{} takes a bag, but as a MatchId it counts as {} on each whole value",
                written.name(),
                equality.name()
            ),
            format!("write {}", equality.id()),
        ),
        DeviationKind::LiteralType { function, expected, literal } => (
            Code::MatchTypes,
            format!(
                "{} takes {expected}, but the literal is {literal}, so only values that are sent \
                 as {literal} can match",
                function.name()
            ),
            format!(
                "to match {expected} values, give the literal and the designator that DataType; \
                 to match {literal} values, use a function and a designator of that type"
            ),
        ),
        DeviationKind::DesignatorType { literal } => (
            Code::MatchTypes,
            format!(
                "the designator's DataType is not the literal's and is ignored, so only values \
                 that are sent as {literal} can match"
            ),
            format!(r#"write DataType="{}" on the designator"#, literal.id()),
        ),
        _ => return None,
    };
    let message =
        format!("{cause}; this PDP and Altinn's accept that, but others refuse the policy");
    Some(Finding::new(code, deviation.position, message).fix(fix))
}
