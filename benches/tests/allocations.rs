//! A warm decision calls the allocator not once between the body and the response buffer.
#![cfg(test)]

use pdp_benches::{decisions, demo_instance_request, demo_pdp, in_xml};
use pdp_context::directory::Directory;
use pdp_context::{Format, Pdp, Route};
use pdp_loadtest::workload::{self, Line, SINGLES, WORLD_REQUESTS};
use pdp_loadtest::world;
use pdp_server::demo;

/// The allocations of a warm decision, and its answer.
fn allocations(pdp: &Pdp, route: Route, format: Format, request: &str) -> (u64, Vec<u8>) {
    let mut out = Vec::new();
    let mut count = || {
        out.clear();
        let decide = || pdp.decide(route, format, request.as_bytes(), &mut out).unwrap();
        allocation_counter::measure(decide).count_total
    };
    assert!(count() > 0, "the counter missed the growth of the buffer");
    // An arena that has grown keeps its last chunk only, and may have to grow once more.
    (0..3).for_each(|_| _ = count());
    (count(), out)
}

#[test]
fn none_in_the_demo_world_in_json_or_xml() {
    let pdp = demo_pdp().unwrap();
    for (request, expected) in [
        (demo::REQUEST.to_owned(), "Permit"),
        (demo_instance_request("2002"), "Permit"),
        (demo_instance_request("987654"), "NotApplicable"),
    ] {
        let (count, answer) = allocations(&pdp, Route::Authorize, Format::Json, &request);
        assert_eq!((count, decisions(&answer).unwrap()), (0, vec![expected.into()]), "{request}");

        let xml = in_xml(&request).unwrap();
        let (count, answer) = allocations(&pdp, Route::Standard, Format::Xml, &xml);
        assert!(str::from_utf8(&answer).unwrap().contains(&format!("<Decision>{expected}<")));
        assert_eq!(count, 0, "{xml}");
    }
}

#[test]
fn none_in_any_single_decision_of_the_small_world() {
    let folder = tempfile::tempdir().unwrap();
    world::generate(folder.path(), &world::Plan::default()).unwrap();
    let pdp = Pdp::new(Directory::open(folder.path()).unwrap().snapshot());
    let text = std::fs::read_to_string(folder.path().join(WORLD_REQUESTS)).unwrap();
    let lines = text.lines().map(|line| serde_json::from_str::<Line>(line).unwrap());
    let singles: Vec<_> = lines.filter(|line| SINGLES.contains(&&*line.scenario)).collect();
    assert!(singles.len() > 900);
    for Line { route, request, expect, .. } in singles {
        let is_external = route == workload::Route::Authorize;
        let route = if is_external { Route::Authorize } else { Route::Decision };
        let (count, answer) = allocations(&pdp, route, Format::Json, request.get());
        assert_eq!((count, expect.difference(&answer)), (0, None), "{request}");
    }
}

#[test]
fn none_through_references() {
    const NAMESPACE: &str = "urn:oasis:names:tc:xacml:3.0:core:schema:wd-17";
    let set = |id: &str, reference: &str| {
        format!(
            r#"<PolicySet xmlns="{NAMESPACE}" PolicySetId="{id}" Version="1" PolicyCombiningAlgId=
            "urn:oasis:names:tc:xacml:3.0:policy-combining-algorithm:deny-overrides">
            <Target/>{reference}</PolicySet>"#
        )
    };
    let any_of = |(name, id, value): (&str, &str, &str)| {
        let data_type = format!("http://www.w3.org/2001/XMLSchema#{name}");
        format!(
            r#"<AnyOf><AllOf><Match MatchId="urn:oasis:names:tc:xacml:1.0:function:{name}-equal">
            <AttributeValue DataType="{data_type}">{value}</AttributeValue>
            <AttributeDesignator Category="urn:oasis:names:tc:xacml:1.0:subject-category:access-subject"
            AttributeId="{id}" DataType="{data_type}" MustBePresent="false"/></Match></AllOf></AnyOf>"#
        )
    };
    let role = ("string", "urn:altinn:rolecode", "DAGL");
    // The second needs a copy of the request, with the user id as a number.
    for tests in [vec![role], vec![role, ("integer", "urn:altinn:userid", "1")]] {
        let target: String = tests.into_iter().map(any_of).collect();
        let leaf = format!(
            r#"<Policy xmlns="{NAMESPACE}" PolicyId="leaf" Version="1" RuleCombiningAlgId=
            "urn:oasis:names:tc:xacml:3.0:rule-combining-algorithm:deny-overrides">
            <Target/><Rule RuleId="r" Effect="Permit"><Target>{target}</Target></Rule></Policy>"#
        );
        let row = r#"{"holder": {"userId": 1}, "partyId": 2, "roles": ["DAGL"]}"#;
        let files = [
            (
                "resources/news/policy.xml",
                set("top", "<PolicySetIdReference>middle</PolicySetIdReference>"),
            ),
            ("library/middle.xml", set("middle", "<PolicyIdReference>leaf</PolicyIdReference>")),
            ("library/leaf.xml", leaf),
        ];
        let files = files.map(|(path, text)| (format!("policies/{path}"), text.into_bytes()));
        let files = files.into_iter().chain([("pip/roles.jsonl".into(), row.into())]);
        let pdp = Pdp::new(Directory::in_memory(files).unwrap().snapshot());
        let request = r#"{"Request": {
            "AccessSubject": {"Attribute": {"AttributeId": "urn:altinn:userid", "Value": "1"}},
            "Resource": {"Attribute": [{"AttributeId": "urn:altinn:resource", "Value": "news"},
                {"AttributeId": "urn:altinn:partyid", "Value": "2"}]}}}"#;
        let (count, answer) = allocations(&pdp, Route::Authorize, Format::Json, request);
        assert_eq!((count, decisions(&answer).unwrap()), (0, vec!["Permit".into()]), "{target}");
    }
}
