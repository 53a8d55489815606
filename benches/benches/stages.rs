//! Each stage of a decision, and the whole way from bytes to bytes, on the demo world.
//!
//! Every benchmark checks its answer before it is timed.
#![cfg(test)]

use std::hint::black_box;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use pdp_benches::{decisions, demo_answer, demo_pdp};
use pdp_context::attribute_ids::ROLE;
use pdp_context::{Format, Route, Snapshot, StoredPolicy, stages, wire};
use pdp_server::demo;
use pdp_xacml::response::Writer;
use pdp_xacml::{Arena, Category, Decision, Individual, Outcome, Request};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const REQUEST: &[u8] = demo::REQUEST.as_bytes();
const BATCH_SIZE: usize = 2_000;

fn parsed(arena: &Arena) -> Request<'_> {
    Request::from_json(black_box(REQUEST), arena).unwrap()
}

fn enriched<'a>(
    snapshot: &'a Snapshot,
    request: &Request<'a>,
    arena: &'a Arena,
) -> (Individual<'a>, &'a StoredPolicy) {
    let mut individual = Individual::merge(request.groups, arena).unwrap();
    let policy = stages::enrich(snapshot, Route::Authorize, &mut individual).unwrap();
    (individual, policy)
}

fn parse(criterion: &mut Criterion) {
    let mut arena = Arena::default();
    let attributes = parsed(&arena).groups.iter().flat_map(|group| group.attributes);
    let values: Vec<_> = attributes.map(|attribute| attribute.value.text).collect();
    assert_eq!(values, ["13896998948", "read", "ttdintegrasjonstest1", "312824450"]);

    criterion.bench_function("parse", |bencher| {
        bencher.iter(|| {
            arena.reset();
            black_box(parsed(&arena));
        });
    });
}

fn enrich(criterion: &mut Criterion) {
    let (snapshot, message) = (demo_pdp().unwrap().snapshot(), Arena::default());
    let request = parsed(&message);
    let (individual, _) = enriched(&snapshot, &request, &message);
    assert!(individual.values(Category::AccessSubject, ROLE).eq(["dagl"]));

    let mut arena = Arena::default();
    criterion.bench_function("enrich", |bencher| {
        bencher.iter(|| {
            arena.reset();
            black_box(enriched(&snapshot, black_box(&request), &arena));
        });
    });
}

/// Includes copying the attributes into the arena, which has to be reset between decisions.
fn evaluate(criterion: &mut Criterion) {
    let (snapshot, message) = (demo_pdp().unwrap().snapshot(), Arena::default());
    let (complete, policy) = enriched(&snapshot, &parsed(&message), &message);
    let mut group = parsed(&message).groups[0];

    group.attributes = complete.attributes();

    let mut arena = Arena::default();
    let mut decide = || {
        arena.reset();
        let individual = Individual::merge(black_box(&[group]), &arena).unwrap();
        let outcome = black_box(policy.policy().evaluate(&individual, snapshot.policies.library()));
        (outcome.decision, outcome.obligations.len())
    };
    assert_eq!(decide(), (Decision::Permit, 2));
    criterion.bench_function("evaluate", |bencher| bencher.iter(&mut decide));
}

fn write(criterion: &mut Criterion) {
    fn write(outcome: &Outcome, out: &mut Vec<u8>) {
        out.clear();
        let mut writer = Writer::new(&wire::JSON, out);
        writer.push(outcome);
        writer.finish();
    }

    let (snapshot, arena) = (demo_pdp().unwrap().snapshot(), Arena::default());
    let (individual, policy) = enriched(&snapshot, &parsed(&arena), &arena);
    let outcome = policy.policy().evaluate(&individual, snapshot.policies.library());
    let mut out = Vec::new();
    write(&outcome, &mut out);
    assert_eq!(out, demo_answer(REQUEST).unwrap());

    criterion.bench_function("write", |bencher| {
        bencher.iter(|| write(black_box(&outcome), black_box(&mut out)));
    });
}

fn whole_path(criterion: &mut Criterion) {
    let pdp = demo_pdp().unwrap();
    let mut group = criterion.benchmark_group("whole");
    for (name, request, expected) in [
        ("role", demo::REQUEST.to_owned(), vec!["Permit"]),
        // The long way: an instance look-up, a policy that does not apply, and then a delegation.
        ("delegation", pdp_benches::demo_instance_request("2002"), vec!["Permit"]),
        (
            "batch",
            pdp_benches::demo_batch(BATCH_SIZE).0,
            ["Permit", "NotApplicable"].repeat(BATCH_SIZE / 2),
        ),
    ] {
        let decide = |out: &mut Vec<u8>| {
            out.clear();
            pdp.decide(Route::Authorize, Format::Json, black_box(request.as_bytes()), out).unwrap();
        };
        let mut out = Vec::new();
        decide(&mut out);
        assert_eq!(decisions(&out).unwrap(), expected, "{name}");

        group.throughput(Throughput::Elements(expected.len() as u64));
        group.bench_function(name, |bencher| bencher.iter(|| decide(black_box(&mut out))));
    }
    group.finish();
}

criterion_group!(benches, parse, enrich, evaluate, write, whole_path);
criterion_main!(benches);
