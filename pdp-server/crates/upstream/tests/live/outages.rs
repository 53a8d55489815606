//! Upstreams that are down, slow or answer rubbish.

use std::thread;
use std::time::{Duration, Instant};

use pdp_loadtest::upstreams::{Behaviour, Call, Fault, Service};
use pdp_upstream::{self as live, FactKind};
use serde_json::json;

use crate::canned::Canned;
use crate::client::{WAIT_TIMEOUT, eventually};
use crate::question::{Question, may};
use crate::rig::Rig;
use crate::world;

const TIMEOUT: Duration = Duration::from_millis(600);

/// For each call, a question of household `n` that needs it, and the right answer.
fn questions(n: i64) -> Vec<(Call, Question, &'static str)> {
    let user = || Question::by("userid", n);
    let managed = |id, value: String| user().about("resource", "not-for-managers").about(id, value);
    let bank = Question::by("party:uuid", world::uuid(50 + n));
    vec![
        (Call::Instance, user().about("instance-id", world::instance(n)), "Deny"),
        (
            Call::PartyLookup,
            managed("organization:identifier-no", world::org_number(50 + n)),
            "Deny",
        ),
        (Call::PartyList, may(n, "not-for-managers", 50 + n), "Deny"),
        (Call::PartyListByUuid, managed("party:uuid", world::uuid(50 + n)), "Deny"),
        (Call::User, may(n, "not-for-managers", 50 + n), "Deny"),
        (Call::Roles, may(n, "not-for-managers", 50 + n), "Deny"),
        (Call::Roles, may(n, "reports", 50 + n), "Permit"),
        (Call::Delegations, may(n, "reports", 80 + n), "Permit"),
        (Call::Resource, may(n, &format!("local-{n}"), 60 + n), "Deny"),
        (Call::ResourcePolicy, may(n, &format!("closed-{n}"), 50 + n), "Deny"),
        (Call::Memberships, may(n, "licensed", 60 + n), "Deny"),
        (Call::ListsOfMember, bank.about("resource", "not-for-banks"), "Deny"),
        (Call::EstateRoles, may(n, "not-for-heirs", 70 + n), "Deny"),
    ]
}

/// Asks until the answer is `right`. Until then it must be Indeterminate.
#[track_caller]
fn settles(rig: &Rig, question: &Question, right: &str) {
    eventually("the right answer comes", || {
        let decision = rig.ask(question);
        assert!([right, "Indeterminate"].contains(&&*decision), "{decision} for {question:?}");
        decision == right
    });
}

fn survives_every_fault(call: Call, cold: &Question, right: &str) {
    let rig = Rig::with(|plan| {
        plan.upstream.timeout = TIMEOUT;
        plan.server.cache.set_ttl(FactKind::Instances, Duration::from_secs(300));
    });
    let (service, cached) = (call.service(), questions(1));
    for behaviour in
        Fault::ALL.map(Behaviour::from).into_iter().chain([Behaviour::slow(WAIT_TIMEOUT)])
    {
        let context = format!("{call:?}, {behaviour:?}");
        rig.invalidate(&json!({}));
        cached.iter().for_each(|(_, question, right)| settles(&rig, question, right));
        if call == Call::Delegations {
            // Or the call for roles would fail first.
            settles(&rig, &may(2, "not-for-managers", 82), "Permit");
        }
        rig.upstreams.reset_counts();
        rig.upstreams.set(service, behaviour);

        let start = Instant::now();
        let result = rig.result(cold);
        assert!(start.elapsed() < TIMEOUT * 4, "{context}: {:?}", start.elapsed());
        assert_eq!(result["decision"], "Indeterminate", "{context}");
        let status = &result["status"];
        assert_eq!(
            status["statusCode"]["value"], "urn:oasis:names:tc:xacml:1.0:status:processing-error",
            "{context}"
        );
        assert!(
            status["statusMessage"].as_str().unwrap().contains(service.name()),
            "{context}: {status}"
        );
        eventually(&format!("it was called: {context}"), || rig.upstreams.count(call) > 0);
        for (_, question, right) in &cached {
            assert_eq!(rig.ask(question), *right, "{context}: cached {question:?}");
        }

        // Nothing is invalidated here, so a failure that was cached as a fact would show.
        rig.upstreams.set(service, Behaviour::default());
        settles(&rig, cold, right);
    }
}

fn survives(service: Service) {
    thread::scope(|scope| {
        for (call, question, right) in
            questions(2).into_iter().filter(|it| it.0.service() == service)
        {
            scope.spawn(move || survives_every_fault(call, &question, right));
        }
    });
}

#[test]
fn storage_fails() {
    survives(Service::Storage);
}

#[test]
fn register_fails() {
    survives(Service::Register);
}

#[test]
fn profile_fails() {
    survives(Service::Profile);
}

#[test]
fn access_management_fails() {
    survives(Service::AccessManagement);
}

#[test]
fn the_resource_registry_fails() {
    survives(Service::ResourceRegistry);
}

#[test]
fn the_estate_service_fails() {
    survives(Service::Oed);
}

#[test]
fn a_failure_is_not_cached_as_no_roles() {
    let rig = Rig::new();
    rig.upstreams.set(Service::AccessManagement, Fault::ServerError.into());
    assert_eq!(rig.ask(&may(1, "not-for-managers", 51)), "Indeterminate");
    rig.upstreams.set_all(Behaviour::default());
    assert_eq!(rig.ask(&may(1, "not-for-managers", 51)), "Deny");
    assert_eq!(rig.ask(&may(1, "reports", 51)), "Permit");
    assert_eq!(rig.upstreams.count(Call::Roles), 2);
    assert_eq!(rig.metric(r#"pdp_upstream_failures_total{service="accessmanagement"}"#), 1);
}

#[test]
fn random_errors_give_the_right_answer_or_none() {
    let rig = Rig::new();
    rig.upstreams
        .set_all(Behaviour { error_rate: 0.1.try_into().unwrap(), ..Behaviour::default() });
    let (_, questions, right): (Vec<_>, Vec<_>, Vec<_>) =
        [1, 2].into_iter().flat_map(questions).collect();
    let mut unanswered = 0;
    for _ in 0..30 {
        rig.invalidate(&json!({}));
        for (decision, right) in rig.ask_all(&questions).iter().zip(&right) {
            assert!(decision == right || decision == "Indeterminate", "{decision}, not {right}");
            unanswered += usize::from(decision != right);
        }
    }
    assert!((1..30 * right.len()).contains(&unanswered), "{unanswered}");
}

#[test]
fn a_failure_stays_in_its_own_result_of_a_batch() {
    let rig = Rig::new();
    rig.upstreams.set(Service::Oed, Fault::Down.into());
    let questions = [may(1, "reports", 51), may(1, "not-for-heirs", 71), may(1, "licensed", 61)];
    assert_eq!(rig.ask_all(&questions), ["Permit", "Indeterminate", "Deny"]);
}

#[test]
fn a_large_batch_against_a_slow_service_ends_at_the_deadline() {
    let rig = Rig::with(|plan| {
        plan.upstream.timeout = TIMEOUT;
        plan.data.table("roles", (1000..2000).map(|party| world::manager(1, party)));
    });
    // Each call is in time, but all of them would take over 12 s.
    rig.upstreams.set(Service::AccessManagement, Behaviour::slow(TIMEOUT * 2 / 3));
    let questions: Vec<_> = (1000..2000).map(|party| may(1, "not-for-managers", party)).collect();
    let decisions = rig.ask_all(&questions);
    assert!(decisions.iter().all(|it| it == "Deny" || it == "Indeterminate"), "{decisions:?}");
    // No more can have been started in four time-outs.
    assert!(rig.upstreams.count(Call::Roles) <= 32 * 7, "{:?}", rig.upstreams.counts());
}

#[test]
fn a_failing_service_is_backed_off_from_and_the_others_are_not() {
    let rig = Rig::new();
    rig.upstreams.set(Service::Oed, Fault::ServerError.into());
    let (start, question) = (Instant::now(), may(1, "not-for-heirs", 71));
    for _ in 0..300 {
        assert_eq!(rig.ask(&question), "Indeterminate");
    }
    // Five calls, and then one after each pause of 0.1 s, 0.2 s and so on up to 2 s.
    let (calls, most) =
        (rig.upstreams.count(Call::EstateRoles), 10 + start.elapsed().as_secs() / 2);
    assert!((5..=most).contains(&calls), "{calls} calls in {:?}", start.elapsed());
    assert_eq!(rig.ask(&may(2, "reports", 52)), "Permit");

    rig.upstreams.set_all(Behaviour::default());
    settles(&rig, &question, "Deny");
    assert_eq!(rig.ask(&may(2, "not-for-heirs", 72)), "Deny");
}

#[test]
fn asking_for_what_does_not_exist_is_no_outage() {
    let rig = Rig::new();
    for n in 0..10 {
        let by_number = Question::by("userid", 1).about("resource", "reports");
        assert_eq!(rig.ask(&by_number.about("organization:identifier-no", n)), "Indeterminate");
        assert_eq!(rig.ask(&may(1, &format!("../no such/{n}?#"), 51)), "Indeterminate");
        assert_eq!(rig.ask(&may(900 + n, "reports", 900 + n)), "NotApplicable");
    }
    assert_eq!(rig.metric("pdp_upstream_failures_total"), 0);
    assert_eq!(rig.ask(&may(2, "licensed", 52)), "Permit");
}

#[test]
fn a_resource_that_the_registry_does_not_know_is_not_taken_to_be_open() {
    let rig = Rig::with(|plan| plan.own.resource("unregistered", &world::always("Permit")));
    assert_eq!(rig.ask(&may(1, "unregistered", 51)), "Indeterminate");
}

#[test]
fn a_profile_of_someone_else_is_rubbish() {
    let party = json!({ "partyId": 11, "partyUuid": world::uuid(11), "partyTypeName": 1 });
    let profile = Canned::start(&json!({ "userId": 1, "party": party }));
    let rig = Rig::with(|plan| {
        plan.upstream.overrides = vec![(live::Service::Profile, profile.url.parse().unwrap())];
        plan.data.table(
            "parties",
            [json!({ "partyId": 11, "partyUuid": world::uuid(11), "type": "person" })],
        );
    });
    assert_eq!(rig.ask(&may(1, "reports", 51)), "Permit");
    assert_eq!(rig.ask(&may(2, "reports", 51)), "Indeterminate");
}
