//! Responses and their content types.

use hyper::Response;
use hyper::body::Body;
use hyper::header::{CONTENT_LENGTH, CONTENT_TYPE, HeaderValue};
use serde::Serialize;

use super::problem::Problem;
use crate::net::Payload;

pub(super) type Reply = Response<Payload>;

pub(super) static JSON: HeaderValue = HeaderValue::from_static("application/json; charset=utf-8");
pub(super) static XML: HeaderValue = HeaderValue::from_static("application/xml; charset=utf-8");
pub(super) static XACML_JSON: HeaderValue = HeaderValue::from_static("application/xacml+json");
pub(super) static XACML_XML: HeaderValue = HeaderValue::from_static("application/xacml+xml");
pub(super) static METRICS: HeaderValue =
    HeaderValue::from_static("text/plain; version=0.0.4; charset=utf-8");
pub(super) static PROBLEM: HeaderValue = HeaderValue::from_static("application/problem+json");
static TEXT: HeaderValue = HeaderValue::from_static("text/plain; charset=utf-8");

pub(super) fn new(content_type: &HeaderValue, body: Vec<u8>) -> Reply {
    let mut reply = Response::new(Payload::new(body));
    reply.headers_mut().insert(CONTENT_TYPE, content_type.clone());
    reply
}

pub(super) fn json(body: &impl Serialize) -> Result<Reply, Problem> {
    Ok(new(&JSON, serde_json::to_vec(body).map_err(|_| Problem::Aborted("answer"))?))
}

/// The answer to HEAD. Hyper drops the body by itself on HTTP/1.1, but not on HTTP/2.
pub(super) fn without_body(mut reply: Reply) -> Reply {
    let length = std::mem::take(reply.body_mut()).size_hint().lower();
    reply.headers_mut().insert(CONTENT_LENGTH, length.into());
    reply
}

pub(super) fn text(body: &str) -> Reply {
    new(&TEXT, body.into())
}
