//! What a service answers.

use std::fmt::Display;

use bytes::Bytes;
use http_body_util::Full;
use hyper::header::{CONTENT_TYPE, HeaderValue};
use hyper::{Response, StatusCode};
use serde_json::{Value, json};

pub(super) const JSON: &str = "application/json; charset=utf-8";

/// An answer with status 200, or an HTTP error.
pub(super) type Outcome = Result<Answer, HttpError>;

pub(super) struct Answer {
    pub(super) status: StatusCode,
    pub(super) media_type: &'static str,
    pub(super) body: Bytes,
}

pub(super) struct HttpError(pub(super) StatusCode, pub(super) String);

impl Answer {
    pub(super) fn ok(media_type: &'static str, body: impl Into<Bytes>) -> Self {
        Self { status: StatusCode::OK, media_type, body: body.into() }
    }

    pub(super) fn json(body: &Value) -> Self {
        Self::ok(JSON, serde_json::to_vec(body).unwrap_or_default())
    }

    pub(super) fn into_response(self) -> Response<Full<Bytes>> {
        let mut response = Response::new(Full::new(self.body));
        *response.status_mut() = self.status;
        response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(self.media_type));
        response
    }
}

impl HttpError {
    pub(super) fn bad_request(cause: impl Display) -> Self {
        Self(StatusCode::BAD_REQUEST, cause.to_string())
    }

    pub(super) fn not_found(what: &str) -> Self {
        Self(StatusCode::NOT_FOUND, format!("there is no such {what}"))
    }

    pub(super) fn server_error(cause: impl Display) -> Self {
        Self(StatusCode::INTERNAL_SERVER_ERROR, cause.to_string())
    }
}

impl From<HttpError> for Answer {
    fn from(HttpError(status, detail): HttpError) -> Self {
        let title = status.canonical_reason();
        let problem = json!({ "status": status.as_u16(), "title": title, "detail": detail });
        Self { status, media_type: "application/problem+json", ..Self::json(&problem) }
    }
}
