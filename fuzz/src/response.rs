//! What holds for every response, whatever was asked.

use pdp_context::{Format, Pdp, Route};
use serde_json::Value;

/// Asks `pdp` on `route`, and checks its answer.
pub fn ask(pdp: &Pdp, route: Route, format: Format, body: &[u8]) {
    let mut response = Vec::new();
    match pdp.decide(route, format, body, &mut response) {
        Ok(()) => check(format, &response),
        Err(refusal) => assert!(route == Route::Authorize && response.is_empty(), "{refusal}"),
    }
}

/// Panics unless `response` is well-formed and has a result.
pub fn check(format: Format, response: &[u8]) {
    let text = str::from_utf8(response).expect("the response is UTF-8");
    let has_result = match format {
        Format::Json => {
            let json: Value = serde_json::from_str(text).unwrap_or_else(|e| panic!("{e}: {text}"));
            json["Response"][0]["Decision"].is_string()
                || json["response"][0]["decision"].is_string()
        }
        Format::Xml => {
            let xml = roxmltree::Document::parse(text).unwrap_or_else(|e| panic!("{e}: {text}"));
            xml.descendants().any(|node| node.tag_name().name() == "Decision")
        }
    };
    assert!(has_result, "no result: {text}");
}
