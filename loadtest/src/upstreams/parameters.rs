//! The parts of a request, read as leniently as ASP.NET reads them.

use std::borrow::Cow;
use std::str::FromStr;

use hyper::HeaderMap;
use percent_encoding::percent_decode_str;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::answer::HttpError;

pub(super) struct Parameters<'a> {
    /// The segments of the path that vary, still encoded.
    pub(super) segments: Vec<&'a str>,
    pub(super) query: &'a str,
    pub(super) headers: &'a HeaderMap,
    pub(super) body: &'a [u8],
}

impl Parameters<'_> {
    /// Parses a path segment. A malformed one gives 404, as if no route had matched.
    pub(super) fn segment<T: FromStr>(&self, index: usize) -> Result<T, HttpError> {
        (self.segments.get(index))
            .and_then(|segment| percent_decode_str(segment).decode_utf8().ok()?.parse().ok())
            .ok_or_else(|| HttpError::not_found("route"))
    }

    pub(super) fn optional(&self, name: &str) -> Result<Option<Cow<'_, str>>, HttpError> {
        let mut values = form_urlencoded::parse(self.query.as_bytes())
            .filter_map(|(key, value)| key.eq_ignore_ascii_case(name).then_some(value));
        match (values.next(), values.next()) {
            (value, None) => Ok(value),
            _ => Err(HttpError::bad_request(format_args!("`{name}` is given more than once"))),
        }
    }

    pub(super) fn required<T: FromStr>(&self, name: &str) -> Result<T, HttpError> {
        (self.optional(name)?.and_then(|value| value.parse().ok()))
            .ok_or_else(|| HttpError::bad_request(format_args!("`{name}` is missing or malformed")))
    }

    /// Reads the body with its member names in lower case.
    pub(super) fn json<T: DeserializeOwned>(&self) -> Result<T, HttpError> {
        (serde_json::from_slice(self.body).map(lower_case).and_then(serde_json::from_value))
            .map_err(HttpError::bad_request)
    }
}

fn lower_case(value: Value) -> Value {
    match value {
        Value::Array(items) => items.into_iter().map(lower_case).collect(),
        Value::Object(members) => (members.into_iter())
            .map(|(name, value)| (name.to_ascii_lowercase(), lower_case(value)))
            .collect(),
        scalar => scalar,
    }
}
