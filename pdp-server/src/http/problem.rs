//! Every answer other than 200, written as RFC 9457 problem details.

use hyper::StatusCode;
use hyper::header::{ALLOW, HeaderValue, WWW_AUTHENTICATE};
use pdp_context::Unreadable;
use pdp_context::pip::LookupError;
use serde_json::json;

use super::reply::{self, Reply};
use super::route::Methods;
use crate::auth::Refusal;
use crate::uploads::UploadError;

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
    LogFull(#[from] crate::decision_log::Full),
}

impl Problem {
    pub(super) fn bad_request(cause: impl std::error::Error) -> Self {
        Self::BadRequest(cause.to_string())
    }

    pub(super) fn status(&self) -> StatusCode {
        match self {
            Self::Unreadable(_) | Self::BrokenBody(_) => StatusCode::BAD_REQUEST,
            Self::BadRequest(_) | Self::Upload(UploadError::Bad(_)) => StatusCode::BAD_REQUEST,
            Self::NotFound(_) | Self::Missing(_) => StatusCode::NOT_FOUND,
            Self::Upload(_) | Self::Lookup(_) | Self::RefusedPolicy => {
                StatusCode::INTERNAL_SERVER_ERROR
            }
            Self::Refused(refusal) => refusal.status(),
            Self::MethodNotAllowed(_) => StatusCode::METHOD_NOT_ALLOWED,
            Self::TooLarge(_) => StatusCode::PAYLOAD_TOO_LARGE,
            Self::NotJson(_) | Self::NotXacml(_) => StatusCode::UNSUPPORTED_MEDIA_TYPE,
            Self::Aborted(_) => StatusCode::INTERNAL_SERVER_ERROR,
            Self::Loading | Self::Draining | Self::LogFull(_) => StatusCode::SERVICE_UNAVAILABLE,
        }
    }
}

impl From<Problem> for Reply {
    fn from(problem: Problem) -> Self {
        let status = problem.status();
        let details = json!({
            "type": "about:blank",
            "title": status.canonical_reason(),
            "status": status.as_u16(),
            "detail": problem.to_string(),
        });
        let mut reply = reply::new(&reply::PROBLEM, details.to_string().into_bytes());
        *reply.status_mut() = status;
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
