//! Records that a healthy service fails on.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use pdp_loadtest::upstreams::{Call, Fault, Service};
use serde_json::json;

use crate::client::eventually;
use crate::question::{Question, may};
use crate::rig::Rig;
use crate::world;

const BROKEN: &str = "bad00000";

fn instance(id: String) -> Question {
    Question::by("userid", 1).about("instance-id", id)
}

/// Ten broken instances, of the very party that the good one has.
fn broken_instances(round: u32) -> Vec<Question> {
    (0..10).map(|n| instance(format!("51/{BROKEN}-0000-4000-8000-{round:010}{n:02}"))).collect()
}

#[test]
fn one_callers_broken_records_do_not_fail_anothers_requests() {
    for (status, body) in [(500, "{}"), (503, ""), (200, "<html>"), (403, "")] {
        let rig = Rig::proxied(|_| {});
        rig.proxy().answer(BROKEN, status, body);
        // The bad caller comes first, so no success has vouched for the service.
        (0..3).for_each(|n| assert_eq!(rig.ask_all(&broken_instances(n)), ["Indeterminate"; 10]));
        let is_done = AtomicBool::new(false);
        let answers: Vec<_> = thread::scope(|scope| {
            scope.spawn(|| {
                for round in (3..).take_while(|_| !is_done.load(Relaxed)) {
                    rig.ask_all(&broken_instances(round));
                }
            });
            let answers = (0..100).map(|_| rig.ask(&instance(world::instance(1)))).collect();
            is_done.store(true, Relaxed);
            answers
        });
        assert_eq!(answers, ["Deny"; 100], "{status}");
    }
}

#[test]
fn records_that_hang_do_not_fail_the_next_caller() {
    let rig = Rig::proxied(|plan| plan.upstream.timeout = Duration::from_secs(2));
    rig.proxy().answer(BROKEN, 0, "");
    assert_eq!(rig.ask_all(&broken_instances(0)), ["Indeterminate"; 10]);
    assert_eq!(rig.ask(&instance(world::instance(1))), "Deny");
}

#[test]
fn a_service_that_is_down_is_backed_off_from_and_comes_back_despite_broken_records() {
    let rig = Rig::proxied(|_| {});
    rig.proxy().answer(BROKEN, 500, "");
    rig.upstreams.set(Service::Storage, Fault::ServerError.into());
    let start = Instant::now();
    (0..100).for_each(|n| assert_eq!(rig.ask_all(&broken_instances(n)), ["Indeterminate"; 10]));
    let calls = rig.upstreams.count(Call::Instance);
    assert!(calls <= 20 + start.elapsed().as_secs() / 2, "{calls} of 1,000");

    rig.upstreams.set_all(Default::default());
    eventually("a probe finds the service up", || {
        let result = rig.result(&broken_instances(0)[0]);
        let is_tried = || rig.result(&broken_instances(0)[0]).to_string().contains("answered 500");
        result.to_string().contains("answered 500") && is_tried() && is_tried()
    });
    assert_eq!(rig.ask(&instance(world::instance(1))), "Deny");
}

#[test]
fn a_party_that_register_fails_on_costs_only_its_own_result() {
    let parties: Vec<_> = (1000..1200).collect();
    for (status, body) in [(400, "{}"), (403, ""), (500, "{}"), (200, r#"[{"partyId": null}]"#)] {
        let rig = Rig::proxied(|plan| {
            plan.data.table("roles", parties.iter().map(|&party| world::manager(1, party)));
        });
        rig.proxy().script(move |call, real| match call.split_once("partylist") {
            Some((_, ids)) if ids.contains("1077") || ids.contains("1150") => (status, body.into()),
            _ => real,
        });
        let questions: Vec<_> = parties.iter().map(|&party| may(1, "reports", party)).collect();
        let right = |party| if [1077, 1150].contains(party) { "Indeterminate" } else { "Permit" };
        assert_eq!(rig.ask_all(&questions), parties.iter().map(right).collect::<Vec<_>>());
        assert!(rig.upstreams.count(Call::PartyList) < 50, "{:?}", rig.upstreams.counts());
    }
}

#[test]
fn a_register_that_refuses_every_list_is_not_asked_for_each_party() {
    let rig = Rig::proxied(|_| {});
    rig.proxy().answer("partylist", 400, "{}");
    let questions: Vec<_> = (1000..1200).map(|party| may(1, "reports", party)).collect();
    assert_eq!(rig.ask_all(&questions), ["Indeterminate"; 200]);
    assert_eq!(rig.upstreams.count(Call::PartyList), 63);
}

#[test]
fn ids_that_no_service_can_have_are_not_asked_for() {
    let rig = Rig::new();
    let questions = [51, 0, -1, 1 << 31].map(|party| may(1, "reports", party));
    let none = "NotApplicable";
    assert_eq!(rig.ask_all(&questions), ["Permit", none, none, none]);
    assert_eq!(rig.upstreams.count(Call::PartyList), 1);
    assert_eq!(rig.metric("pdp_upstream_failures_total"), 0);
}

#[test]
fn a_registry_policy_that_does_not_load_is_kept_for_a_moment() {
    let rig = Rig::proxied(|_| {});
    rig.proxy().answer("reports/policy", 200, "<Policy/>");
    let (start, question) = (Instant::now(), may(1, "reports", 51));
    (0..50).for_each(|_| assert_eq!(rig.ask(&question), "Indeterminate"));
    let downloads = rig.upstreams.count(Call::ResourcePolicy);
    assert!(downloads <= 1 + start.elapsed().as_secs() / 3, "{downloads}");

    rig.proxy().pass_all();
    rig.invalidate(&json!({ "resource": "reports" }));
    assert_eq!(rig.ask(&question), "Permit");
}

#[test]
fn not_found_is_counted_for_each_service() {
    let rig = Rig::proxied(|_| {});
    rig.proxy().answer("/profile/", 404, "");
    assert_eq!(rig.ask_all(&[may(1, "reports", 51), may(2, "reports", 52)]), ["NotApplicable"; 2]);
    assert_eq!(rig.metric(r#"pdp_upstream_not_found_total{service="profile"}"#), 2);
    assert_eq!(rig.metric("pdp_upstream_not_found_total"), 2);
}

#[test]
fn a_list_of_100_000_parties_has_a_deadline_of_its_own() {
    let rig = Rig::proxied(|plan| plan.upstream.timeout = Duration::from_millis(1));
    let name = "x".repeat(150);
    let row = |n| {
        format!(
            r#"{{"partyId":{n},"type":"Organization","name":"{name}","onlyHierarchyElementWithNoAccess":false}}"#
        )
    };
    let list = format!("[{}]", (1..=100_000).map(row).collect::<Vec<_>>().join(","));
    assert!(list.len() > 20 << 20);
    rig.proxy().answer("authorizedparties", 200, list);
    let url = format!("http://{}/authorization/api/v1/parties?userid=1", rig.server.address());
    let agent: ureq::Agent = ureq::Agent::config_builder().proxy(None).build().into();
    let mut answer = agent.get(url).call().unwrap();
    let text = answer.body_mut().with_config().limit(1 << 30).read_to_string().unwrap();
    assert_eq!(text.matches(r#""partyId""#).count(), 100_000);
}
