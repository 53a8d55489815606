//! From a request's `Content-Type` to the format that its body is read in.

use hyper::header::HeaderValue;
use pdp_context::{Format, Route};

use super::problem::Problem;

pub(super) fn format(route: Route, content_type: Option<&HeaderValue>) -> Result<Format, Problem> {
    let content_type = content_type.map_or(&[][..], HeaderValue::as_bytes);
    match route {
        // What nearly every caller sends.
        _ if matches!(content_type, b"application/json" | b"application/json; charset=utf-8") => {
            Ok(Format::Json)
        }
        Route::Decision if is_json_on_decision(content_type) => Ok(Format::Json),
        Route::Decision => Ok(Format::Xml),
        _ if is_json(content_type) => Ok(Format::Json),
        Route::Standard if is_xml(content_type) => Ok(Format::Xml),
        Route::Standard => {
            Err(Problem::NotXacml(String::from_utf8_lossy(content_type).into_owned()))
        }
        Route::Authorize => {
            Err(Problem::NotJson(String::from_utf8_lossy(content_type).into_owned()))
        }
    }
}

pub(super) fn require_json(content_type: Option<&HeaderValue>) -> Result<(), Problem> {
    format(Route::Authorize, content_type).map(drop)
}

/// Altinn looks for this very text anywhere in the header. The JSON Profile's type is our addition.
fn is_json_on_decision(content_type: &[u8]) -> bool {
    const JSON: &[u8] = b"application/json";
    content_type.windows(JSON.len()).any(|window| window == JSON)
        || essence(content_type).eq_ignore_ascii_case(b"application/xacml+json")
}

/// `application/json`, `text/json` or `application/*+json`.
fn is_json(content_type: &[u8]) -> bool {
    let essence = essence(content_type);
    essence.eq_ignore_ascii_case(b"application/json")
        || essence.eq_ignore_ascii_case(b"text/json")
        || essence.first_chunk::<12>().is_some_and(|it| it.eq_ignore_ascii_case(b"application/"))
            && essence.last_chunk::<5>().is_some_and(|it| it.eq_ignore_ascii_case(b"+json"))
}

fn is_xml(content_type: &[u8]) -> bool {
    let known = ["application/xacml+xml", "application/xml", "text/xml"];
    known.iter().any(|known| essence(content_type).eq_ignore_ascii_case(known.as_bytes()))
}

/// The media type without its parameters.
fn essence(content_type: &[u8]) -> &[u8] {
    content_type.split(|&byte| byte == b';').next().unwrap_or_default().trim_ascii()
}
