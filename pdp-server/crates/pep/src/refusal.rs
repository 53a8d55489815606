//! Why access is refused.

use std::error::Error;
use std::time::Duration;

use crate::UnusableClaim;
use crate::response::Unreadable;

/// Why access is refused.
///
/// `Display` is for the app's log. It leaves out status messages, which may quote the request.
/// A user gets only [`Self::reason`] and [`Self::detail`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    /// The request reached the layer without [`Claims`](crate::Claims).
    #[error("the request carries no verified claims")]
    NoClaims,
    /// The claims do not say who the subject is.
    #[error(transparent)]
    UnusableClaim(#[from] UnusableClaim),
    /// The layer's function found no resource and action for the request.
    #[error("the request names no resource and action")]
    NoResource,
    /// No rule gives the subject this access.
    #[error("the decision is NotApplicable")]
    NotApplicable,
    /// A rule or an access list forbids it.
    #[error("the decision is Deny")]
    Deny {
        /// The result's status message.
        message: Option<String>,
    },
    /// The PDP reported an error.
    #[error("the decision is Indeterminate, with the status {:?}", code.as_deref().unwrap_or_default())]
    Indeterminate {
        /// The result's status code.
        code: Option<String>,
        /// The result's status message.
        message: Option<String>,
    },
    /// The subject must log in at a higher level.
    #[error("authentication level {required} is required, and the subject has {actual}")]
    LevelTooLow {
        /// The level that the policy sets.
        required: u32,
        /// The subject's level.
        actual: u32,
    },
    /// A level is required, and the subject's is missing or no number.
    #[error("authentication level {required} is required, and the subject has none")]
    NoLevel {
        /// The level that the policy sets.
        required: u32,
    },
    /// An obligation holds anything but authentication levels, and the app did not declare it.
    #[error("the obligation {id:?} is not handled")]
    UnknownObligation {
        /// The obligation's id.
        id: String,
    },
    /// An obligation's authentication level is no whole number from 0 up.
    #[error("the obligation {id:?} has an authentication level that is no number")]
    MalformedObligation {
        /// The obligation's id.
        id: String,
    },
    /// The answer has too few or too many results.
    #[error("the PDP gave {got} results for {expected} questions")]
    ResultCount {
        /// The number of questions.
        expected: usize,
        /// The number of results.
        got: usize,
    },
    /// The answer is no decision response.
    #[error("the PDP's answer is unreadable: {0}")]
    Unreadable(#[from] Unreadable),
    /// The answer is longer than this many bytes.
    #[error("the PDP's answer is longer than {0} bytes")]
    TooLarge(usize),
    /// The answer has this HTTP status, and not 200.
    #[error("the PDP answered with HTTP status {0}")]
    HttpStatus(u16),
    /// There was no connection, or it broke.
    #[error("the PDP is unreachable: {}", innermost(&**.0))]
    Unreachable(Box<dyn Error + Send + Sync>),
    /// The whole answer did not come within this time.
    #[error("the PDP did not answer within {0:?}")]
    TimedOut(Duration),
}

/// Finds the root cause, because hyper's own message names only the stage that failed.
fn innermost<'a>(error: &'a (dyn Error + 'static)) -> &'a dyn Error {
    error.source().map_or(error, innermost)
}

impl Refusal {
    /// A fixed word for the kind of refusal, such as `level-too-low`.
    pub fn reason(&self) -> &'static str {
        match self {
            Self::NoClaims => "no-claims",
            Self::UnusableClaim(_) => "unusable-claim",
            Self::NoResource => "no-resource",
            Self::NotApplicable => "not-applicable",
            Self::Deny { .. } => "deny",
            Self::Indeterminate { .. } => "indeterminate",
            Self::LevelTooLow { .. } => "level-too-low",
            Self::NoLevel { .. } => "no-level",
            Self::UnknownObligation { .. } => "unknown-obligation",
            Self::MalformedObligation { .. } => "malformed-obligation",
            Self::ResultCount { .. } | Self::Unreadable(_) | Self::TooLarge(_) => "bad-answer",
            Self::HttpStatus(_) => "pdp-error",
            Self::Unreachable(_) => "pdp-unreachable",
            Self::TimedOut(_) => "pdp-timeout",
        }
    }

    /// A sentence for the user. It holds no text from the PDP, and nothing on where the PDP is.
    pub fn detail(&self) -> &'static str {
        match self {
            Self::NoClaims | Self::UnusableClaim(_) => "The caller is not identified.",
            Self::NoResource => "The request names nothing that access can be given to.",
            Self::NotApplicable => "No rule gives the caller this access.",
            Self::Deny { .. } => "This access is denied.",
            Self::LevelTooLow { .. } | Self::NoLevel { .. } => {
                "This access needs a login at a higher authentication level."
            }
            Self::UnknownObligation { .. } | Self::MalformedObligation { .. } => {
                "This access has a condition that the application cannot meet."
            }
            Self::Indeterminate { .. }
            | Self::ResultCount { .. }
            | Self::Unreadable(_)
            | Self::TooLarge(_)
            | Self::HttpStatus(_)
            | Self::Unreachable(_)
            | Self::TimedOut(_) => "Access could not be decided.",
        }
    }

    /// The level that a new login must reach, if that is what is lacking.
    pub fn required_level(&self) -> Option<u32> {
        match self {
            Self::LevelTooLow { required, .. } | Self::NoLevel { required } => Some(*required),
            _ => None,
        }
    }

    /// Whether something went wrong, as opposed to the caller lacking access.
    pub fn is_fault(&self) -> bool {
        !matches!(
            self,
            Self::NoClaims
                | Self::UnusableClaim(_)
                | Self::NoResource
                | Self::NotApplicable
                | Self::Deny { .. }
                | Self::LevelTooLow { .. }
                | Self::NoLevel { .. }
        )
    }
}
