//! Decides a JSON request on every route, and compares the readers with each other.

#![no_main]

use libfuzzer_sys::fuzz_target;
use pdp_context::{Format, Route};
use pdp_fuzz::{response, world};
use pdp_xacml::{Arena, Request, decode};
use serde::de::IgnoredAny;

fuzz_target!(|body: &[u8]| {
    for route in [Route::Authorize, Route::Decision, Route::Standard] {
        response::ask(&world::PDP, route, Format::Json, body);
    }

    let Ok(text) = decode(body) else { return };
    let read = reading(body);
    // The one-pass short cut leaves a body with a byte order mark to the general reader.
    assert_eq!(read, reading(format!("\u{FEFF}{text}").as_bytes()));
    if read.is_some() {
        serde_json::from_str::<IgnoredAny>(&text).expect("only JSON is read as a request");
    }
});

fn reading(body: &[u8]) -> Option<String> {
    Request::from_json(body, &Arena::default()).ok().map(|request| format!("{request:?}"))
}
