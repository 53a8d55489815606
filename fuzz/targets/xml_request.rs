//! Decides an XML request on both routes that take XML.

#![no_main]

use libfuzzer_sys::fuzz_target;
use pdp_context::{Format, Route};
use pdp_fuzz::{response, world};

fuzz_target!(|body: &[u8]| {
    for route in [Route::Decision, Route::Standard] {
        response::ask(&world::PDP, route, Format::Xml, body);
    }
});
