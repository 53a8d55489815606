//! The entry point of the XACML REST Profile: a home document that links to the PDP.

use hyper::HeaderMap;
use hyper::header::{ACCEPT, HeaderValue, VARY};

use super::reply::{self, Reply};

const JSON: &str =
    r#"{"resources":{"http://docs.oasis-open.org/ns/xacml/relation/pdp":{"href":"/pdp"}}}"#;
const XML: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<resources xmlns="http://ietf.org/ns/home-documents" xmlns:atom="http://www.w3.org/2005/Atom">
  <resource rel="http://docs.oasis-open.org/ns/xacml/relation/pdp"><atom:link href="/pdp"/></resource>
</resources>
"#;

/// Answers in the first format that `Accept` names, and in XML if it names neither.
pub(super) fn answer(headers: &HeaderMap) -> Reply {
    let accept = headers.get(ACCEPT).and_then(|value| value.to_str().ok()).unwrap_or_default();
    let accept = accept.to_ascii_lowercase();
    let mut reply =
        match accept.split(',').find(|range| range.contains("json") || range.contains("xml")) {
            Some(range) if range.contains("json-home") => {
                reply::new(&HeaderValue::from_static("application/json-home"), JSON.into())
            }
            Some(range) if range.contains("json") => reply::new(&reply::JSON, JSON.into()),
            _ => reply::new(&reply::XML, XML.into()),
        };
    reply.headers_mut().insert(VARY, HeaderValue::from_static("accept"));
    reply
}
