//! Every answer other than 200, written as RFC 9457 problem details.

use std::time::Duration;

use hyper::StatusCode;
use hyper::header::{ALLOW, HeaderValue, RETRY_AFTER, WWW_AUTHENTICATE};
use pdp_context::Unreadable;
use pdp_context::pip::LookupError;
use serde_json::json;

use super::reply::{self, Reply};
use super::route::Methods;
use crate::auth::Refusal;
use crate::data::{Mismatch, UploadError};
use crate::net::Quota;

#[derive(Debug, thiserror::Error)]
pub(super) enum Problem {
    #[error(transparent)]
    Unreadable(#[from] Unreadable),
    #[error("the body did not arrive whole: {0}")]
    BrokenBody(#[from] hyper::Error),
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error("{0}")]
    BadRequest(String),
    #[error(transparent)]
    Upload(#[from] UploadError),
    #[error(transparent)]
    Mismatch(#[from] Mismatch),
    /// The route exists, but what it was asked for does not.
    #[error("{0}")]
    Missing(String),
    #[error("a look-up failed: {0}")]
    Lookup(#[from] LookupError),
    #[error("the app's policy does not load")]
    RefusedPolicy,
    #[error("there is no route {0}")]
    NotFound(String),
    #[error("this route takes only {}", .0.list())]
    MethodNotAllowed(Methods),
    #[error("the body is longer than the limit of {0} bytes")]
    TooLarge(usize),
    #[error("the body did not arrive within the limit of {0:?}")]
    SlowBody(Duration),
    #[error("the request's head did not arrive in time")]
    SlowHead,
    #[error("the server is at its limit of {0} {1}; try again")]
    Overloaded(usize, &'static str),
    #[error("this route reads JSON, so the Content-Type must be application/json, not {0:?}")]
    NotJson(String),
    #[error("the Content-Type must be application/xacml+xml or application/xacml+json, not {0:?}")]
    NotXacml(String),
    #[error("the {0} was cut short by a fault in the server")]
    Aborted(&'static str),
    #[error("the server is still loading its policies and facts")]
    Loading,
    #[error("the server is stopping")]
    Draining,
    #[error(transparent)]
    LogFull(#[from] pdp_audit::Full),
}

impl Problem {
    pub(super) fn bad_request(cause: impl std::error::Error) -> Self {
        Self::BadRequest(cause.to_string())
    }

    pub(super) fn overloaded(quota: &Quota, what: &'static str) -> Self {
        Self::Overloaded(quota.limit(), what)
    }

    /// The quota of buffered bytes is used up.
    pub(super) fn buffers_full(quota: &Quota) -> Self {
        Self::overloaded(quota, "bytes in large bodies and answers")
    }

    pub(super) fn status(&self) -> StatusCode {
        match self {
            Self::Unreadable(_) | Self::BrokenBody(_) => StatusCode::BAD_REQUEST,
            Self::BadRequest(_) | Self::Upload(UploadError::Bad(_)) => StatusCode::BAD_REQUEST,
            Self::NotFound(_) | Self::Missing(_) => StatusCode::NOT_FOUND,
            Self::Mismatch(_) | Self::Upload(UploadError::Mismatched(_)) => StatusCode::CONFLICT,
            Self::Upload(_) | Self::Lookup(_) | Self::RefusedPolicy => {
                StatusCode::INTERNAL_SERVER_ERROR
            }
            Self::Refused(refusal) => refusal.status(),
            Self::MethodNotAllowed(_) => StatusCode::METHOD_NOT_ALLOWED,
            Self::TooLarge(_) => StatusCode::PAYLOAD_TOO_LARGE,
            Self::NotJson(_) | Self::NotXacml(_) => StatusCode::UNSUPPORTED_MEDIA_TYPE,
            Self::Aborted(_) => StatusCode::INTERNAL_SERVER_ERROR,
            Self::SlowBody(_) | Self::SlowHead => StatusCode::REQUEST_TIMEOUT,
            Self::Overloaded(..) | Self::Loading | Self::Draining | Self::LogFull(_) => {
                StatusCode::SERVICE_UNAVAILABLE
            }
        }
    }

    fn details(&self) -> String {
        let status = self.status();
        let details = json!({
            "type": "about:blank",
            "title": status.canonical_reason(),
            "status": status.as_u16(),
            "detail": self.to_string(),
        });
        details.to_string()
    }
}

/// The whole HTTP/1.1 response to a head that took too long.
pub(super) fn head_timeout_response() -> String {
    let (status, details) = (Problem::SlowHead.status(), Problem::SlowHead.details());
    format!(
        "HTTP/1.1 {status}\r\nconnection: close\r\ncontent-type: application/problem+json\r\n\
         content-length: {}\r\n\r\n{details}",
        details.len()
    )
}

impl From<Problem> for Reply {
    fn from(problem: Problem) -> Self {
        let mut reply = reply::new(&reply::PROBLEM, problem.details().into_bytes());
        *reply.status_mut() = problem.status();
        if let Problem::Overloaded(..) = problem {
            reply.headers_mut().insert(RETRY_AFTER, HeaderValue::from_static("1"));
        }
        if let Problem::Refused(refusal) = problem
            && let Some(challenge) = refusal.challenge()
        {
            reply.headers_mut().insert(WWW_AUTHENTICATE, HeaderValue::from_static(challenge));
        }
        if let Problem::MethodNotAllowed(allowed) = problem {
            reply.headers_mut().insert(ALLOW, HeaderValue::from_static(allowed.list()));
        }
        reply
    }
}
