//! `POST /admin/invalidate`.

use std::thread;
use std::time::Duration;

use pdp_loadtest::upstreams::{Behaviour, Call, Fault, Service};
use pdp_upstream::FactKind;
use serde_json::{Value, json};

use crate::client::eventually;
use crate::question::{Question, may};
use crate::rig::{Plan, Rig};
use crate::world::{self, SYSTEM_USER};

/// After `change` the old answer stands, until any one of `orders`, or of everything, is given.
#[track_caller]
fn counts_after(
    orders: &[Value],
    prepare: impl Fn(&mut Plan),
    change: impl Fn(&Rig),
    question: &Question,
    [old, new]: [&str; 2],
) {
    for order in orders.iter().chain([&json!({})]) {
        let rig = Rig::with(&prepare);
        assert_eq!(rig.ask(question), old);
        change(&rig);
        assert_eq!(rig.ask(question), old, "it was cached");
        rig.invalidate(order);
        assert_eq!(rig.ask(question), new, "after {order}");
    }
}

const REVOKED: [&str; 2] = ["Permit", "NotApplicable"];

fn party(id: i64) -> Value {
    json!({ "partyId": id })
}

fn user(id: i64) -> Value {
    json!({ "userId": id })
}

fn resource(id: &str) -> Value {
    json!({ "resource": id })
}

fn emptying(table: &str) -> impl Fn(&Rig) {
    move |rig| rig.change(table, [])
}

#[test]
fn roles_go_with_the_party_the_user_or_its_own_party() {
    let orders = [party(51), user(1), party(11)];
    counts_after(&orders, |_| {}, emptying("roles"), &may(1, "reports", 51), REVOKED);
    let grant = |rig: &Rig| rig.change("roles", [world::manager(1, 52)]);
    counts_after(
        &[party(52), user(1)],
        |_| {},
        grant,
        &may(1, "reports", 52),
        ["NotApplicable", "Permit"],
    );
    let orders = [party(71), user(1), party(11)];
    counts_after(
        &orders,
        |_| {},
        emptying("roles"),
        &may(1, "not-for-heirs", 71),
        ["Deny", "Permit"],
    );
}

#[test]
fn what_a_system_user_holds_goes_with_it() {
    let system = json!({ "systemUser": SYSTEM_USER });
    let asks = |id, party: i64| {
        Question::by("systemuser:uuid", SYSTEM_USER).about("resource", id).about("partyid", party)
    };
    let orders = [system.clone(), party(51)];
    counts_after(&orders, |_| {}, emptying("roles"), &asks("tax", 51), REVOKED);
    let prepare =
        |plan: &mut Plan| plan.data.table("delegations", [world::delegation(system.clone(), 51)]);
    counts_after(&orders, prepare, emptying("delegations"), &asks("reports", 51), REVOKED);
}

#[test]
fn a_delegation_goes_with_its_giver_its_holder_or_its_resource() {
    let orders = [party(81), user(1), party(11), resource("reports")];
    counts_after(&orders, |_| {}, emptying("delegations"), &may(1, "reports", 81), REVOKED);
}

#[test]
fn an_inherited_delegation_goes_with_the_main_unit_or_the_party_of_the_key_role() {
    let prepare = |plan: &mut Plan| {
        plan.data
            .table("parties", [json!({ "partyId": 90, "type": "organization", "mainUnit": 81 })]);
        plan.data.table("roles", [json!({ "holder": user(1), "partyId": 51, "keyRole": true })]);
        plan.data.table("delegations", [world::delegation(party(51), 81)]);
    };
    let question = may(1, "reports", 90);
    counts_after(&[party(81), party(51)], prepare, emptying("delegations"), &question, REVOKED);
    counts_after(&[user(1), party(51)], prepare, emptying("roles"), &question, REVOKED);
}

#[test]
fn a_resource_takes_its_policy_its_mode_and_its_lists_with_it() {
    let (orders, denied) = ([resource("reports")], ["Permit", "Deny"]);
    let close = |rig: &Rig| {
        rig.data.resource("reports", &world::always("Deny"));
        rig.upstreams.reload().unwrap();
    };
    counts_after(&orders, |_| {}, close, &may(1, "reports", 51), denied);
    let restrict = |rig: &Rig| {
        rig.change("resources", [json!({ "id": "reports", "accessListRequired": true })])
    };
    counts_after(&orders, |_| {}, restrict, &may(1, "reports", 51), denied);

    let orders = [resource("licensed"), party(51)];
    counts_after(&orders, |_| {}, emptying("access-lists"), &may(1, "licensed", 51), denied);
    let bank = Question::by("party:uuid", world::uuid(51)).about("resource", "not-for-banks");
    let orders = [resource("not-for-banks"), party(51)];
    counts_after(&orders, |_| {}, emptying("access-lists"), &bank, ["Deny", "Permit"]);
}

#[test]
fn what_was_not_found_is_forgotten_too() {
    let publish = |rig: &Rig| {
        rig.data.resource("new", &world::for_managers());
        rig.upstreams.reload().unwrap();
    };
    counts_after(
        &[resource("new")],
        |_| {},
        publish,
        &may(1, "new", 51),
        ["Indeterminate", "Permit"],
    );
    let enrol = |rig: &Rig| rig.change("roles", [world::manager(9, 51)]);
    counts_after(
        &[user(9), party(51)],
        |_| {},
        enrol,
        &may(9, "reports", 51),
        ["NotApplicable", "Permit"],
    );
}

#[test]
fn a_cached_instance_goes_with_its_owner_or_its_app() {
    let prepare =
        |plan: &mut Plan| plan.server.cache.set_ttl(FactKind::Instances, Duration::from_secs(300));
    let question = Question::by("userid", 1).about("instance-id", world::instance(1));
    let orders = [party(51), resource("app_ttd_form")];
    counts_after(&orders, prepare, emptying("instances"), &question, ["Deny", "Indeterminate"]);
}

#[test]
fn a_user_is_forgotten_while_profile_is_down() {
    let rig = Rig::with(|plan| plan.server.cache.set_ttl(FactKind::Users, Duration::ZERO));
    assert_eq!(rig.ask(&may(1, "reports", 51)), "Permit");
    rig.change("roles", []);
    rig.upstreams.set(Service::Profile, Fault::Down.into());
    rig.invalidate(&user(1));
    rig.upstreams.set_all(Behaviour::default());
    assert_eq!(rig.ask(&may(1, "reports", 51)), "NotApplicable");
}

#[test]
fn what_others_hold_stays_cached_and_a_bad_order_is_refused() {
    let rig = Rig::new();
    assert_eq!(rig.ask_all(&[may(1, "reports", 51), may(2, "licensed", 52)]), ["Permit"; 2]);
    for order in [party(51), user(1), json!({ "systemUser": SYSTEM_USER }), resource("reports")] {
        rig.invalidate(&order);
    }
    for bad in [
        json!({ "party": 52 }),
        json!({ "partyId": "many" }),
        json!({ "systemUser": "x" }),
        json!([]),
    ] {
        assert_eq!(rig.client.post("/admin/invalidate", &bad).status, 400, "{bad}");
    }
    rig.upstreams.reset_counts();
    assert_eq!(rig.ask(&may(2, "licensed", 52)), "Permit");
    assert_eq!(rig.upstreams.counts(), [].into());
}

/// Revokes `row`, invalidates and asks, until that has `rounds` times been done while an answer
/// from before the revocation was on its way to the server.
fn race(
    rounds: usize,
    call: Call,
    table: &str,
    row: Value,
    question: Question,
    orders: [Value; 3],
) {
    let (rig, mut raced, mut delay) = (Rig::new(), 0, Duration::from_millis(8));
    for (round, order) in orders.iter().cycle().enumerate().take(rounds * 20) {
        rig.change(table, [row.clone()]);
        rig.invalidate(order);
        rig.upstreams.set(call.service(), Behaviour::slow(delay));
        rig.upstreams.reset_counts();
        thread::scope(|scope| {
            let early = scope.spawn(|| rig.ask(&question));
            eventually("the old answer is on its way", || rig.upstreams.count(call) > 0);
            // In half of the rounds the new answer overtakes the old one.
            if round % 2 == 0 {
                rig.upstreams.set_all(Behaviour::default());
            }
            rig.change(table, []);
            rig.invalidate(order);
            if rig.upstreams.in_flight() > 0 {
                raced += 1;
                delay = (delay * 15 / 16).max(Duration::from_millis(4));
            } else {
                delay = (delay * 3 / 2).min(Duration::from_millis(200));
            }
            assert_eq!(rig.ask(&question), "NotApplicable", "round {round}, {order}");
            assert_ne!(early.join().unwrap(), "Indeterminate");
        });
        rig.upstreams.set_all(Behaviour::default());
        assert_eq!(rig.ask(&question), "NotApplicable", "round {round}, {order}: it came back");
        if raced == rounds {
            return println!("{call:?}: {raced} of {} rounds raced", round + 1);
        }
    }
    panic!("only {raced} rounds raced");
}

#[test]
fn revoke_invalidate_ask_gives_no_permit_in_1000_races_with_loads() {
    thread::scope(|scope| {
        for _ in 0..2 {
            scope.spawn(|| {
                let orders = [party(51), user(1), json!({})];
                race(
                    250,
                    Call::Roles,
                    "roles",
                    world::manager(1, 51),
                    may(1, "reports", 51),
                    orders,
                );
            });
            scope.spawn(|| {
                let (row, orders) =
                    (world::delegation(user(1), 81), [party(81), user(1), resource("reports")]);
                race(250, Call::Delegations, "delegations", row, may(1, "reports", 81), orders);
            });
        }
    });
}

#[test]
fn a_refresh_in_flight_cannot_put_the_old_value_back() {
    let rig = Rig::with(|plan| plan.server.cache.set_ttl(FactKind::Roles, Duration::from_secs(2)));
    let question = may(1, "reports", 51);
    assert_eq!(rig.ask(&question), "Permit");
    rig.upstreams.set_all(Behaviour::slow(Duration::from_millis(400)));
    eventually("a refresh starts", || {
        rig.ask(&question) == "Permit" && rig.upstreams.count(Call::Roles) == 2
    });
    rig.upstreams.set_all(Behaviour::default());
    rig.change("roles", []);
    rig.invalidate(&party(51));
    eventually("it has landed", || {
        assert_eq!(rig.ask(&question), "NotApplicable");
        rig.upstreams.in_flight() == 0
    });
    (0..20).for_each(|_| assert_eq!(rig.ask(&question), "NotApplicable"));
}
