//! Seeded properties of the whole flow, from the bytes of a request to those of its answer.
//!
//! Each one disturbs a request or its facts, and demands that no refusal becomes a Permit.
//! `PDP_PROPERTY_CASES` sets the number of cases in all, and `PDP_PROPERTY_SEED` the first world.

mod request;
mod spelling;
mod world;

use std::fs;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use fastrand::Rng;
use pdp_context::directory::{Directory, seal};
use pdp_context::{Format, Pdp, Route};
use serde_json::json;

use crate::rig::Rig;
use request::{Request, decisions};

const DEFAULT_CASES: u64 = 3000;
/// How many worlds a property goes through, at the least.
const WORLDS: u64 = 4;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap())
}

/// What a property has seen, which shows that it could have failed.
#[derive(Debug, Default)]
struct Tally {
    cases: u64,
    permits: u64,
    denies: u64,
    disturbed: u64,
    violations: Vec<String>,
}

impl Tally {
    /// `before` is the answer without the disturbance, and `after` with it.
    fn record(&mut self, before: &str, after: &str, what: impl FnOnce() -> String) {
        self.cases += 1;
        self.permits += u64::from(before == "Permit");
        self.denies += u64::from(before == "Deny");
        if after == "Permit" && before != "Permit" {
            self.violations.push(format!("{before} became Permit: {}", what()));
        }
    }
}

/// Runs `percent` of all cases. `run` gets a world and how many cases to make of it.
fn check(name: &str, percent: u64, run: impl Fn(&mut Rng, u64, &mut Tally)) {
    let cases = setting("PDP_PROPERTY_CASES", DEFAULT_CASES) * percent / 100;
    let worlds = WORLDS.max(cases / 500);
    let mut tally = Tally::default();
    for seed in (setting("PDP_PROPERTY_SEED", 1)..).take(worlds as usize) {
        run(&mut Rng::with_seed(seed), cases.div_ceil(worlds), &mut tally);
    }
    let Tally { cases, permits, denies, disturbed, violations } = tally;
    println!(
        "{name}: {cases} cases in {worlds} worlds, {permits} Permit, {denies} Deny, {disturbed} disturbed, {} wrong",
        violations.len()
    );
    assert!(violations.is_empty(), "{}", violations[0]);
    assert!(permits.min(denies) * 20 > cases && disturbed * 2 > cases, "the cases show too little");
}

fn decide(pdp: &Pdp, route: Route, format: Format, body: &str) -> String {
    let mut out = Vec::new();
    pdp.decide(route, format, body.as_bytes(), &mut out).unwrap();
    decisions(&String::from_utf8(out).unwrap()).remove(0)
}

fn with_upstreams(rng: &mut Rng) -> Rig {
    Rig::proxied(|plan| {
        (plan.data, plan.own) = world::generate(rng);
    })
}

fn ask(rig: &Rig, requests: &[Request]) -> Vec<String> {
    decisions(&rig.client.post(crate::rig::AUTHORIZE, &request::json(requests)).text)
}

#[test]
fn respelling_an_id_changes_nothing_with_embedded_facts() {
    check("respelling, embedded", 50, |rng, cases, tally| {
        let pdp = Pdp::new(Directory::open(world::generate(rng).0.path()).unwrap().snapshot());
        for _ in 0..cases {
            let request = Request::generate(rng);
            let respelt = spelling::respell(&request, rng);
            let route = rng.choice([Route::Authorize, Route::Decision, Route::Standard]).unwrap();
            let is_xml = route != Route::Authorize && rng.bool();
            let ask = |request: &Request| match is_xml {
                true => decide(&pdp, route, Format::Xml, &request.xml()),
                false => decide(&pdp, route, Format::Json, &request.json().to_string()),
            };
            respelling_counts(tally, &ask(&request), &ask(&respelt), &request, &respelt);
        }
    });
}

#[test]
fn respelling_an_id_changes_nothing_with_fetched_facts() {
    check("respelling, over HTTP", 20, |rng, cases, tally| {
        let rig = with_upstreams(rng);
        for _ in 0..cases {
            let request = Request::generate(rng);
            let respelt = spelling::respell(&request, rng);
            let answers = ask(&rig, &[respelt.clone(), request.clone()]);
            respelling_counts(tally, &answers[1], &answers[0], &request, &respelt);
        }
    });
}

fn respelling_counts(tally: &mut Tally, before: &str, after: &str, old: &Request, new: &Request) {
    tally.record(before, after, || format!("{new:?}"));
    tally.disturbed += u64::from(old != new && before == after);
    if before != after && !["Permit", "Indeterminate"].contains(&after) {
        tally.violations.push(format!("{before} became {after}: {new:?}"));
    }
}

#[test]
fn a_sealed_table_that_is_cut_permits_nothing_new() {
    check("cut tables", 10, |rng, cases, tally| {
        let (data, _) = world::generate(rng);
        seal(data.path()).unwrap();
        let mut running = Directory::open(data.path()).unwrap();
        let whole = Pdp::new(running.snapshot());
        let ask = |pdp: &Pdp, body: &str| decide(pdp, Route::Authorize, Format::Json, body);
        let bodies = (0..60).map(|_| Request::generate(rng).json().to_string());
        let known: Vec<_> = bodies.map(|body| (body.clone(), ask(&whole, &body))).collect();
        for _ in 0..cases {
            let table =
                data.path().join(format!("pip/{}.jsonl", rng.choice(world::TABLES).unwrap()));
            let text = fs::read_to_string(&table).unwrap();
            let anywhere = rng.usize(..text.len());
            // A cut after a whole row is the one that no parser can notice.
            let at_row = text.split_at(anywhere).0.rfind('\n').map_or(0, |end| end + 1);
            let cut = if rng.bool() { anywhere } else { at_row };
            fs::write(&table, text.split_at(cut).0).unwrap();

            let snapshot = if rng.bool() {
                let _ = running.reload_confirmed();
                Some(running.snapshot())
            } else {
                Directory::open(data.path()).ok().map(|restarted| restarted.snapshot())
            };
            // A cut matters to few requests, so each one is tried against many.
            let gained = snapshot.map(Pdp::new).and_then(|pdp| {
                known.iter().find(|(body, right)| right != "Permit" && ask(&pdp, body) == "Permit")
            });
            let (body, right) = gained.or(rng.choice(&known)).unwrap();
            let after = if gained.is_some() { "Permit" } else { right };
            tally.record(right, after, || format!("{table:?} cut at {cut}: {body}"));
            tally.disturbed += 1;
            fs::write(&table, text).unwrap();
        }
    });
}

/// One way in which a service fails on `call`, whose right answer is `body`.
fn spoil(call: &str, body: &str, rng: &mut Rng) -> (u16, String) {
    let nil_uuids =
        body.replace(world::UUID_START, "00000000-0000-0000-0000-000000000000\",\"x\":\"");
    match rng.u8(..10) {
        // Profile says this when its own call to Register fails.
        0..5 if call.contains("/profile/") => (404, String::new()),
        0..2 if call.contains("/register/") => (404, String::new()),
        0..5 if call.contains("/register/") && nil_uuids != body => (200, nil_uuids),
        5 => (200, "<html>Back soon</html>".into()),
        6 => (200, rng.choice(["{}", "null", ""]).unwrap().into()),
        7 => (200, body.split_at(body.len() / 2).0.into()),
        _ => (rng.choice([400, 401, 403, 429, 500, 502, 503]).unwrap(), "{}".into()),
    }
}

#[test]
fn a_failed_call_permits_nothing_new() {
    check("failed calls", 10, |rng, cases, tally| {
        let rig = with_upstreams(rng);
        for _ in 0..cases {
            let request = [Request::generate(rng)];
            rig.invalidate(&json!({}));
            let (mut own_rng, mut victim) = (rng.fork(), rng.u8(..5));
            let was_hit = Arc::new(AtomicBool::new(false));
            let hit = Arc::clone(&was_hit);
            rig.proxy().script(move |call, real| {
                victim = victim.wrapping_sub(1);
                if victim != u8::MAX {
                    return real;
                }
                hit.store(true, Relaxed);
                spoil(call, &real.1, &mut own_rng)
            });
            let during = ask(&rig, &request).remove(0);
            rig.proxy().pass_all();
            // What the failure has left in the caches counts too.
            let after = if during == "Permit" { during } else { ask(&rig, &request).remove(0) };
            rig.invalidate(&json!({}));
            tally.record(&ask(&rig, &request)[0], &after, || format!("{request:?}"));
            tally.disturbed += u64::from(was_hit.load(Relaxed));
        }
    });
}

#[test]
fn the_order_of_requests_changes_nothing() {
    check("reordering", 10, |rng, cases, tally| {
        let rig = with_upstreams(rng);
        let alone = |request: Request| {
            rig.invalidate(&json!({}));
            (ask(&rig, std::slice::from_ref(&request)).remove(0), request)
        };
        let mut known: Vec<_> =
            (0..cases.min(100)).map(|_| alone(Request::generate(rng))).collect();
        for _ in 0..cases.div_ceil(known.len() as u64) {
            rig.invalidate(&json!({}));
            rng.shuffle(&mut known);
            for batch in known.chunks(rng.usize(1..5)) {
                let requests: Vec<_> = batch.iter().map(|it| it.1.clone()).collect();
                for ((right, request), answer) in batch.iter().zip(ask(&rig, &requests)) {
                    tally.record(right, &answer, || format!("{request:?}"));
                    tally.disturbed += 1;
                    if answer != *right && answer != "Permit" {
                        tally.violations.push(format!("{right} became {answer}: {request:?}"));
                    }
                }
            }
        }
    });
}
