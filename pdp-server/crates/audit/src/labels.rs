//! How the log and the metrics name decisions and routes.

use pdp_context::Route;
use pdp_xacml::Decision;

/// The decisions, in the order of Altinn's numbers for them.
pub const DECISIONS: [Decision; 4] =
    [Decision::Permit, Decision::Deny, Decision::Indeterminate, Decision::NotApplicable];

/// Altinn's number for a decision.
#[inline]
pub fn decision_number(decision: Decision) -> usize {
    DECISIONS.iter().position(|&known| known == decision).unwrap_or_default()
}

/// The short name of a decision route.
pub fn route_name(route: Route) -> &'static str {
    match route {
        Route::Authorize => "authorize",
        Route::Decision => "decision",
        Route::Standard => "pdp",
    }
}
