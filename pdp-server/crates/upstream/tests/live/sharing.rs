//! Requests that need the same fact share one call, and a batch makes few.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::time::Duration;

use bytes::Bytes;
use http_body_util::{BodyExt, Full};
use hyper::Request;
use hyper::client::conn::http2;
use hyper_util::rt::{TokioExecutor, TokioIo};
use pdp_loadtest::upstreams::{Behaviour, Call};
use pdp_upstream::FactKind;
use serde_json::{Value, json};
use tokio::net::TcpStream;
use tokio::task::JoinSet;

use crate::question::{Question, may};
use crate::rig::{AUTHORIZE, Rig};
use crate::world;

/// Sends `question` 1,000 times at once. HTTP/2 keeps that within any limit on open files.
#[tokio::main(flavor = "current_thread")]
async fn stampede(server: SocketAddr, question: &Question) -> Vec<Value> {
    let (body, mut answers) = (Bytes::from(question.body().to_string()), JoinSet::new());
    for _ in 0..20 {
        let stream = TokioIo::new(TcpStream::connect(server).await.unwrap());
        let (mut sender, connection) =
            http2::handshake(TokioExecutor::new(), stream).await.unwrap();
        tokio::spawn(connection);
        for _ in 0..50 {
            let request = Request::post(format!("http://{server}{AUTHORIZE}"))
                .header("content-type", "application/json");
            let response = sender.send_request(request.body(Full::new(body.clone())).unwrap());
            answers.spawn(async move {
                let body = response.await.unwrap().collect().await.unwrap().to_bytes();
                serde_json::from_slice::<Value>(&body).unwrap()["response"][0]["decision"].take()
            });
        }
    }
    answers.join_all().await
}

fn once(calls: &[Call]) -> BTreeMap<Call, u64> {
    calls.iter().map(|&call| (call, 1)).collect()
}

#[test]
fn a_thousand_requests_for_a_cold_user_and_party_make_one_call_for_each_fact() {
    use Call::*;
    // The delay grows until all of them were under way before the roles came.
    let has_overlapped = [200, 800, 3200].into_iter().any(|delay| {
        let rig = Rig::new();
        rig.upstreams.set_all(Behaviour::slow(Duration::from_millis(delay)));
        let decisions = stampede(rig.server.address(), &may(1, "licensed", 51));
        assert_eq!(decisions, vec![json!("Permit"); 1000]);
        let facts = [User, PartyList, Roles, ResourcePolicy, Resource, Memberships];
        assert_eq!(rig.upstreams.counts(), once(&facts));
        rig.metric(r#"pdp_cache_misses_total{kind="roles"}"#) == 1000
    });
    assert!(has_overlapped);
}

#[test]
fn a_batch_of_500_resources_makes_one_role_look_up() {
    // Also when nothing may be cached.
    for is_cached in [true, false] {
        let ids: Vec<_> = (0..500).map(|n| format!("r{n}")).collect();
        let rig = Rig::with(|plan| {
            ids.iter().for_each(|id| plan.data.resource(id, &world::for_managers()));
            for kind in FactKind::ALL.into_iter().filter(|_| !is_cached) {
                plan.server.cache.set_ttl(kind, Duration::ZERO);
            }
        });
        rig.upstreams.set_all(Behaviour::slow(Duration::from_millis(30)));
        let questions: Vec<_> = ids.iter().map(|id| may(1, id, 51)).collect();
        assert_eq!(rig.ask_all(&questions), ["Permit"; 500]);

        let mut expected = once(&[Call::User, Call::PartyList, Call::Roles]);
        expected.extend([(Call::Resource, 500), (Call::ResourcePolicy, 500)]);
        assert_eq!(rig.upstreams.counts(), expected);
        let peak = rig.upstreams.peak_in_flight();
        // 32 each of resources and policies, the user and the party.
        assert!((2..=66).contains(&peak), "{peak} calls at once");
    }
}

#[test]
fn a_batch_asks_register_for_lists_of_parties() {
    let parties = 1000..1300;
    let rig = Rig::with(|plan| {
        plan.data.table("parties", parties.clone().map(world::organization));
        plan.data.table("roles", parties.clone().step_by(2).map(|id| world::manager(1, id)));
    });
    // The last 20 are unknown to Register.
    let asked = 1000..1320;
    let expected: Vec<_> = (asked.clone())
        .map(|id| if id % 2 == 0 && parties.contains(&id) { "Permit" } else { "NotApplicable" })
        .collect();
    let by_id: Vec<_> = asked.clone().map(|id| may(1, "reports", id)).collect();
    let by_uuid: Vec<_> = asked
        .map(|id| {
            Question::by("userid", 1)
                .about("resource", "reports")
                .about("party:uuid", world::uuid(id))
        })
        .collect();

    for (questions, lists) in [(by_id, (2, 0)), (by_uuid, (0, 2))] {
        rig.invalidate(&json!({}));
        rig.upstreams.reset_counts();
        assert_eq!(rig.ask_all(&questions), expected);
        let count = |call| rig.upstreams.count(call);
        assert_eq!((count(Call::PartyList), count(Call::PartyListByUuid)), lists);
        assert_eq!((count(Call::User), count(Call::Roles)), (1, 300));
    }
}

#[test]
fn independent_look_ups_overlap() {
    let rig = Rig::new();
    rig.upstreams.set_all(Behaviour::slow(Duration::from_millis(500)));
    assert_eq!(rig.ask(&may(1, "reports", 51)), "Permit");
    assert_eq!(rig.upstreams.peak_in_flight(), 4, "user, party, resource and policy");
}
