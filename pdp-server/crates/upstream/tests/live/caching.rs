//! How long facts are kept, and how many.

use std::thread;
use std::time::{Duration, Instant};

use pdp_loadtest::upstreams::{Behaviour, Call, Fault, Service};
use pdp_upstream::FactKind;
use serde_json::json;

use crate::client::eventually;
use crate::question::{Question, may};
use crate::rig::Rig;
use crate::world;

const ROLE_MISSES: &str = r#"pdp_cache_misses_total{kind="roles"}"#;

fn with_ttl(kind: FactKind, ttl: Duration) -> Rig {
    Rig::with(|plan| plan.server.cache.set_ttl(kind, ttl))
}

#[test]
fn a_cached_decision_calls_nobody() {
    let (rig, question) = (Rig::new(), may(1, "licensed", 51));
    assert_eq!(rig.ask(&question), "Permit");
    let roles = r#"pdp_cache_hits_total{kind="roles"}"#;
    let (calls, hits) = (rig.upstreams.counts(), rig.metric(roles));
    (0..10).for_each(|_| assert_eq!(rig.ask(&question), "Permit"));
    assert_eq!(rig.upstreams.counts(), calls);
    assert_eq!((rig.metric(roles) - hits, rig.metric(ROLE_MISSES)), (10, 1));
    assert_eq!(rig.metric("pdp_upstream_duration_seconds_count"), calls.values().sum::<u64>());
}

#[test]
fn an_instances_task_is_cached_only_if_the_operator_asks() {
    let question = Question::by("userid", 1).about("instance-id", world::instance(1));
    let moved_on = json!({ "instanceId": world::instance(1), "appId": "ttd/form", "task": "open" });
    let asking = with_ttl(FactKind::Instances, Duration::from_secs(300));
    for (rig, second) in [(Rig::new(), "Permit"), (asking, "Deny")] {
        assert_eq!(rig.ask(&question), "Deny");
        rig.change("instances", [moved_on.clone()]);
        assert_eq!(rig.ask(&question), second);
    }
}

#[test]
fn each_kind_is_asked_for_again_after_its_own_ttl() {
    let ttl = Duration::from_millis(200);
    let questions = [may(1, "licensed", 51), may(1, "reports", 81), may(1, "not-for-heirs", 71)];
    for (kind, call) in [
        (FactKind::Users, Call::User),
        (FactKind::Roles, Call::Roles),
        (FactKind::EstateRoles, Call::EstateRoles),
        (FactKind::Delegations, Call::Delegations),
        (FactKind::Resources, Call::Resource),
        (FactKind::AccessLists, Call::Memberships),
        (FactKind::Policies, Call::ResourcePolicy),
        (FactKind::Parties, Call::PartyList),
    ] {
        let rig = with_ttl(kind, ttl);
        assert_eq!(rig.ask_all(&questions), ["Permit", "Permit", "Deny"]);
        thread::sleep(ttl);
        rig.upstreams.reset_counts();
        assert_eq!(rig.ask_all(&questions), ["Permit", "Permit", "Deny"]);
        assert_eq!(rig.upstreams.counts().into_keys().collect::<Vec<_>>(), [call], "{kind:?}");
    }
}

#[test]
fn nothing_is_served_past_its_ttl_however_hot_and_whatever_the_service_does() {
    let (ttl, question) = (Duration::from_millis(400), may(1, "reports", 51));
    for (behaviour, after) in
        [(Behaviour::default(), "NotApplicable"), (Fault::Down.into(), "Indeterminate")]
    {
        let rig = with_ttl(FactKind::Roles, ttl);
        assert_eq!(rig.ask(&question), "Permit");
        rig.change("roles", []);
        let expired = Instant::now() + ttl;
        rig.upstreams.set(Service::AccessManagement, behaviour);
        while Instant::now() < expired {
            rig.ask(&question);
        }
        (0..20).for_each(|_| assert_eq!(rig.ask(&question), after));
    }
}

#[test]
fn a_slow_answer_is_not_given_to_a_request_that_comes_after_its_ttl() {
    let (ttl, question) = (Duration::from_millis(200), may(1, "reports", 51));
    let rig = with_ttl(FactKind::Roles, ttl);
    rig.upstreams.set(Service::AccessManagement, Behaviour::slow(ttl * 6));
    thread::scope(|scope| {
        let early = scope.spawn(|| rig.ask(&question));
        eventually("the roles are on their way", || rig.upstreams.count(Call::Roles) == 1);
        rig.upstreams.set_all(Behaviour::default());
        rig.change("roles", []);
        thread::sleep(ttl);
        assert_eq!(rig.ask(&question), "NotApplicable");
        assert_eq!(early.join().unwrap(), "Permit");
    });
    assert_eq!(rig.ask(&question), "NotApplicable");
}

#[test]
fn a_hot_entry_is_refreshed_with_no_request_waiting_and_an_idle_one_is_not() {
    let (ttl, hot) = (Duration::from_secs(3), may(1, "reports", 51));
    let rig = with_ttl(FactKind::Roles, ttl);
    assert_eq!(rig.ask_all(&[hot.clone(), may(2, "reports", 52)]), ["Permit"; 2]);
    let (start, misses) = (Instant::now(), rig.metric("pdp_cache_misses_total"));
    rig.upstreams.reset_counts();
    rig.upstreams.set_all(Behaviour::slow(Duration::from_millis(50)));
    while start.elapsed() < ttl * 5 / 4 {
        assert_eq!(rig.ask(&hot), "Permit");
        thread::sleep(Duration::from_millis(5));
    }
    assert_eq!(rig.metric("pdp_cache_misses_total"), misses);
    assert_eq!(rig.upstreams.counts(), [(Call::Roles, 1)].into());
}

#[test]
fn no_request_waits_for_a_refresh_that_must_first_fetch_its_parties_again() {
    let (ttl, hot) = (Duration::from_secs(3), may(1, "reports", 51));
    let rig = Rig::with(|plan| {
        plan.server.cache.set_ttl(FactKind::Roles, ttl);
        plan.server.cache.set_ttl(FactKind::Parties, ttl / 3);
    });
    assert_eq!(rig.ask(&hot), "Permit");
    let (start, misses) = (Instant::now(), rig.metric("pdp_cache_misses_total"));
    rig.upstreams.reset_counts();
    while start.elapsed() < ttl * 5 / 4 {
        assert_eq!(rig.ask(&hot), "Permit");
        thread::sleep(Duration::from_millis(5));
    }
    assert_eq!(rig.metric("pdp_cache_misses_total"), misses);
    assert_eq!(rig.upstreams.counts(), [(Call::PartyList, 1), (Call::Roles, 1)].into());
}

#[test]
fn ten_times_more_keys_than_the_cache_holds_leave_it_within_its_bound() {
    const ENTRIES: i64 = 512;
    // Each party is two keys: itself, and the user's roles for it.
    let parties: Vec<_> = (1000..1000 + ENTRIES * 5).collect();
    let rig = Rig::with(|plan| {
        plan.server.cache.entries = ENTRIES as usize;
        plan.data.table("roles", parties.iter().map(|&party| world::manager(1, party)));
    });
    let mut entries = 0;
    // The last batch is larger than the cache.
    for chunk in parties.chunks(128).chain(parties.chunks(640).take(1)) {
        let questions: Vec<_> = chunk.iter().map(|&party| may(1, "reports", party)).collect();
        assert_eq!(rig.ask_all(&questions), vec!["Permit"; chunk.len()]);
        entries = rig.metric("pdp_cache_entries") as i64;
        assert!(entries <= ENTRIES, "{entries}");
    }
    assert!(entries > ENTRIES * 9 / 10, "{entries}");
    assert!(rig.upstreams.count(Call::Roles) > parties.len() as u64, "some were evicted");
}
