//! A warm decision calls the allocator not once between the body and the response buffer.
#![cfg(test)]

use pdp_benches::{decisions, demo_instance_request, demo_pdp};
use pdp_context::{Format, Route};
use pdp_server::demo;

#[test]
fn a_warm_decision_allocates_nothing() {
    let pdp = demo_pdp().unwrap();
    let cases = [
        ("a role", demo::REQUEST.to_owned(), "Permit"),
        ("a delegation", demo_instance_request("2002"), "Permit"),
        ("a stranger", demo_instance_request("987654"), "NotApplicable"),
    ];
    let mut counts = Vec::new();
    for (name, request, expected) in &cases {
        let mut out = Vec::new();
        let mut count = || {
            out.clear();
            let decide = || {
                pdp.decide(Route::Authorize, Format::Json, request.as_bytes(), &mut out).unwrap()
            };
            allocation_counter::measure(decide).count_total
        };
        assert!(count() > 0, "{name}: the counter missed the growth of the buffer");
        // An arena that has grown keeps its last chunk only, and may have to grow once more.
        (0..3).for_each(|_| _ = count());
        counts.push((*name, count()));
        assert_eq!(decisions(&out).unwrap(), [*expected], "{name}");
    }
    assert_eq!(counts, cases.map(|(name, ..)| (name, 0)));
}
