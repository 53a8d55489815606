//! A call that brought no answer.

use std::fmt::Display;
use std::sync::Arc;
use std::time::Duration;

use pdp_flow::pip::LookupError;
use reqwest::StatusCode;

#[derive(Debug)]
pub(crate) struct Failure {
    /// For the caller, so it names no address and quotes no answer.
    pub(crate) what: String,
    /// For the operator's log.
    pub(crate) detail: String,
    pub(crate) blame: Blame,
}

/// What may have caused a failure.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Blame {
    /// The question alone, which says nothing of the service's health.
    Question,
    /// A record that was asked for, or the service.
    RecordOrService,
    /// Nothing that asking for fewer records would mend in time.
    Service,
}

impl Failure {
    fn new(what: impl Display, detail: impl Display, blame: Blame) -> Self {
        Self { what: what.to_string(), detail: detail.to_string(), blame }
    }

    pub(crate) fn unreachable(detail: impl Display) -> Self {
        Self::new("could not be reached", detail, Blame::Service)
    }

    pub(crate) fn cut_off(detail: impl Display) -> Self {
        Self::new("broke off its answer", detail, Blame::RecordOrService)
    }

    pub(crate) fn timed_out(timeout: Duration) -> Self {
        Self::new(format_args!("did not answer within {timeout:?}"), "", Blame::Service)
    }

    pub(crate) fn backed_off() -> Self {
        Self::new("keeps failing, and is left alone for a moment", "", Blame::Service)
    }

    pub(crate) fn malformed(detail: impl Display) -> Self {
        Self::new("gave an answer that cannot be read", detail, Blame::RecordOrService)
    }

    /// The question does not fit in a URL.
    pub(crate) fn unaskable(detail: impl Display) -> Self {
        Self::new("cannot be asked that", detail, Blame::Question)
    }

    pub(crate) fn too_large(limit: usize) -> Self {
        let what = format_args!("gave an answer over the limit of {limit} bytes");
        Self::new(what, "", Blame::Question)
    }

    pub(crate) fn status(status: StatusCode) -> Self {
        let blame = match status.as_u16() {
            400 | 404 | 413 | 414 | 422 => Blame::Question,
            429 => Blame::Service,
            _ => Blame::RecordOrService,
        };
        Self::new(format_args!("answered {status}"), "", blame)
    }

    /// The service refused a caller's own token, which no other caller should suffer for.
    pub(crate) fn of_one_caller(self) -> Self {
        Self { blame: Blame::Question, ..self }
    }
}

/// A failed look-up, with the cause that the caller is told.
pub(crate) fn failure(cause: impl Into<Arc<str>>) -> LookupError {
    LookupError::Failed(cause.into())
}
